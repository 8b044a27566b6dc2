#include <decomposition/fetch_ahead.h>
#include <waves/model_fit.h>

namespace gosm::internal
{
  namespace
  {
    /** Note the couplings of the first @p n_traces unknowns that lie within a
     * boundary face of @p cell. */
    void
    add_wall_couplings(CsrBuilder<double> &couplings,
                       const MeshTables   &mesh,
                       CellForms          &forms,
                       LocalNumbering     &numbering,
                       const Index         cell,
                       const Index         n_traces)
    {
      for (const FaceLink &link : mesh.links[cell])
        if (link.neighbor == FaceLink::boundary)
          {
            const std::vector<Term> &terms =
              numbering.expand(cell, &forms.face_functions(cell, link.face));
            for (const Term &row : terms)
              if (row.local < n_traces)
                for (const Term &column : terms)
                  couplings.add(row.local, column.local, 1);
          }
    }
  } // namespace

  ModelFit::ModelFit(const Decomposition &decomposition,
                     const MeshTables    &mesh,
                     CellForms           &forms,
                     const Condensation   condensation,
                     const bool           will_split)
    : models(decomposition.n_local())
    , coefficients(decomposition.skeleton->n_traces())
    , model_size(coefficients.size(), std::numeric_limits<double>::min())
    , model_sum(coefficients.size())
    , is_on_wall(coefficients.size())
    , samples(will_split ? models.size() : 0)
    , decomposition(decomposition)
    , mesh(mesh)
    , forms(forms)
    , condensation(condensation)
  {}

  void
  ModelFit::add_subdomain(const Index      j,
                          LocalNumbering  &numbering,
                          const RowReader &append_user_row)
  {
    const Subdomain &subdomain = decomposition.subdomains[j];
    const Index      n         = subdomain.n_traces;
    if (n == 0)
      return;
    auto &[sum, assembled, user_row] = scratch.get(condensation);
    CsrBuilder<double> wall_couplings;
    constexpr Index    most_samples = 16;
    const Index        stride       = n / most_samples + 1;
    std::vector<Index> sampled_cells;
    forms.start_subdomain();
    for (const Index &cell : subdomain.cells)
      {
        fetch_ahead(mesh.cell_unknowns, subdomain.cells, cell);
        if (numbering.touches(cell, n))
          {
            const std::vector<Term> &terms = numbering.expand(cell);
            sum.add(forms.volume(cell, -1).view(), terms, n);
            if (std::any_of(terms.begin(), terms.end(), [&](const Term &term) {
                  return term.local < n && term.local % stride == 0;
                }))
              sampled_cells.push_back(cell);
            add_wall_couplings(wall_couplings, mesh, forms, numbering, cell, n);
          }
      }
    sum.finish(assembled, n, subdomain.size());
    const Csr<Complex> &model = models[j] = assembled;
    const Csr<double>   walls             = wall_couplings.finish(n);

    // Least squares: α = Σ a conj(m) / Σ |m|², in units of the row's size.
    const Index         first_trace = decomposition.skeleton->first_trace_of(j);
    double *const       size        = model_size.data() + first_trace;
    std::vector<double> unit(n);
    std::vector<double> denominator(n, 0.);
    std::vector<Complex> numerator(n);

    for (Index i = 0; i < n; ++i)
      {
        model.for_row(i, [&](Index, const Complex m) {
          size[i] = std::max(size[i], magnitude(m));
          model_sum[first_trace + i] += m;
        });
        unit[i]                     = 1 / size[i];
        is_on_wall[first_trace + i] = walls.start[i + 1] > walls.start[i];
        // Only the couplings that enter the fit stay in the assembled rows.
        for (std::size_t e = model.start[i]; e < model.start[i + 1]; ++e)
          if (const Index k = model.columns[e];
              k < n || (is_on_wall[first_trace + i] && walls(i, k) > 0))
            assembled.values[e] = 0;
          else
            denominator[i] += std::norm(model.values[e] * unit[i]);
      }
    const Csr<Complex>   by_column = assembled.transposed(subdomain.size());
    std::vector<Complex> of_user(subdomain.size());
    for (Index k = n; k < subdomain.size(); ++k)
      if (by_column.start[k + 1] > by_column.start[k])
        {
          user_row.clear();
          append_user_row(k, user_row);
          user_row.for_row(
            0, [&](const Index i, const Complex &a) { of_user[i] = a; });
          by_column.for_row(k, [&](const Index i, const Complex m) {
            numerator[i] += times(
              of_user[i] * unit[i],
              (condensation == Condensation::transpose ? std::conj(m) : m) *
                unit[i]);
          });
          for (const Index i : user_row.columns)
            of_user[i] = 0;
        }

    constexpr double weak_coupling = 3e-3;
    for (Index i = 0; i < n; ++i)
      {
        Complex top    = numerator[i];
        double  bottom = denominator[i];
        if (bottom < weak_coupling)
          model.for_row(i, [&](const Index k, Complex) {
            top += k < n ? numerator[k] : 0.;
            bottom += k < n ? denominator[k] : 0.;
          });
        coefficients[first_trace + i] =
          bottom < weak_coupling ? 0. : top / bottom;
      }
    if (!samples.empty())
      take_samples(j, numbering, sampled_cells, stride);
  }

  void
  ModelFit::take_samples(const Index               j,
                         LocalNumbering           &numbering,
                         const std::vector<Index> &cells,
                         const Index               stride)
  {
    const Csr<Complex> &model = models[j];
    Scratch            &own   = scratch.get(condensation);
    for (const Index cell : cells)
      own.sum.add(
        forms.volume(cell, 1).view(), numbering.expand(cell), model.n_rows());
    own.sum.finish(own.model, model.n_rows(), numbering.size());

    const Index first_trace = decomposition.skeleton->first_trace_of(j);
    for (Index i = 0; i < model.n_rows(); i += stride)
      if (!is_on_wall[first_trace + i])
        {
          Complex twice_mass;
          own.model.for_row(i, [&](const Index k, const Complex value) {
            twice_mass += k == i ? value : 0.;
          });
          model.for_row(i, [&](const Index k, const Complex value) {
            twice_mass -= k == i ? value : 0.;
          });
          samples[j].push_back({i,
                                {model.values.data() + model.start[i],
                                 model.values.data() + model.start[i + 1]},
                                std::abs(twice_mass) / 2});
        }
  }

  double
  ModelFit::poorly_split_share() const
  {
    // A lossy medium, or a rough wavenumber, is off by a few.
    constexpr double harmless_masses = 10;
    // The split keeps row sums, and a scalar's kernel is the constants alone.
    const bool has_constant_kernel =
      mesh.equation == Equation::helmholtz && mesh.is_nodal;
    std::array<double, 2> counts = {};
    auto &[n_poor, n_traces]     = counts;
    for (Index j = 0; j < samples.size(); ++j)
      for (const Sample &sample : samples[j])
        {
          const Complex alpha =
            coefficients[decomposition.skeleton->first_trace_of(j) +
                         sample.trace];
          const Complex *share =
            models[j].values.data() + models[j].start[sample.trace];
          Complex sum;
          double  size = 0;
          for (const Complex m : sample.model)
            {
              const Complex remainder = *share++ - alpha * m;
              sum += remainder;
              size += std::abs(remainder);
            }
          const double weight =
            static_cast<double>(models[j].n_rows()) / samples[j].size();
          n_traces += weight;
          if ((has_constant_kernel ? std::abs(sum) : size) >
              harmless_masses * std::abs(alpha) * sample.mass)
            n_poor += weight;
        }
    decomposition.skeleton->communicator().sum(counts.data(), counts.size());
    return n_poor / std::max(n_traces, 1.);
  }

  void
  ModelFit::finish(const Vectors &diagonal)
  {
    const Skeleton           &skeleton   = *decomposition.skeleton;
    const std::vector<double> total_size = skeleton.totals(model_size);
    for (Index t = 0; t < skeleton.n_traces(); ++t)
      if (coefficients[t] == 0.)
        coefficients[t] = diagonal(skeleton.skeleton_index(t)) / total_size[t];
  }
} // namespace gosm::internal
