// Success is declared only when the user's vector holds the answer.

#include <support/problem.h>

using namespace tests;

namespace
{
  using Vector = dealii::Vector<Complex>;

  void
  penalised_boundary_values()
  {
    for (const double penalty : {1e10, 1e30})
      for (const unsigned int n_subdomains : {1, 6})
        {
          Model model    = box(2, 24);
          model.walls[0] = Wall::hard;
          Problem<2> problem(model);
          for (const auto &cell : problem.dof_handler.active_cell_iterators())
            if (!cell->is_artificial() && cell->face(0)->at_boundary())
              for (const unsigned int vertex : {0, 2})
                if (const Dof dof = cell->vertex_dof_index(vertex, 0);
                    problem.rhs[dof] != penalty)
                  {
                    problem.matrix.set(dof, dof, penalty);
                    problem.rhs[dof] = penalty;
                  }

          dealii::SolverControl control = problem.control();
          gosm::Solver<2>       solver(control,
                                 problem.data(without_fallback(n_subdomains)));
          problem.initialize(solver);
          Vector x = problem.guess;
          solver.solve(x, problem.rhs);
          check_at_most(text("penalty ",
                             penalty,
                             " on ",
                             n_subdomains,
                             ": the interior agrees with UMFPACK"),
                        problem.error(x, problem.rhs),
                        error_bound);
        }
  }

  void
  vectors_of_floats()
  {
    const Problem<2>                          problem(box(2, 24));
    const dealii::Vector<std::complex<float>> b(problem.rhs);
    const Vector                              rounded_b(b);
    for (const double tolerance : {1e-4, 1e-9})
      {
        dealii::SolverControl control(200, tolerance * rounded_b.l2_norm());
        gosm::Solver<2>       solver(control, problem.data(subdomains(6)));
        problem.initialize(solver);
        dealii::Vector<std::complex<float>> x(b.size());
        std::string                         message;
        try
          {
            solver.solve(x, b);
          }
        catch (const gosm::NoConvergence &error)
          {
            message = error.what();
          }
        const double residual = problem.residual(Vector(x), rounded_b);
        check(tolerance > 1e-7 ? "a tolerance that floats can meet is met" :
                                 "another is refused",
              tolerance > 1e-7 ?
                message.empty() && meets(residual, control.tolerance()) :
                mentions(message, {"rounding", "doubles"}),
              message);
        check_at_most("the control has the residual of the floats",
                      std::abs(control.last_value() / residual - 1),
                      1e-3);
        check("the method has not changed",
              solver.statistics().attempts.size() == 1);
      }
  }

  void
  tolerances_that_differ_by_rounding()
  {
    const Problem<2>      problem(box(2, 24));
    dealii::SolverControl control = problem.control();
    control.set_tolerance(control.tolerance() * (1 - 1e-15 * this_rank()));
    gosm::Solver<2> solver(control, problem.data(subdomains(6)));
    problem.initialize(solver);
    problem.check_solve("the solve", solver);
  }

  void
  double_precision_throughout()
  {
    // A coarse space that holds all traces makes one step exact, as far as its
    // own arithmetic goes.
    Settings settings        = without_fallback(4);
    settings.local.precision = gosm::Precision::double_precision;
    settings.tolerance       = 1e-11;
    Model model              = box(2, 4);
    model.distribution       = Distribution::serial;
    const Outcome outcome    = solve(model, settings);
    check("one step gains eleven digits",
          outcome.is_solved(settings) && outcome.steps == 1 &&
            outcome.statistics.coarse_size >=
              2 * outcome.statistics.n_skeleton_unknowns,
          outcome.summary());
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(
    argc,
    argv,
    {{"penalised boundary values", penalised_boundary_values},
     {"vectors of floats", vectors_of_floats},
     {"tolerances that differ by rounding", tolerances_that_differ_by_rounding},
     {"double precision throughout", double_precision_throughout}});
}
