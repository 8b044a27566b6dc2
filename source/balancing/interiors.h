#ifndef GOSM_BALANCING_INTERIORS_H
#define GOSM_BALANCING_INTERIORS_H

#include <base/memory.h>
#include <parallel/threads.h>
#include <system/split_system.h>

namespace gosm::internal
{
  /**
   * Eliminates the unknowns that lie in one subdomain only, from the matrix
   * A / scale. What remains of a subdomain is its Schur complement S.
   */
  class Interiors
  {
  public:
    /**
     * Factorises, unless the factors and @p other_bytes would not fit. In the
     * factors and in S, the diagonal is 1 + @p shift times that of A.
     */
    Interiors(const SplitSystem        &system,
              Complex                   scale,
              double                    shift,
              const LocalSolverOptions &options,
              const MemoryBudget       &budget,
              std::size_t               other_bytes);

    /** Subdomain @p j's S, densely, with its traces in the given @p order. */
    template <typename Number>
    Matrix<Number>
    schur_complement(Index j, const std::vector<Index> &order) const;

    /**
     * Solve inside each subdomain for the given @p traces and @p load, if any.
     * The @p fluxes, which are S traces without a load, are the traces' rows of
     * the matrix times that solution. Collective.
     */
    void
    solve(Vectors       &fluxes,
          const Vectors &traces,
          const Vectors *load     = nullptr,
          Vectors       *solution = nullptr) const;

    /** Follow the system, which has been transposed. */
    void
    transpose()
    {
      for (const std::unique_ptr<SparseFactors> &local : factors)
        if (local)
          local->is_transposed = !local->is_transposed;
    }

    std::size_t
    bytes() const;

    unsigned int
    n_retries() const;

  private:
    void
    assemble(Index j, Precision precision, Triplets &matrix) const;

    Complex
    scaled(const Index row, const Index column, const Complex value) const
    {
      return times(inverse_scale, row == column ? (1 + shift) * value : value);
    }

    const SplitSystem                          &system;
    const Skeleton                             &skeleton;
    const Complex                               inverse_scale;
    const double                                shift;
    std::vector<std::unique_ptr<SparseFactors>> factors;
    std::vector<std::vector<Index>>             elimination_orders;
    mutable PerThread<Vectors>                  work;
  };
} // namespace gosm::internal

#endif
