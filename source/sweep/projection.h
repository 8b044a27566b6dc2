#ifndef GOSM_SWEEP_PROJECTION_H
#define GOSM_SWEEP_PROJECTION_H

#include <system/system.h>

namespace gosm::internal
{
  /**
   * Minimises the residual over the span of a basis V. All of A V would cost as
   * much as a solve, so it looks at a sample of the rows, several times as many
   * as V has columns. Everything is collective.
   */
  class Projection
  {
  public:
    /**
     * The @p basis has its ghosts, and must outlive this object. The global
     * @p rows are the same on all ranks.
     */
    Projection(const System            &system,
               View<const Complex>      basis,
               std::vector<GlobalIndex> rows);

    /**
     * x += V c, for the c that leaves the least of b - A x on the free
     * unknowns. Only @p x needs rows for the ghosts.
     */
    void
    correct(Vectors &x, View<const Complex> b) const;

    /** The best solution for @p b in the span. */
    Vectors
    solve(const Vectors &b) const;

  private:
    /** This rank's part of the sampled rows of A x. */
    Vectors
    sampled_product(View<const Complex> x) const;

    const System             &system;
    const View<const Complex> basis;
    /** The place of each local unknown in the sample, or no_index. */
    std::vector<Index> places;
    Csr<Complex>       sampled_rows;
    /** Those rows of A V, and the inverse of their Gram matrix, or zero. */
    Vectors images;
    Vectors inverse;
  };

  /** Where each column is largest in the owned rows, as global indices. */
  std::vector<GlobalIndex>
  largest_rows(const Layout &layout, const Vectors &vectors);
} // namespace gosm::internal

#endif
