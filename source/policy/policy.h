#ifndef GOSM_POLICY_POLICY_H
#define GOSM_POLICY_POLICY_H

#include <policy/problem_summary.h>
#include <policy/recipe.h>

#include <optional>

namespace gosm::internal
{
  // Which method comes first, and which next. These are pure functions.

  /** A recipe that has been left. */
  struct Setback
  {
    Recipe   recipe;
    Strength strength = Strength::model;
    Ending   ending   = Ending::stalled;
    /** Whether the true residual fell far less than the method believed. */
    bool lacks_precision = false;
  };

  using History = std::vector<Setback>;

  /**
   * The cheapest of the @p offers that fit, and are stronger than all that has
   * failed. After two failures that is an exact factorisation. Weaker offers
   * follow, and last of all one that was only slow.
   */
  std::optional<Offer>
  next_recipe(const std::vector<Offer> &offers,
              const History            &history,
              const Demand             &demand);

  /** The leanest offer that is stronger than the @p present one, if all of
   * those lack memory. */
  std::optional<Offer>
  find_shortage(const std::vector<Offer> &offers,
                const History            &history,
                const Offer              &present);

  /** What a slow method has taken, and is expected to take. */
  struct Outlook
  {
    double steps_taken  = 0;
    double steps_needed = 0;
    /** What each of them costs. */
    double step = 0;
  };

  /** Whether a running method should give way to a @p rival. */
  bool
  gives_way(const Offer   &present,
            const Outlook &outlook,
            const Offer   &rival,
            const Demand  &demand);

  /** Whether a solve may change its method. */
  bool
  allows_fallback(const Options &options);

  /** Whether the options leave nothing but a direct solve, or the problem is
   * too small for more. */
  bool
  is_direct_at_once(const Options &options, const ProblemSummary &problem);

  /** Whether so many @p bytes, over all ranks, may hold even compressed factors
   * of the whole matrix. */
  bool
  has_room_for_factors(const ProblemSummary &problem, double bytes);

  /**
   * Whether the Schwarz method or balancing starts, without a look at what a
   * factorisation would cost. @p bytes are free, over all ranks.
   */
  bool
  starts_with_waves(const Options        &options,
                    const ProblemSummary &problem,
                    double                bytes);

  /** Which of those two is the better, if subdomains are small enough for both.
   */
  Method
  better_wave_method(const Options &options, const ProblemSummary &problem);

  /** Whether the wavenumbers leave gradients in 3D almost no energy. */
  bool
  is_low_frequency_maxwell(const ProblemSummary &problem);

  /** Whether the subdomains' matrices will be the true ones, or nearly. */
  bool
  splits_well(const ProblemSummary &problem);

  /** As in Statistics. */
  bool
  cell_matrices_may_pay(const Options        &options,
                        const ProblemSummary &problem,
                        double                poorly_split_share);

  /** The library for the factors of the whole matrix, or of a coarse one. */
  DirectSolver
  choose_direct_solver(const Options &options, const ProblemSummary &problem);

  inline bool
  allows(const Options &options, const Precision precision)
  {
    return options.local.precision == precision ||
           (options.local.precision == Precision::automatic &&
            (precision == Precision::double_precision ||
             options.local.solver != DirectSolver::umfpack));
  }
} // namespace gosm::internal

#endif
