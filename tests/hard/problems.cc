// Problems that a uniform model of the medium does not fit. Default options
// must solve them, with the direct solve and without.
// The benchmark's suite "hard" times them at their full sizes.

#include <support/hard_problems.h>

#include <set>

using namespace tests;

namespace
{
  void
  check_small_size(const HardProblem &problem)
  {
    // One of each kind of input, equation and ending is enough on several
    // ranks.
    const std::set<std::string> on_ranks = {"conducting-sheet",
                                            "eddy-currents",
                                            "metal-disc",
                                            "nearly-soft-walls",
                                            "free-plate",
                                            "scalar-pml"};
    if (n_ranks() > 1 && on_ranks.count(problem.name) == 0)
      return;

    const Model   model     = problem.model(problem.small_size);
    Settings      settings  = problem.settings(model);
    const Outcome outcome   = solve(model, settings);
    const bool    is_solved = outcome.is_solved(settings);
    check("the solution agrees with UMFPACK", is_solved, outcome.summary());

    check("at most two attempts add up",
          outcome.has_consistent_attempts() &&
            outcome.statistics.attempts.size() <= 2,
          outcome.route());
    if (is_solved)
      check_method_and_steps("the solve", outcome);

    // One that has only iterated would do the same again.
    settings.allow_direct_solve = false;
    const Outcome iterated =
      outcome.is_direct() ? solve(model, settings) : outcome;
    check("an iteration alone takes few steps",
          iterated.is_solved(settings) && !iterated.is_direct() &&
            iterated.steps <= (n_ranks() == 1 ? 40 : 50),
          iterated.summary());
  }
} // namespace

int
main(int argc, char **argv)
{
  std::vector<Case> cases;
  for (const HardProblem &problem : hard_problems())
    cases.push_back({problem.name, [=] { check_small_size(problem); }});
  return run_cases(argc, argv, cases);
}
