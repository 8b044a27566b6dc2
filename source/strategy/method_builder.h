#ifndef GOSM_STRATEGY_METHOD_BUILDER_H
#define GOSM_STRATEGY_METHOD_BUILDER_H

#include <direct/global_factors.h>
#include <strategy/joined_subdomains.h>
#include <strategy/resorts.h>

namespace gosm::internal
{
  /**
   * Holds the one method that is set up for a matrix, and all that it takes to
   * set up another. Everything is collective.
   */
  class MethodBuilder
  {
  public:
    using PhaseEnd = std::function<void(Phase)>;

    /** Split the matrix, and take from the mesh what the Schwarz method needs.
     */
    MethodBuilder(Problem               problem,
                  Decomposition        &decomposition,
                  bool                  is_direct,
                  const Options        &options,
                  const ProblemSummary &summary,
                  const MemoryBudget   &budget,
                  GlobalFactors        &factors,
                  const PhaseEnd       &end_phase);

    /**
     * Take the matrix of a @p problem on the same cells, and keep the models.
     * If that returns false, this object is of no more use.
     */
    bool
    refill(const Problem &problem);

    /** Replace the method. If that throws, release() has to follow. */
    void
    build(const Plan &plan, const PhaseEnd &end_phase);

    void
    release();

    /** The subdomains, over all ranks, of a @p plan; roughly, if it is not
     * built. */
    unsigned int
    n_subdomains(const Plan &plan) const;

    /** Null after release(). */
    FactorizedMethod *
    method() const
    {
      return inverse.get();
    }

    const std::shared_ptr<const Layout> layout;
    SplitSystem                         system;

  private:
    Decomposition          &decomposition;
    const bool              came_by_cells;
    const SchwarzSettings   settings;
    const BalancingSettings balancing;
    const MemoryBudget     &budget;
    GlobalFactors          &factors;
    SubdomainModels         models;

    std::optional<JoinedSubdomains>   joined;
    std::unique_ptr<FactorizedMethod> inverse;
  };
} // namespace gosm::internal

#endif
