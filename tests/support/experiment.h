#ifndef GOSM_TESTS_SUPPORT_EXPERIMENT_H
#define GOSM_TESTS_SUPPORT_EXPERIMENT_H

#include <gosm/statistics.h>

#include <support/model.h>
#include <support/verdicts.h>

#include <optional>

// One solve of a Model, from the mesh to the verdict. This header includes
// nothing of deal.II, so that most tests compile in a second.
namespace tests
{
  /** The residual that solves ask for, relative to the right-hand side. */
  inline constexpr double usual_tolerance = 1e-8;

  /** The relative distance from UMFPACK's solution that this residual allows.
   */
  inline constexpr double error_bound = 1e-5;

  /** Whether a recomputed residual meets a tolerance, up to its rounding. */
  inline bool
  meets(const double residual, const double tolerance)
  {
    return residual <= 1.001 * tolerance;
  }

  enum class UserImpedance
  {
    none,
    cells,
    faces
  };

  /** gosm's options, where a wavenumber of 0 stands for the model's. */
  struct Settings : gosm::Options
  {
    /** A promise on the steps, which holds besides the recorded bound. */
    std::optional<unsigned int> step_bound;
    /** What must end the solve. Unset: `method`, which is Schwarz if it is
     * automatic; or direct for one subdomain. */
    std::optional<gosm::Method> expected_method;
    /** Above 1, the solve may change its method or its precision. */
    unsigned int most_attempts = 1;
    /** Where the SolverControl gives up. */
    unsigned int step_limit = 2000;
    double       tolerance  = usual_tolerance;
    /** Off for large problems, which the residual alone then judges. */
    bool          compare_with_umfpack = true;
    unsigned int  n_right_hand_sides   = 1;
    UserImpedance user_impedance       = UserImpedance::none;
    std::function<unsigned int(const Position &)> subdomain_at;
  };

  /** What subdomains() asks for; with_each_method() changes it. */
  inline gosm::IterativeMethod method_under_test =
    gosm::IterativeMethod::automatic;

  /** The @p cases, and then the same with the balancing method. */
  std::vector<Case>
  with_each_method(const std::vector<Case> &cases);

  inline Settings
  subdomains(const unsigned int                n,
             const std::optional<unsigned int> step_bound = {})
  {
    Settings settings;
    settings.n_subdomains = n;
    settings.step_bound   = step_bound;
    settings.method       = method_under_test;
    return settings;
  }

  /** The Schwarz method, unless balancing is under test, however slow it is. */
  inline Settings
  without_fallback(const unsigned int n_subdomains)
  {
    Settings settings = subdomains(n_subdomains);
    settings.fallback = gosm::Toggle::off;
    if (settings.method == gosm::IterativeMethod::automatic)
      settings.method = gosm::IterativeMethod::schwarz;
    return settings;
  }

  /** Default options on a problem so small that they choose a direct solve. */
  inline Settings
  defaults_when_small()
  {
    Settings settings;
    settings.expected_method = gosm::Method::direct;
    return settings;
  }

  struct Outcome
  {
    /** What gosm threw; empty after a success. */
    std::string message;
    /** Set if that was a gosm::Error, and not NoConvergence. */
    std::optional<gosm::Cause> cause;

    unsigned int steps = 0;
    /** Relative norms of b - A x: recomputed, and as the control last saw it.
     */
    double residual          = 0;
    double reported_residual = 0;
    /** The relative distance from UMFPACK's solution. */
    double error = 0;
    /** For Source::plane_wave. */
    double           plane_wave_error = 0;
    unsigned int     n_idle_ranks     = 0;
    gosm::Statistics statistics;

    /** Whether gosm claimed success, and was right. */
    bool
    is_solved(const Settings &settings,
              double          allowed_error = error_bound) const;

    bool
    is_direct() const
    {
      return statistics.method == gosm::Method::direct;
    }

    /** Whether the attempts share the steps, and the last one converged. */
    bool
    has_consistent_attempts() const;

    /** Whether the expected method finished, within the attempts allowed. */
    bool
    took_expected_method(const Settings &settings) const;

    /** The attempts, on one line. */
    std::string
    route() const;

    std::string
    summary() const;
  };

  /** Build the problem, hand it to gosm in the model's form, and measure. */
  Outcome
  solve(const Model &model, const Settings &settings);


  /**
   * For a solve that may change its method. The table of bounds has the method
   * that ended it, so that any other fails.
   */
  void
  check_method_and_steps(const std::string &name, const Outcome &outcome);

  /**
   * Solve, and print one verdict on the solution, the method and the steps,
   * which must meet the bound that is recorded for them: see step_bounds.h.
   */
  Outcome
  check_solves(const std::string &name,
               const Model       &model,
               const Settings    &settings);

  /** Check that gosm throws an Error with this @p cause and these @p words. */
  void
  check_refuses(const std::string              &name,
                const Model                    &model,
                const Settings                 &settings,
                gosm::Cause                     cause,
                const std::vector<std::string> &words);

  /** Check the L² order of convergence to a plane wave over one refinement. */
  void
  check_order(const std::string &name,
              Model              model,
              const Settings    &settings,
              unsigned int       order);
} // namespace tests

#endif
