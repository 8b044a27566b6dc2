#ifndef GOSM_SCHWARZ_SCHWARZ_SETTINGS_H
#define GOSM_SCHWARZ_SCHWARZ_SETTINGS_H

#include <gosm/options.h>

#include <coarse/surface_modes.h>

#include <functional>

namespace gosm::internal
{
  /** The options of the Schwarz method, with every automatic value chosen. */
  struct SchwarzSettings
  {
    /** 0 for a surface impedance. */
    unsigned int  n_layers       = 0;
    ImpedanceKind impedance_kind = ImpedanceKind::second_order;
    double        phase          = 0;
    /** Its step cap is open until the condition number is known. */
    ExchangeOptions  exchange;
    IterationOptions iteration;
    bool             has_coarse_space = false;
    ModeSelection    modes;
    /** If set, the coarse space has these modes of the faces instead. */
    std::optional<ModeSelection> face_modes;
    LocalSolverOptions           local;
    /** The library for the coarse matrix. */
    DirectSolver coarse_solver = DirectSolver::automatic;
    /** Whether the phase turns where that of the matrix does. */
    bool phase_follows_matrix = false;

    /**
     * Completes the options of an exchange with the given cond(PL).
     * @p sides_are_equal: all neighbours have the same surface impedance.
     */
    std::function<ExchangeOptions(ExchangeOptions options,
                                  double          condition,
                                  bool            sides_are_equal)>
      with_step_cap;

    LocalSolverOptions
    coarse_options() const
    {
      LocalSolverOptions options = local;
      options.solver             = coarse_solver;
      return options;
    }
  };
} // namespace gosm::internal

#endif
