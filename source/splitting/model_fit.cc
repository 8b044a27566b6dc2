
#include <splitting/model_fit.h>

namespace gosm::internal
{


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

  void
  ModelFit::finish(const Vectors &diagonal)
  {
    const Skeleton           &skeleton   = *decomposition.skeleton;
    const std::vector<double> total_size = skeleton.totals(model_size);
    for (Index j = 0; j < decomposition.n_local(); ++j)
      for (Index i = 0; i < decomposition.subdomains[j].n_traces; ++i)
        if (const Index t = skeleton.first_trace_of(j) + i;
            coefficients[t] == 0.)
          coefficients[t] =
            diagonal(decomposition.subdomains[j].unknowns[i]) / total_size[t];
  }
} // namespace gosm::internal
