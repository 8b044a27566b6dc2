#ifndef GOSM_SETTINGS_H
#define GOSM_SETTINGS_H

#include <gosm/options.h>

#include <operators/surface_modes.h>

namespace gosm::internal
{
  /** What the automatic choices depend on. All ranks hold the same. */
  struct ProblemSummary
  {
    unsigned int dim      = 0;
    Equation     equation = Equation::helmholtz;

    unsigned int n_polarizations = 1;
    bool         is_cartesian    = false;
    GlobalIndex  n_unknowns      = 0;
    /** The number of ranks that own cells. */
    GlobalIndex n_ranks = 1;
  };

  /** The number of subdomains, over all ranks, that should be fastest. */
  GlobalIndex
  choose_n_subdomains(const ProblemSummary &problem);

  /** The options, with every automatic value chosen. */
  struct Settings
  {
    Settings(const Options        &options,
             const ProblemSummary &problem,
             GlobalIndex           n_subdomains);

    /** Choose the preconditioner if @p options leaves it open. */
    ExchangeOptions
    with_preconditioner(ExchangeOptions options) const;

    /**
     * Choose the step cap too, for an exchange of the given cond(PL).
     * @p sides_are_equal: all neighbours have the same surface impedance.
     */
    ExchangeOptions
    with_step_cap(ExchangeOptions options,
                  double          condition,
                  bool            sides_are_equal) const;

    /** 0 for a surface impedance. */
    unsigned int  n_layers = 0;
    ImpedanceKind impedance_kind;
    double        phase = 0;
    /** Its step cap is open until the condition number is known. */
    ExchangeOptions    exchange;
    IterationOptions   iteration;
    bool               has_coarse_space = false;
    ModeSelection      modes;
    LocalSolverOptions local;
    bool               may_raise_precision = false;
    bool               orders_by_planes    = false;
  };

  /** ε: the least that @p n_steps of the exchange reduce its error by. */
  double
  exchange_epsilon(double condition, unsigned int n_steps);
} // namespace gosm::internal

#endif
