#include <parallel/threads.h>
#include <system/system.h>

namespace gosm::internal
{
  namespace
  {
    template <typename T>
    bool
    is_zero(const T *const x, const Index n)
    {
      return std::all_of(x, x + n, [](const T value) { return value == 0.; });
    }

    /** r += sign A x, for an A on all of the rank's unknowns. */
    template <typename T>
    void
    add_whole_product(Matrix<T>          &r,
                      const double        sign,
                      const SquareMatrix &a,
                      const View<const T> x)
    {
      // A triangle's rows write to later ones, so each range of rows has a
      // vector of its own. Their number does not depend on the threads.
      const Index       n         = a.size();
      const std::size_t n_entries = a.entries.values.size();
      const Index n_ranges = n_entries < 200000 ? 1 : a.symmetric ? 4 : 32;
      std::vector<Index> first(n_ranges + 1, n);
      for (Index p = 0; p < n_ranges; ++p)
        first[p] = position_in(a.entries.start, n_entries * p / n_ranges);
      Matrix<T> parts(n, a.symmetric ? n_ranges : 1);
      for (Index c = 0; c < x.cols; ++c)
        if (!is_zero(x.column(c), n))
          {
            parallel_for(n_ranges, [&](const Index p) {
              a.vmult_add(parts.column(a.symmetric ? p : 0),
                          x.column(c),
                          first[p],
                          first[p + 1],
                          0);
            });
            for_each_entry(n, [&](const std::size_t u) {
              for (Index p = 0; p < parts.cols(); ++p)
                r(u, c) += sign * std::exchange(parts(u, p), 0.);
            });
          }
    }
  } // namespace

  void
  System::set_fixed_unknowns(Vectors &x, const Vectors &b) const
  {
    for (Index c = 0; c < x.cols(); ++c)
      for (const Entry &entry : fixed_diagonal)
        x(entry.row, c) = b(entry.row, c) / entry.value;
  }

  Vectors
  System::diagonal() const
  {
    Vectors sums(layout.n_local(), 1);
    for (Index j = 0; j < blocks.size(); ++j)
      for (Index i = n_shared_rows(j); i < blocks[j].size(); ++i)
        sums(is_whole() ? i : (*placements[j].unknowns)[i]) +=
          blocks[j].entries(i, i);
    for (Index u = 0; between_traces && u < between_traces->size(); ++u)
      sums(u) += between_traces->entries(u, u);
    layout.add_to_owners(sums);
    return sums;
  }

  template <typename T>
  void
  System::add_product(Matrix<T>          &r,
                      const double        sign,
                      const View<const T> x) const
  {
    if (is_whole())
      add_whole_product(r, sign, blocks[0], x);
    if (between_traces)
      add_whole_product(r, sign, *between_traces, x);

    // An interior unknown belongs to one block, and so to one thread.
    std::vector<Matrix<T>> on_traces(placements.size());
    PerThread<Matrix<T>>   scratch;
    parallel_for(placements.size(), [&](const Index j) {
      const std::vector<Index> &unknowns = *placements[j].unknowns;
      const Index               n_traces = placements[j].n_traces;
      const auto                n        = static_cast<Index>(unknowns.size());
      on_traces[j].reinit(n_traces, x.cols);
      scratch.get().resize(n, 2);
      T *const local_x = scratch.get().column(0);
      T *const product = scratch.get().column(1);
      for (Index c = 0; c < x.cols; ++c)
        {
          for (Index i = 0; i < n; ++i)
            local_x[i] = x(unknowns[i], c);
          if (is_zero(local_x, n))
            continue;
          std::fill_n(product, n, 0.);
          blocks[j].vmult_add(product, local_x, 0, n, n_shared_rows(j));
          std::copy_n(product, n_traces, on_traces[j].column(c));
          for (Index i = n_traces; i < n; ++i)
            r(unknowns[i], c) += sign * product[i];
        }
    });
    for (Index c = 0; c < x.cols; ++c)
      for (Index j = 0; j < placements.size(); ++j)
        for (Index i = 0; i < placements[j].n_traces; ++i)
          r((*placements[j].unknowns)[i], c) += sign * on_traces[j](i, c);
    layout.add_to_owners(r);
  }

  void
  System::absolute_product(Matrix<double> &y, const Vectors &x) const
  {
    Matrix<double> sizes(x.rows(), x.cols());
    for_each_entry(x.size(),
                   [&](const std::size_t e) { sizes(e) = sum_of_parts(x(e)); });
    y.reinit(layout.n_local(), x.cols());
    add_product(y, 1, std::as_const(sizes).view());
    for (Index c = 0; c < x.cols(); ++c)
      for (const Entry &entry : fixed_columns)
        y(entry.row, c) += sum_of_parts(entry.value) * sizes(entry.column, c);
  }

  void
  System::residual(Vectors &r, Vectors &x, const Vectors &b) const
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
  System::multiply(Vectors &y, const View<const Complex> x) const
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
  System::transpose()
  {
    transposes.resize(blocks.size());
    parallel_for(blocks.size(), [&](const Index j) {
      if (!blocks[j].symmetric && transposes[j].n_rows() == 0)
        transposes[j] = blocks[j].entries.transposed(blocks[j].size());
    });
    Csr<Complex> of_traces =
      between_traces ? between_traces->entries.transposed(layout.n_local()) :
                       Csr<Complex>();
    layout.communicator().agree();
    if (between_traces)
      between_traces->entries = std::move(of_traces);
    for (Index j = 0; j < blocks.size(); ++j)
      if (!blocks[j].symmetric)
        std::swap(blocks[j].entries, transposes[j]);
    std::swap(fixed_columns, fixed_rows);
    is_transposed = !is_transposed;
  }

  void
  System::complete_fixed_unknowns(Vectors &x) const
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
  is_symmetric(const System &system)
  {
    return !system.layout.communicator().any(
      std::any_of(system.blocks.begin(),
                  system.blocks.end(),
                  [](const SquareMatrix &block) { return !block.symmetric; }));
  }
} // namespace gosm::internal
