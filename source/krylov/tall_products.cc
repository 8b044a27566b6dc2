#include <krylov/tall_products.h>
#include <parallel/threads.h>

namespace gosm::internal
{
  namespace
  {
    /** At most 64 tasks, so that their partial sums stay small. */
    Index
    rows_of_tall_task(const Index n_rows)
    {
      return std::max<Index>(2048, n_rows / 64 + 1);
    }
  } // namespace

  Vectors
  inner_products(const View<const Complex> a,
                 const View<const Complex> b,
                 const Communicator       &comm)
  {
    const Index          grain = rows_of_tall_task(a.rows);
    std::vector<Vectors> parts((a.rows + grain - 1) / grain);
    parallel_ranges(a.rows, grain, [&](const Index first, const Index last) {
      parts[first / grain] = product(Op::adjoint,
                                     a.row_range(first, last - first),
                                     Op::plain,
                                     b.row_range(first, last - first));
    });
    Vectors sums(a.cols, b.cols);
    for (const Vectors &part : parts)
      add_scaled(sums, 1., part);
    // The parts were allocated, which may have failed on another rank.
    comm.agree();
    const Communicator::WithoutAgreement has_agreed(comm);
    comm.sum(sums.column(0), sums.size());
    return sums;
  }

  void
  combine(const View<Complex>       y,
          const View<const Complex> a,
          const View<const Complex> coefficients,
          const Store               store)
  {
    parallel_ranges(y.rows,
                    rows_of_tall_task(y.rows),
                    [&](const Index first, const Index last) {
                      multiply(y.row_range(first, last - first),
                               Op::plain,
                               a.row_range(first, last - first),
                               Op::plain,
                               coefficients,
                               store);
                    });
  }
} // namespace gosm::internal
