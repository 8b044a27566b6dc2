// What gosm finds out by itself, where an option or a hint could have told it.

#include <support/regions.h>

using namespace tests;

namespace
{
  void
  condensation_of_an_assembled_matrix()
  {
    using gosm::Condensation;
    for (const Condensation assembled :
         {Condensation::transpose, Condensation::conjugate_transpose})
      {
        Model model        = box(2, 48);
        model.bloch_angle  = 1.3;
        model.condensation = assembled;
        const Problem<2>          problem(model);
        std::vector<unsigned int> steps;
        for (const Condensation stated :
             {Condensation::transpose, Condensation::conjugate_transpose})
          {
            gosm::AdditionalData<2> data  = problem.data(without_fallback(16));
            data.condensation             = stated;
            dealii::SolverControl control = problem.control();
            gosm::Solver<2>       solver(control, data);
            problem.initialize(solver);
            problem.check_solve("the solution", solver);
            steps.push_back(control.last_step());
          }
        check(text(assembled == Condensation::transpose ? "CᵀAC" : "CᴴAC",
                   " takes its steps, whatever the option says"),
              steps[0] == steps[1] &&
                (assembled == Condensation::transpose || steps[0] <= 20),
              text(steps[0], " and ", steps[1], " steps"));
      }
  }

  void
  inversion_loop()
  {
    Problem<2>                 problem(box(2, 100));
    std::vector<ComplexVector> sources;
    for (unsigned int number = 0; number < 24; ++number)
      sources.push_back(problem.another_rhs(number));
    unsigned int            n_schwarz_set_ups = 0;
    gosm::AdditionalData<2> data              = problem.data({});
    data.on_phase = [&](const gosm::PhaseStatistics &ended) {
      n_schwarz_set_ups += ended.phase == gosm::Phase::impedance ? 1 : 0;
    };
    dealii::SolverControl control = problem.control();
    gosm::Solver<2>       solver(control, data);
    for (unsigned int round = 0; round < 3; ++round)
      {
        n_schwarz_set_ups = 0;
        problem.matrix *= Complex(1.01);
        problem.initialize(solver);
        std::vector<ComplexVector> x(sources.size(), problem.guess);
        solver.solve(x, sources);
        Outcome outcome;
        outcome.statistics = solver.statistics();
        // The first initialize() cannot know how many sources will come.
        if (round > 0)
          check(text("round ", round, " sets up only the method that solves"),
                outcome.statistics.attempts.size() == 1 &&
                  (n_schwarz_set_ups == 0 ||
                   outcome.statistics.method == gosm::Method::schwarz) &&
                  meets(problem.residual(x.back(), sources.back()),
                        control.tolerance()),
                outcome.route());
      }
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(argc,
                   argv,
                   {{"the condensation of an assembled matrix",
                     condensation_of_an_assembled_matrix},
                    {"an inversion loop", inversion_loop}});
}
