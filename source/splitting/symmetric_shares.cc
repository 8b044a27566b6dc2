#include <splitting/symmetric_shares.h>

namespace gosm::internal
{
  bool
  is_symmetric_over_ranks(const Csr<Complex> &rows, const Layout &layout)
  {
    // Mirror images lie on different ranks, so compare A x with Aᵀ x. The
    // phases of x follow no pattern, and its sizes undo the unknowns' units.
    Vectors x(layout.n_local(), 1);
    rows.for_each([&](const Index i, const Index k, const Complex value) {
      if (i == k)
        x(i) = std::polar(1 / std::sqrt(magnitude(value)),
                          1e3 * std::sqrt(layout.global_index(i) + 2.));
    });
    layout.update_ghosts(x);

    Vectors sums(layout.n_local(), 2);
    bool    has_diagonal = true;
    rows.for_each([&](const Index i, const Index k, const Complex value) {
      const Complex term = times(value, x(k));
      sums(i, 0) += term;
      sums(k, 0) -= times(value, x(i));
      sums(i, 1) += magnitude(term);
      has_diagonal &= x(i) != 0.;
    });
    layout.add_to_owners(sums);

    constexpr double rounding = 64 * std::numeric_limits<double>::epsilon();
    bool             agree    = has_diagonal;
    for (Index u = 0; u < layout.n_owned(); ++u)
      agree &= magnitude(sums(u, 0)) <= rounding * sums(u, 1).real();
    return !layout.communicator().any(!agree);
  }

  void
  symmetrize_shares(Csr<Complex>            &trace_rows,
                    const Subdomain         &subdomain,
                    const MeshTables        &mesh,
                    const std::vector<bool> &keeps_row_sum)
  {
    const Csr<Complex>   mirrors = trace_rows.transposed(subdomain.size());
    std::vector<Complex> mirror(subdomain.n_traces);
    for (Index i = 0; i < subdomain.n_traces; ++i)
      {
        mirrors.for_row(
          i, [&](const Index k, const Complex value) { mirror[k] = value; });
        const Index row      = subdomain.unknowns[i];
        std::size_t diagonal = trace_rows.start[i];
        Complex     excess;
        for (std::size_t e = trace_rows.start[i]; e < trace_rows.start[i + 1];
             ++e)
          if (const Index k = trace_rows.columns[e]; k < subdomain.n_traces)
            {
              const Complex mean = (trace_rows.values[e] + mirror[k]) / 2.;
              if (mesh.component[subdomain.unknowns[k]] == mesh.component[row])
                excess += mean - trace_rows.values[e];
              trace_rows.values[e] = mean;
              diagonal             = k == i ? e : diagonal;
            }
        if (keeps_row_sum[row])
          trace_rows.values[diagonal] -= excess;
      }
  }
} // namespace gosm::internal
