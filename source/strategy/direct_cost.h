#ifndef GOSM_STRATEGY_DIRECT_COST_H
#define GOSM_STRATEGY_DIRECT_COST_H

#include <splitting/split_system.h>

namespace gosm::internal
{
  /** What factorising the whole matrix takes, over all ranks. */
  struct DirectCost
  {
    double matrix_entries = 0;
    double factor_entries = 0;
    /** Complex multiply-adds. */
    double operations = 0;

    /** For balancing: the factors' entries in the subdomains' interiors, and
     * sums of powers of the subdomains' numbers of traces. */
    double interior_entries = 0;
    double squared_traces   = 0;
    double cubed_traces     = 0;
  };

  /**
   * A forecast from a nested dissection of the subdomains, whose separators are
   * the traces. It costs next to nothing, unlike an ordering, and tells a plate
   * from a cube. Collective.
   */
  DirectCost
  forecast_direct_cost(const SplitSystem &system);
} // namespace gosm::internal

#endif
