#include <parallel/threads.h>
#include <splitting/split_system.h>

namespace gosm::internal
{
  void
  SplitSystem::set_fixed_unknowns(Vectors &x, const Vectors &b) const
  {
    for (Index c = 0; c < x.cols(); ++c)
      for (const Entry &entry : fixed_diagonal)
        x(entry.row, c) = b(entry.row, c) / entry.value;
  }

  void
  SplitSystem::add_product(Vectors                  &r,
                           const double              sign,
                           const View<const Complex> x) const
  {
    const Skeleton &skeleton = *decomposition.skeleton;
    Vectors         on_traces(skeleton.n_traces(), x.cols);
    // An interior unknown belongs to one subdomain, and so to one thread.
    PerThread<Vectors> scratch;
    parallel_for(blocks.size(), [&](const Index j) {
      const Subdomain &subdomain = decomposition.subdomains[j];
      const Index      n         = subdomain.size();
      scratch.get().resize(n, 2);
      Complex *const local_x = scratch.get().column(0);
      Complex *const product = scratch.get().column(1);
      for (Index c = 0; c < x.cols; ++c)
        {
          for (Index i = 0; i < n; ++i)
            local_x[i] = x(subdomain.unknowns[i], c);
          if (std::all_of(local_x, local_x + n, [](const Complex value) {
                return value == 0.;
              }))
            continue;
          std::fill_n(product, n, 0.);
          blocks[j].vmult_add(product, local_x);
          std::copy_n(
            product, subdomain.n_traces, skeleton.part(on_traces, j).column(c));
          for (Index i = subdomain.n_traces; i < n; ++i)
            r(subdomain.unknowns[i], c) += sign * product[i];
        }
    });
    for (Index c = 0; c < x.cols; ++c)
      for (Index j = 0; j < blocks.size(); ++j)
        for (Index i = 0; i < decomposition.subdomains[j].n_traces; ++i)
          r(decomposition.subdomains[j].unknowns[i], c) +=
            sign * on_traces(skeleton.first_trace_of(j) + i, c);
    layout.add_to_owners(r);
  }

  void
  SplitSystem::residual(Vectors &r, Vectors &x, const Vectors &b) const
  {
    r.resize(layout.n_local(), x.cols());
    layout.update_ghosts(x);

    parallel_ranges(
      layout.n_local(), 1 << 15, [&](const Index first, const Index last) {
        for (Index c = 0; c < x.cols(); ++c)
          for (Index u = first; u < last; ++u)
            r(u, c) = u < layout.n_owned() ? b(u, c) : 0.;
      });

    add_product(r, -1, std::as_const(x).view());

    for (Index c = 0; c < x.cols(); ++c)
      {
        for (const Entry &entry : fixed_columns)
          r(entry.row, c) -= entry.value * x(entry.column, c);
        for (const Entry &entry : fixed_diagonal)
          r(entry.row, c) = 0;
      }
  }

  void
  SplitSystem::multiply(Vectors &y, const View<const Complex> x) const
  {
    y.reinit(layout.n_local(), x.cols);
    if (layout.communicator().size() == 1)
      return add_product(y, 1, x);
    Vectors ghosted(layout.n_local(), x.cols);
    copy(ghosted.view().row_range(0, x.rows), x);
    layout.update_ghosts(ghosted);
    add_product(y, 1, std::as_const(ghosted).view());
  }

  void
  SplitSystem::transpose()
  {
    transposes.resize(blocks.size());
    parallel_for(blocks.size(), [&](const Index j) {
      if (!blocks[j].symmetric && transposes[j].n_rows() == 0)
        transposes[j] = blocks[j].entries.transposed(blocks[j].size());
    });
    layout.communicator().agree();
    for (Index j = 0; j < blocks.size(); ++j)
      if (!blocks[j].symmetric)
        std::swap(blocks[j].entries, transposes[j]);
    std::swap(fixed_columns, fixed_rows);
    is_transposed = !is_transposed;
  }

  void
  SplitSystem::complete_fixed_unknowns(Vectors &x) const
  {
    if (!is_transposed || !layout.communicator().any(!fixed_rows.empty()))
      return;
    Vectors sums(layout.n_local(), x.cols());
    for (Index c = 0; c < x.cols(); ++c)
      for (const Entry &entry : fixed_rows)
        sums(entry.column, c) += entry.value * x(entry.row, c);
    layout.add_to_owners(sums);
    for (Index c = 0; c < x.cols(); ++c)
      for (const Entry &entry : fixed_diagonal)
        x(entry.row, c) -= sums(entry.row, c) / entry.value;
  }

  bool
  is_symmetric(const SplitSystem &system)
  {
    return !system.layout.communicator().any(
      std::any_of(system.blocks.begin(),
                  system.blocks.end(),
                  [](const SquareMatrix &block) { return !block.symmetric; }));
  }
} // namespace gosm::internal
