#ifndef GOSM_STRATEGY_STRATEGY_H
#define GOSM_STRATEGY_STRATEGY_H

#include <base/memory.h>
#include <direct/global_factors.h>
#include <krylov/approximate_inverse.h>
#include <splitting/problem.h>
#include <splitting/split_system.h>

namespace gosm::internal
{
  /** Chooses a method for a problem, and owns what it sets up. Everything is
   * collective. */
  class Strategy
  {
  public:
    explicit Strategy(const Communicator &communicator);

    void
    set_up(Problem                           problem,
           const Options                    &options,
           Statistics                       &statistics,
           const std::function<void(Phase)> &end_phase);

    /** Free what belongs to one matrix. Never within a guard. */
    void
    forget_matrix();

    // Members refer to those above them, so the order matters.
    const Communicator         &comm;
    std::optional<MemoryBudget> budget;

    // Kept for the next matrix, if its fingerprint is the same.
    std::unique_ptr<Decomposition> decomposition;
    std::uint64_t                  fingerprint = 0;
    bool                           is_direct   = false;

    std::shared_ptr<const Layout>       layout;
    std::optional<SplitSystem>          system;
    std::optional<GlobalFactors>        global_factors;
    std::unique_ptr<ApproximateInverse> inverse;
  };
} // namespace gosm::internal

#endif
