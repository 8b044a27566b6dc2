// The change of method, when the Schwarz method fails or crawls.

#include <gosm/preconditioner.h>

#include <support/problem.h>

using namespace tests;
using gosm::Ending;
using gosm::Method;

namespace
{
  using Vector = dealii::Vector<Complex>;

  /** A chessboard of metal, on which the Schwarz method hardly moves. */
  Model
  metal_in_square(const double points_per_wavelength = 30)
  {
    Model model                 = box(2, 60);
    model.points_per_wavelength = points_per_wavelength;
    model.source                = Source::scattered;
    model.medium                = [](const Position &p) {
      const Complex permittivity(-2, 0.01);
      return std::sin(20 * pi * p[0]) * std::sin(20 * pi * p[1]) > 0 ?
                              Medium{permittivity, 1. / permittivity} :
                              Medium();
    };
    return model;
  }

  /** What follows the Schwarz method here. A direct solve would leave ranks
   * idle. */
  Method
  successor()
  {
    return n_ranks() == 1 ? Method::direct : Method::compression;
  }

  /** Whether the Schwarz method gave way, and its successor then finished. */
  bool
  has_changed(const gosm::Statistics &statistics)
  {
    const std::vector<gosm::Attempt> &attempts = statistics.attempts;
    return statistics.method == successor() && attempts.size() >= 2 &&
           attempts.front().method == Method::schwarz &&
           attempts.front().ending != Ending::converged &&
           attempts.back().method == successor() &&
           attempts.back().ending == Ending::converged;
  }

  bool
  has_only_tried(const gosm::Statistics &statistics, const Method method)
  {
    return statistics.method == method && statistics.attempts.size() == 1 &&
           statistics.attempts[0].method == method;
  }

  /** The message of NoConvergence; empty if the solve succeeds. */
  std::string
  complaint(gosm::Solver<2> &solver, Vector &x, const Vector &b)
  {
    try
      {
        solver.solve(x, b);
        return "";
      }
    catch (const gosm::NoConvergence &error)
      {
        return error.what();
      }
  }

  void
  remembers_what_worked()
  {
    Problem<2>            problem(metal_in_square());
    dealii::SolverControl control = problem.control();
    gosm::Solver<2>       solver(control, problem.data(subdomains(9)));
    problem.initialize(solver);
    problem.check_solve("the first solve", solver);
    check("it changed its method", has_changed(solver.statistics()));
    check_steps("the first solve", control.last_step());
    unsigned int n_steps = 0;
    for (const gosm::Attempt &attempt : solver.statistics().attempts)
      n_steps += attempt.steps;
    check("the attempts share the control's steps",
          n_steps == control.last_step() &&
            solver.statistics().residual_history.size() == n_steps + 1);

    problem.check_solve("the second solve", solver);
    check("it kept the new one",
          has_only_tried(solver.statistics(), successor()));

    for (const double points : {28., 15.})
      {
        problem.model = metal_in_square(points);
        problem.assemble();
        solver.set_additional_data(problem.data(subdomains(9)));
        problem.initialize(solver);
        check(points > 20 ? "a nearby frequency starts with it" :
                            "a distant one starts afresh",
              solver.statistics().method ==
                (points > 20 ? successor() : Method::schwarz));
        problem.check_solve(text(points, " points"), solver);
      }
  }

  void
  many_right_hand_sides()
  {
    const Problem<2>      problem(metal_in_square());
    dealii::SolverControl control = problem.control();
    gosm::Solver<2>       solver(control, problem.data(subdomains(9)));
    problem.initialize(solver);
    // More than one batch.
    std::vector<Vector> b;
    for (unsigned int c = 0; c < 34; ++c)
      b.push_back(problem.another_rhs(c));
    std::vector<Vector> x(b.size(), problem.guess);
    solver.solve(x, b);
    double largest = 0;
    for (unsigned int c = 0; c < b.size(); ++c)
      largest = std::max(largest, problem.residual(x[c], b[c]));
    check("all meet the tolerance", meets(largest, control.tolerance()));
    problem.check_solution("the first", x[0], b[0]);
    check("the change is on record", has_changed(solver.statistics()));
  }

  void
  inside_the_preconditioner()
  {
    const Problem<2>        problem(metal_in_square());
    gosm::Preconditioner<2> preconditioner({problem.data(subdomains(9))});
    problem.initialize(preconditioner);
    dealii::SolverControl control = problem.control();
    Vector                x       = problem.guess;
    gosm::SolverFGMRES<Vector>(control).solve(
      problem.matrix, x, problem.rhs, preconditioner);
    problem.check_solution("GMRES", x, problem.rhs);
    check("the preconditioner has changed its method",
          preconditioner.statistics().method == successor());
    check_steps("GMRES", control.last_step());
  }

  void
  step_limit()
  {
    const Problem<2> problem(metal_in_square());
    for (const unsigned int limit : {2, 6, 12})
      {
        dealii::SolverControl control = problem.control(limit);
        gosm::Solver<2>       solver(control, problem.data(subdomains(9)));
        problem.initialize(solver);
        Vector     x         = problem.guess;
        const bool is_solved = complaint(solver, x, problem.rhs).empty();
        check(text("a limit of ", limit, " holds"),
              control.last_step() <= limit &&
                solver.statistics().outer_steps <= limit);
        check(limit > 2 ? "the change comes in time" :
                          "there is no time for a change",
              is_solved == (limit > 2) &&
                is_solved ==
                  meets(problem.residual(x, problem.rhs), control.tolerance()));
      }
  }

  void
  chosen_methods_stay()
  {
    const Problem<2> problem(metal_in_square());
    const auto       run = [&](const std::string &name,
                         const Settings    &settings,
                         const bool         changes) {
      dealii::SolverControl control = problem.control(25);
      gosm::Solver<2>       solver(control, problem.data(settings));
      problem.initialize(solver);
      Vector            x       = problem.guess;
      const std::string message = complaint(solver, x, problem.rhs);
      check(name,
            changes ? has_changed(solver.statistics()) :
                            has_only_tried(solver.statistics(), Method::schwarz) &&
                        mentions(message,
                                 {"fallback",
                                  "schwarz on 9 subdomains",
                                  "25 steps: out of steps"}),
            message);
      check("the iterate is no worse than the start",
            problem.residual(x, problem.rhs) <= problem.rhs.l2_norm());
    };
    run("the option turns changes off", without_fallback(9), false);
    Settings paper = subdomains(9);
    paper.use_preset(gosm::Preset::paper);
    run("the paper's method stays", paper, false);
    paper.fallback = gosm::Toggle::on;
    run("unless the option allows a change", paper, true);
  }

  void
  fixed_number_of_steps()
  {
    Model model                 = box(3, 6, Element::nedelec);
    model.points_per_wavelength = 2000;
    model.source                = Source::scattered;
    const Problem<3>               problem(model);
    dealii::IterationNumberControl control(3, 0);
    gosm::Solver<3> solver(control, problem.data(without_fallback(8)));
    problem.initialize(solver);
    Vector x = problem.guess;
    solver.solve(x, problem.rhs);
    check_at_most("a diverging method leaves no worse an iterate",
                  problem.residual(x, problem.rhs),
                  1.001 * problem.rhs.l2_norm());
  }

  void
  brisk_solves_pay_nothing()
  {
    const Problem<2>    problem(box(2, 40));
    std::vector<Vector> x(2, problem.guess);
    for (const bool is_on : {false, true})
      {
        dealii::SolverControl control = problem.control();
        gosm::Solver<2>       solver(
          control, problem.data(is_on ? subdomains(9) : without_fallback(9)));
        problem.initialize(solver);
        solver.solve(x[is_on ? 1 : 0], problem.rhs);
        check("only the Schwarz method ran",
              has_only_tried(solver.statistics(), Method::schwarz));
      }
    check("the solutions have the same bits", x[0] == x[1]);
  }

  void
  wrong_wavenumbers()
  {
    for (const Model &model : {box(2, 40), box(3, 6, Element::nedelec)})
      for (const double factor : {1e-9, 1e-2, 30., 1e9})
        {
          Settings settings     = subdomains(8);
          settings.step_limit   = 200;
          settings.wavenumber   = factor * model.wavenumber();
          const Outcome outcome = solve(model, settings);
          check(text(model.dim, "D, wrong by ", factor),
                outcome.is_solved(settings),
                outcome.summary());
        }
  }

  void
  singular_matrix()
  {
    // No load with a mean is in the range of a Laplacian with natural walls.
    Model model = box(2, 30);
    model.walls.fill(Wall::hard);
    model.medium = [](const Position &) { return Medium{0, 1}; };
    const Problem<2>        problem(model);
    gosm::AdditionalData<2> data;
    data.wavenumber               = 1;
    data.n_subdomains             = 9;
    dealii::SolverControl control = problem.control();
    gosm::Solver<2>       solver(control, data);
    problem.initialize(solver);
    Vector            x       = problem.guess;
    const std::string message = complaint(solver, x, problem.rhs);
    check("the message names the cause",
          mentions(message, {"singular", "Tried"}),
          message);
    check("the iterate is no worse than the start",
          problem.residual(x, problem.rhs) <= 1.001 * problem.rhs.l2_norm());
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(argc,
                   argv,
                   {{"what worked is remembered", remembers_what_worked},
                    {"many right-hand sides", many_right_hand_sides},
                    {"inside the preconditioner", inside_the_preconditioner},
                    {"the step limit", step_limit},
                    {"chosen methods stay", chosen_methods_stay},
                    {"a fixed number of steps", fixed_number_of_steps},
                    {"brisk solves pay nothing", brisk_solves_pay_nothing},
                    {"wrong wavenumbers", wrong_wavenumbers},
                    {"a singular matrix", singular_matrix}});
}
