#ifndef GOSM_STRATEGY_RESORTS_H
#define GOSM_STRATEGY_RESORTS_H

#include <strategy/direct_cost.h>
#include <strategy/refinement.h>
#include <strategy/settings.h>

#include <optional>

namespace gosm::internal
{
  /** One way to solve the system. */
  struct Plan
  {
    Method    method    = Method::schwarz;
    Precision precision = Precision::double_precision;
    /** The library of a direct method. */
    DirectSolver solver = DirectSolver::automatic;
    /** How often the Schwarz method's subdomains are joined in pairs. */
    unsigned int n_merges = 0;
    /** Whether balancing takes more modes than at first. */
    bool is_thorough = false;

    bool
    is_direct() const
    {
      return method == Method::direct || method == Method::direct_low_rank;
    }

    bool
    operator==(const Plan &other) const
    {
      return method == other.method && precision == other.precision &&
             solver == other.solver && n_merges == other.n_merges &&
             is_thorough == other.is_thorough;
    }
  };

  /**
   * The policy: which method comes first, which come after one that has failed,
   * and what they cost. Costs are counted in operations, not in seconds, so
   * that runs repeat and all ranks decide alike. Everything is collective.
   */
  class Resorts
  {
  public:
    Resorts(const SplitSystem    &system,
            const Options        &options,
            const ProblemSummary &problem,
            bool                  is_direct);

    Plan
    first() const;

    /** What may follow the @p plan, best first, but for what has been left. */
    std::vector<Plan>
    after(const Plan &plan, const Verdict &verdict, double steps_allowed);

    /** Offer again what failed on an earlier right-hand side. Not collective.
     */
    void
    start_solve();

    /** Do not offer the @p plan again. Not collective, like the next. */
    void
    leave(const Plan &plan, Ending ending);

    bool
    changes_method() const
    {
      return allows_fallback(options);
    }

    /** A plan that was only slow, or was skipped, once all after it have
     * failed. */
    std::optional<Plan>
    way_back(const Plan &plan) const;

    /** The direct methods that are untried, or have run out of memory. */
    std::vector<Plan>
    direct_resorts(const Plan &plan);

    /** Why the @p plan was last left. Not collective. */
    std::optional<Ending>
    ending_of(const Plan &plan) const;

    /** A forecast of the @p plan's bytes over all ranks, given the method in
     * use. */
    double
    bytes_of(const Plan &plan, const Statistics &now);

    /** Whether the @p plan is cheaper than to go on with the method in use. */
    bool
    is_cheaper(const Plan &plan, const Statistics &now, const Outlook &outlook);

    /** The operations of an iterative set-up and of its solve. */
    static double
    operations_of_solve(const Statistics &now, unsigned int n_steps);

    /** Factors of the whole matrix as an investment, if the options allow it.
     */
    std::optional<Plan>
    investment();

    double
    direct_operations(const Plan &plan);

    /** Whether a direct @p plan beats the method in use on so many right-hand
     * sides. */
    bool
    pays_for_sources(const Plan &plan, const Statistics &now, Index n_sources);

  private:
    const DirectCost &
    direct_cost();

    /** Whether factors of the whole matrix in double precision have failed. */
    bool
    is_hopeless() const;

    Plan
    direct_plan(Precision precision);

    Plan
    plain_balancing() const;

    /** The balancing method that may follow. */
    Plan
    balancing_plan(const Plan &plan) const;

    /** The Schwarz methods that may follow, best first. */
    std::vector<Plan>
    schwarz_plans(const Plan &plan) const;

    /** The direct methods that may follow, best first. */
    std::vector<Plan>
    direct_plans(const Plan &plan, bool prefers_double);

    double
    operations_of(const Plan &plan, const Statistics &now);

    double
    balancing_operations(const Plan &plan);

    bool
    allows(const Precision precision) const
    {
      return options.local.precision == Precision::automatic ||
             options.local.precision == precision;
    }

    const SplitSystem   &system;
    const Options        options;
    const ProblemSummary problem;
    const bool           is_direct;
    /** Of any subdomain. */
    const GlobalIndex most_traces;

    std::optional<DirectCost>            forecast;
    std::vector<std::pair<Plan, Ending>> left;
  };
} // namespace gosm::internal

#endif
