// The memory limit holds at the peak that the operating system has measured.

#include <support/process_size.h>
#include <support/regions.h>

using namespace tests;

namespace
{
  constexpr double mebibyte = 1U << 20U;

  /** Start the measurement anew, and return the bytes that are resident. */
  double
  forget_peak()
  {
    malloc_trim(0);
    std::ofstream("/proc/self/clear_refs") << 5;
    return static_cast<double>(process_size().resident);
  }

  double
  peak()
  {
    std::ifstream status("/proc/self/status");
    std::string   word;
    while (status >> word && word != "VmHWM:")
      continue;
    double kibibytes = HUGE_VAL;
    status >> kibibytes;
    return 1024 * kibibytes;
  }

  struct LimitedRun
  {
    bool is_solved = false;
    /** Whether it has kept the limit, and has solved or named that limit. */
    bool        is_proper = false;
    std::string figures;
  };

  /** Solve with a limit of @p room MiB above what is resident. */
  template <int dim>
  LimitedRun
  run_within(const Problem<dim>               &problem,
             Settings                          settings,
             const double                      room,
             const std::vector<ComplexVector> &rhs,
             std::vector<ComplexVector>       &x)
  {
    for (ComplexVector &solution : x)
      solution = 0;
    const double start =
      dealii::Utilities::MPI::max(forget_peak(), MPI_COMM_WORLD);
    settings.memory_limit = static_cast<std::size_t>(start + room * mebibyte);
    dealii::SolverControl control = problem.control();
    gosm::Solver<dim>     solver(control, problem.data(settings));
    bool                  is_solved = false;
    std::string           message;
    try
      {
        problem.initialize(solver);
        solver.solve(x, rhs);
        is_solved =
          meets(problem.residual(x.back(), rhs.back()), control.tolerance());
      }
    catch (const gosm::Error &error)
      {
        if (error.cause() != gosm::Cause::out_of_memory)
          throw;
        message = error.what();
      }
    const double used = (peak() - start) / mebibyte;
    return {is_solved,
            used <= room && (is_solved || mentions(message, {"memory_limit"})),
            text(used, " of ", room, is_solved ? " MiB, solved; " : " MiB; ")};
  }

  /** The code of the libraries is resident too, once it has run. */
  template <int dim>
  void
  load_code(Model model, const unsigned int n_cells)
  {
    model.n_cells = n_cells;
    const Problem<dim> problem(model);
    for (const auto &[method, settings] : all_methods(8))
      {
        dealii::SolverControl control = problem.control();
        gosm::Solver<dim>     solver(control, problem.data(settings));
        problem.initialize(solver);
        std::vector<ComplexVector> x(2, problem.guess);
        solver.solve(x, {problem.rhs, problem.rhs});
      }
  }

  void
  many_sources()
  {
    // A copy of all solutions would take 14 MiB.
    const Problem<2> problem(box(2, 24));
    load_code<2>(problem.model, 16);
    const std::vector<ComplexVector> rhs(1500, problem.rhs);
    std::vector<ComplexVector>       x = rhs;
    for (const auto &[method, settings] : all_methods(4))
      {
        const LimitedRun run = run_within(problem, settings, 10, rhs, x);
        check(method + " solves them within the limit",
              run.is_solved && run.is_proper,
              run.figures);
      }
  }

  void
  maxwell()
  {
    const Problem<3> problem(box(3, 14, Element::nedelec));
    load_code<3>(problem.model, 5);
    std::vector<ComplexVector> x = {problem.guess};
    for (const auto &[method, settings] : all_methods(8))
      {
        LimitedRun all{false, true, ""};
        for (double room = 4; room < 500 && !all.is_solved; room *= 1.15)
          {
            const LimitedRun run =
              run_within(problem, settings, room, {problem.rhs}, x);
            all = {run.is_solved,
                   all.is_proper && run.is_proper,
                   all.figures + run.figures};
          }
        check(method + " keeps each limit, up to one that suffices",
              all.is_solved && all.is_proper,
              all.figures);
      }
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(
    argc, argv, {{"1500 sources", many_sources}, {"Maxwell", maxwell}});
}
