#ifndef GOSM_BALANCING_BALANCING_METHOD_H
#define GOSM_BALANCING_BALANCING_METHOD_H

#include <direct/global_factors.h>
#include <krylov/method.h>
#include <system/split_system.h>

namespace gosm::internal
{
  /** The options of the balancing method, with every automatic value chosen. */
  struct BalancingSettings
  {
    double threshold = 0;
    /** The share by which the diagonal is raised in all that is factorised. */
    double shift = 0;
    /** Those of the interiors decide the accuracy of the operator. */
    LocalSolverOptions interiors;
    /** Its precision is that of the whole preconditioner. */
    LocalSolverOptions coarse;
  };

  /**
   * The skeleton's own equation Σ RᵀS R u = g, preconditioned by
   * balancing with constraints (BDDC). The @p coarse_factors will hold the
   * coarse matrix. Collective.
   */
  std::unique_ptr<FactorizedMethod>
  make_balancing_method(const SplitSystem                &system,
                        const Scaling                    &scaling,
                        const BalancingSettings          &settings,
                        const MemoryBudget               &budget,
                        GlobalFactors                    &coarse_factors,
                        const std::function<void(Phase)> &end_phase);
} // namespace gosm::internal

#endif
