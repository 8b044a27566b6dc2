#ifndef GOSM_SWEEP_SWEEP_H
#define GOSM_SWEEP_SWEEP_H

#include <direct/global_factors.h>
#include <refinement/refinement.h>
#include <sweep/earlier_solutions.h>

namespace gosm::internal
{
  /**
   * What one matrix of a sweep leaves to the next: its solutions, and its
   * factors if they are those of the whole matrix. Both only propose iterates,
   * which the present matrix's residual judges. Everything is collective, the
   * destructor too.
   */
  class Sweep
  {
  public:
    /** Solutions go this far below the tolerance, as combinations of them add
     * up their errors. */
    static constexpr double depth = 0.01;

    explicit Sweep(const Communicator &communicator)
      : comm(communicator)
      , nearby_factors(communicator)
    {}

    void
    clear();

    /** Exchange the @p factors of the whole matrix for those that are kept. */
    void
    adopt(GlobalFactors                 &factors,
          std::shared_ptr<const Balance> balance) noexcept;

    void
    free_factors();

    /** Solve as far as possible without factorising, and say how it went. */
    std::vector<Attempt>
    improve(Refinement         &refinement,
            const System       &system,
            const Vectors      &b,
            const MemoryBudget &budget);

    /** Keep the columns of @p x, as far as the @p budget allows. */
    void
    remember(const System       &system,
             const Vectors      &x,
             const SweepOptions &options,
             const MemoryBudget &budget);

    Index
    n_vectors() const
    {
      return solutions.size();
    }

    /**
     * The operations that a factorisation of the whole matrix may take. A sweep
     * saves them up from its iterative solves, and from those that such factors
     * have spared it, so that factors of no use waste only a part of the time.
     */
    double savings = 0;
    /** Of the last iterative set-up and solve. */
    double iterative_cost = 0;

  private:
    const Communicator &comm;
    EarlierSolutions    solutions;
    /** Where earlier projections have left their largest residuals. */
    std::vector<GlobalIndex> worst_rows;
    GlobalFactors            nearby_factors;
    /** Their units; null if there are none. */
    std::shared_ptr<const Balance> nearby_balance;
  };
} // namespace gosm::internal

#endif
