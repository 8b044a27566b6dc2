#ifndef GOSM_STRATEGY_SETTINGS_H
#define GOSM_STRATEGY_SETTINGS_H

#include <gosm/options.h>

#include <balancing/balancing_method.h>
#include <decomposition/mesh_tables.h>
#include <schwarz/schwarz_settings.h>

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

    bool has_user_impedance = false;
    /** Roughly, across a square or a cube of the same volume. */
    double n_wavelengths = 0;
    /** The share of the cells that are far longer than wide, */
    double stretched_share = 0;
    /** that have very many points a wavelength, */
    double fine_share = 0;
    /** whose solid is nearly incompressible, */
    double incompressible_share = 0;
    /** and that have a face with hanging nodes. */
    double hanging_share = 0;
  };

  /** The iterative method that should be fastest, if a subdomain has up to @p
   * most_traces; that is 0 before the mesh is cut. */
  Method
  choose_method(const Options        &options,
                const ProblemSummary &problem,
                GlobalIndex           most_traces);

  /** The number of subdomains, over all ranks, that suits that method. */
  GlobalIndex
  choose_n_subdomains(const Options &options, const ProblemSummary &problem);

  /** The precision in which the Schwarz method starts. */
  Precision
  choose_precision(const Options &options);

  BalancingSettings
  choose_balancing(const Options &options, const ProblemSummary &problem);

  /** The library for the factors of the whole matrix, or of a coarse one. */
  DirectSolver
  choose_direct_solver(const Options &options, const ProblemSummary &problem);

  /** Whether a solve may change its method. */
  bool
  allows_fallback(const Options &options);

  /** For subdomains that are a regular grid, or not. */
  SchwarzSettings
  choose_settings(const Options        &options,
                  const ProblemSummary &problem,
                  bool                  is_grid);
} // namespace gosm::internal

#endif
