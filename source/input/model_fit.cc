#include <input/model_fit.h>

namespace gosm::internal
{
  namespace
  {
    /**
     * The geometric median of the logarithms, which a mean is not: it equals
     * the common value even if absorbing walls and a PML disturb many.
     * Collective.
     */
    Complex
    typical_value(const Communicator &comm, const std::vector<Complex> &values)
    {
      std::vector<Complex> logarithms;
      Complex              direction;
      const std::size_t    stride = values.size() / 4000 + 1;
      for (std::size_t i = 0; i < values.size(); i += stride)
        if (values[i] != 0.)
          {
            logarithms.push_back(values[i]);
            direction +=
              static_cast<double>(stride) * values[i] / std::abs(values[i]);
          }
      direction = std::polar(1., std::arg(comm.sum(direction)));
      for (Complex &value : logarithms)
        value = std::log(value / direction);

      // Weiszfeld's iteration, from the mean.
      Complex median;
      for (unsigned int step = 0; step < 16; ++step)
        {
          std::array<Complex, 2> sums = {};
          for (const Complex value : logarithms)
            {
              const double weight =
                static_cast<double>(stride) /
                (step == 0 ? 1 : std::abs(value - median) + 1e-12);
              sums[0] += weight * value;
              sums[1] += weight;
            }
          comm.sum(sums.data(), sums.size());
          median = sums[1] != 0. ? sums[0] / sums[1] : 0.;
        }
      return direction * std::exp(median);
    }
  } // namespace

  ModelFit::ModelFit(const Decomposition &decomposition,
                     const MeshTables    &mesh,
                     CellForms           &forms,
                     const Condensation   condensation)
    : models(decomposition.n_local())
    , decomposition(decomposition)
    , mesh(mesh)
    , forms(forms)
    , condensation(condensation)
  {}

  void
  ModelFit::add_subdomain(const Index       j,
                          LocalNumbering   &numbering,
                          const RowVisitor &user_row)
  {
    const Subdomain &subdomain = decomposition.subdomains[j];
    const Index      n         = subdomain.n_traces;
    for (const Index cell : subdomain.cells)
      if (n > 0 && numbering.touches(cell, n))
        add_condensed(builder,
                      forms.volume(cell, -1),
                      numbering.expand(cell),
                      condensation,
                      n);
    const Csr<Complex> &model = models[j] = builder.finish(n);

    // Least squares: α = Σ a conj(m) / Σ |m|², in units of the row's size.
    std::vector<double>  size(n, std::numeric_limits<double>::min());
    std::vector<double>  denominator(n, 0.);
    std::vector<Complex> numerator(n);
    std::vector<bool>    is_adjacent(subdomain.size(), false);
    model.for_each([&](const Index i, Index, const Complex m) {
      size[i] = std::max(size[i], magnitude(m));
    });
    model.for_each([&](const Index i, const Index k, const Complex m) {
      is_adjacent[k] = true;
      denominator[i] += k >= n ? std::norm(m / size[i]) : 0;
    });
    for (Index k = n; k < subdomain.size(); ++k)
      if (is_adjacent[k])
        user_row(k, [&](const Index i, const Complex a) {
          if (i >= n)
            return;
          const Complex m = model(i, k) / size[i];
          numerator[i] +=
            times(a / size[i],
                  condensation == Condensation::transpose ? std::conj(m) : m);
        });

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
        coefficients.push_back(bottom < weak_coupling ? 0. : top / bottom);
      }
    model_size.insert(model_size.end(), size.begin(), size.end());
  }

  Scaling
  ModelFit::finish(const Layout &layout, const Block &diagonal)
  {
    const Skeleton           &skeleton   = *decomposition.skeleton;
    const std::vector<double> total_size = skeleton.totals(model_size);
    for (Index j = 0; j < decomposition.n_local(); ++j)
      for (Index i = 0; i < decomposition.subdomains[j].n_traces; ++i)
        if (const Index t = skeleton.first_trace_of(j) + i;
            coefficients[t] == 0.)
          coefficients[t] =
            diagonal(decomposition.subdomains[j].unknowns[i]) / total_size[t];

    const Communicator &comm = layout.communicator();
    Scaling             scaling;
    if (skeleton.layout().n_global() == 0)
      {
        scaling.factor =
          typical_value(comm, {diagonal.column(0), diagonal.column(1)});
        return scaling;
      }

    const Complex typical = typical_value(comm, coefficients);
    const double  typical_size =
      typical_value(comm, {model_size.begin(), model_size.end()}).real();
    scaling.factor = typical * typical_size;

    for (const Complex alpha : coefficients)
      {
        // A small deviation is noise of the fit, not a property of the medium.
        constexpr double noise = 1.25;
        const double     ratio = std::abs(alpha) / std::abs(typical);
        scaling.coefficient.push_back(
          (ratio == 0 || (ratio < noise && ratio * noise > 1) ? 1 : ratio) /
          typical_size);
        scaling.row_size.push_back(scaling.coefficient.back() *
                                   model_size[scaling.row_size.size()]);
      }
    return scaling;
  }
} // namespace gosm::internal
