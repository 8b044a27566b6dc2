// Valid input that tempts a solver into a false success or a wrong answer.

#include <support/problem.h>

using namespace dealii;
using namespace tests;
using gosm::Ending;

namespace
{
  std::vector<std::pair<std::string, Settings>>
  methods()
  {
    Settings richardson         = subdomains(4);
    richardson.iteration.method = gosm::OuterIteration::richardson;
    return {{"direct", subdomains(1)},
            {"GMRES", without_fallback(6)},
            {"Richardson", richardson}};
  }

  /** The message of the NoConvergence that a solve throws, if it does. */
  std::optional<std::string>
  failure_of(gosm::Solver<2>       &solver,
             Vector<Complex>       &x,
             const Vector<Complex> &b)
  {
    try
      {
        solver.solve(x, b);
        return std::nullopt;
      }
    catch (const SolverControl::NoConvergence &failure)
      {
        return failure.what();
      }
  }

  void
  special_data()
  {
    const Problem<2>      problem(box(2, 10));
    const Vector<Complex> zero(problem.rhs.size());
    for (const auto &[name, settings] : methods())
      {
        SolverControl   control(2000, 0);
        gosm::Solver<2> solver(control, problem.data(settings));
        problem.initialize(solver);

        Vector<Complex> x = zero;
        solver.solve(x, zero);
        check(name + ": zero gives zero in 0 steps",
              x.l2_norm() == 0 && control.last_step() == 0);
        x                     = problem.rhs;
        const bool has_failed = failure_of(solver, x, zero).has_value();
        check(name + ": from any guess",
              !has_failed && x.l2_norm() == 0 && control.last_step() == 0);

        control.set_tolerance(problem.control().tolerance());
        x = problem.direct_solution(problem.rhs);
        solver.solve(x, problem.rhs);
        check(name + ": an exact guess takes 0 steps",
              control.last_step() == 0 && problem.error(x, problem.rhs) == 0);

        // The extreme ones leave the range of single precision.
        for (const Complex unit :
             {Complex(1), Complex(0, 1), Complex(1e-100), Complex(1e100)})
          {
            Vector<Complex> b = problem.rhs;
            for (Complex &entry : b)
              entry = unit * entry.real();
            control.set_tolerance(usual_tolerance * b.l2_norm());
            x = zero;
            solver.solve(x, b);
            problem.check_solution(
              text(name, ": real data times ", unit), x, b);
          }

        control.set_tolerance(problem.control().tolerance());
        x = problem.rhs;
        solver.solve(x, x);
        problem.check_solution(name + ": a solve in place", x, problem.rhs);
      }
  }

  void
  no_false_success()
  {
    const Problem<2> problem(box(2, 10));
    const double     size = problem.rhs.l2_norm();
    for (const auto &[name, settings] : methods())
      {
        SolverControl   control = problem.control(20000);
        gosm::Solver<2> solver(control, problem.data(settings));
        problem.initialize(solver);
        for (const double factor : {1e6, 1e20})
          {
            Vector<Complex> x = problem.another_rhs(1);
            x *= factor;
            solver.solve(x, problem.rhs);
            problem.check_solution(
              text(name, ": a guess that is off by ", factor), x, problem.rhs);
          }

        Vector<Complex> x = problem.guess;
        solver.solve(x, problem.rhs);
        const unsigned int usual_steps = control.last_step();
        for (const double tolerance : {1e-20, 0.})
          {
            control.set_tolerance(tolerance * size);
            x = problem.guess;
            const std::string message =
              failure_of(solver, x, problem.rhs).value_or("");
            check(text(name,
                       ": a tolerance of ",
                       tolerance,
                       " stagnates early, at a good iterate"),
                  mentions(message, {"stagnat", "rounding"}) &&
                    control.last_step() <= 5 * usual_steps + 10 &&
                    problem.residual(x, problem.rhs) < 1e-12 * size,
                  text(usual_steps, " steps as a rule; ", message));
          }
      }
  }

  /** Whether the solve threw NoConvergence after one of these @p endings. */
  bool
  gave_up(const Outcome &outcome, const std::vector<Ending> &endings)
  {
    const std::vector<gosm::Attempt> &attempts = outcome.statistics.attempts;
    return !outcome.cause && !outcome.message.empty() && !attempts.empty() &&
           std::count(endings.begin(), endings.end(), attempts.back().ending) >
             0;
  }

  void
  too_few_steps()
  {
    Settings settings   = without_fallback(6);
    settings.step_limit = 5;
    for (const auto method : {gosm::OuterIteration::flexible_gmres,
                              gosm::OuterIteration::richardson})
      {
        settings.iteration.method = method;
        const Outcome outcome     = solve(box(2, 12), settings);
        check(text(method == gosm::OuterIteration::richardson ? "Richardson" :
                                                                "GMRES",
                   " throws, and leaves the iterate whose residual it reports"),
              gave_up(outcome, {Ending::out_of_steps}) && outcome.steps == 5 &&
                outcome.error < 1 &&
                std::abs(outcome.reported_residual / outcome.residual - 1) <
                  1e-6,
              outcome.summary());
      }
  }

  void
  check_solved_by_any_method(const std::string &name,
                             const Model       &model,
                             const Settings    &settings)
  {
    const Outcome outcome = solve(model, settings);
    check(name + " is solved by some method",
          outcome.is_solved(settings) && outcome.has_consistent_attempts(),
          outcome.summary());
    if (outcome.is_solved(settings))
      check_method_and_steps(name, outcome);
  }

  void
  wrong_wavenumbers()
  {
    const Model model    = box(2, 20);
    Settings    settings = subdomains(9);
    settings.step_limit  = 500;
    for (const double factor :
         {1e-200, 1e-30, 1e-6, 0.01, 0.3, 3., 100., 1e6, 1e30, 1e200})
      {
        settings.wavenumber = factor * model.wavenumber();
        check_solved_by_any_method(
          text("the wavenumber times ", factor), model, settings);
      }

    settings = without_fallback(9);
    for (const double factor : {0.3, 3.})
      {
        settings.wavenumber = factor * model.wavenumber();
        check_solves(text("by Schwarz alone, the wavenumber times ", factor),
                     model,
                     settings);
      }
  }

  void
  wrong_convention()
  {
    const Model model        = box(2, 20);
    Settings    settings     = subdomains(9);
    settings.step_limit      = 500;
    settings.time_convention = gosm::TimeConvention::plus_i_omega_t;
    check_solved_by_any_method("with default options, it", model, settings);

    settings.fallback = gosm::Toggle::off;
    check_solves("by Schwarz alone, it", model, settings);

    settings.step_limit     = 8;
    const Outcome cut_short = solve(model, settings);
    check("8 steps are too few, and the message names the convention",
          gave_up(cut_short, {Ending::out_of_steps}) && cut_short.steps == 8 &&
            mentions(cut_short.message, {"convention"}),
          cut_short.summary());

    Settings right      = without_fallback(9);
    right.step_limit    = 5;
    const Outcome other = solve(model, right);
    check("without the wrong option, the message does not name it",
          gave_up(other, {Ending::out_of_steps}) &&
            !mentions(other.message, {"convention"}),
          other.summary());

    settings.step_limit       = 2000;
    settings.fallback         = gosm::Toggle::automatic;
    settings.iteration.method = gosm::OuterIteration::richardson;
    const Outcome richardson  = solve(model, settings);
    check("Richardson diverges, and no other method replaces it",
          gave_up(richardson, {Ending::diverged}) &&
            richardson.statistics.method == gosm::Method::schwarz &&
            mentions(richardson.message, {"convention"}),
          richardson.summary());
  }

  /** For a load outside the matrix's range, so that no solution exists. */
  void
  check_found_singular(const std::string &name,
                       const Model       &model,
                       Settings           settings)
  {
    settings.compare_with_umfpack = false;
    const Outcome outcome         = solve(model, settings);
    const bool    has_stalled =
      gave_up(outcome,
              {Ending::stalled, Ending::diverged, Ending::at_rounding_level}) &&
      outcome.steps < settings.step_limit / 10 && meets(outcome.residual, 1);
    check(name + " is found singular",
          (outcome.cause == gosm::Cause::singular_matrix || has_stalled) &&
            mentions(outcome.message, {"singular"}),
          outcome.summary());
  }

  /** The wavenumber of the mode cos(mπx) cos(nπy) of bilinear elements. */
  double
  resonance(const Model &model, const unsigned int m, const unsigned int n)
  {
    const auto eigenvalue = [h = 1. / model.n_cells](const unsigned int mode) {
      const double c = std::cos(mode * pi * h);
      return 6 / (h * h) * (1 - c) / (2 + c);
    };
    return std::sqrt(eigenvalue(m) + eigenvalue(n));
  }

  void
  resonances()
  {
    Model model = box(2, 16);
    model.walls.fill(Wall::hard);
    for (const double offset : {1e-2, 1e-5})
      {
        model.unit_wavenumber = resonance(model, 2, 2) * (1 + offset);
        check_solved_by_any_method(
          text("a closed cavity ", offset, " from resonance"),
          model,
          subdomains(6));
        // The second attempt is in double precision.
        for (Settings settings : {without_fallback(6), subdomains(1)})
          {
            settings.most_attempts = 2;
            check_solves(
              text("the same with n_subdomains = ", settings.n_subdomains),
              model,
              settings);
          }
      }

    Settings all_modes     = subdomains(6);
    all_modes.coarse.bound = 100;
    Settings umfpack       = subdomains(1);
    umfpack.local.solver   = gosm::DirectSolver::umfpack;
    model.unit_wavenumber  = resonance(model, 2, 2);
    const std::string name = "the resonance";

    check_found_singular(name, model, subdomains(6));
    check_found_singular(
      name + ", with a singular coarse matrix,", model, all_modes);
    check_found_singular(name + ", with one subdomain,", model, subdomains(1));
    check_found_singular(name + ", by UMFPACK,", model, umfpack);
  }

  void
  singular_parts()
  {
    // Each of the 16 tiles would resonate behind hard or soft walls.
    Model model           = box(2, 24);
    model.unit_wavenumber = resonance(model, 4, 4);
    Settings tiles        = subdomains(16);
    tiles.subdomain_at    = [](const Position &p) {
      return static_cast<unsigned int>(4 * p[0]) +
             4 * static_cast<unsigned int>(4 * p[1]);
    };
    check_solves("a regular system of resonant tiles", model, tiles);

    // The left piece is a pure Neumann problem that no interface reaches.
    model        = box(2, 10);
    model.shape  = Shape::two_pieces;
    model.medium = [](const Position &p) {
      return Medium{p[0] < 0.5 ? 0. : 1., 1};
    };
    Settings pieces     = subdomains(3);
    pieces.wavenumber   = model.wavenumber();
    pieces.subdomain_at = [](const Position &p) {
      return p[0] < 0.5 ? 0U : (p[1] < 0.5 ? 1U : 2U);
    };
    check_found_singular("a floating piece", model, pieces);
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(argc,
                   argv,
                   {{"special data", special_data},
                    {"no false success", no_false_success},
                    {"too few steps", too_few_steps},
                    {"wrong wavenumbers", wrong_wavenumbers},
                    {"wrong convention", wrong_convention},
                    {"resonances", resonances},
                    {"singular parts", singular_parts}});
}
