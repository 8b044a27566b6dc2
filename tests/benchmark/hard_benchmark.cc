// Times gosm, with default options, on the hard problems of the tests, against
// a direct solve by MUMPS on the same ranks. See --help.

#include <deal.II/base/timer.h>

#include <benchmark/measure.h>
#include <benchmark/mumps.h>
#include <benchmark/options.h>
#include <benchmark/ranks.h>
#include <support/hard_problems.h>
#include <support/problem.h>

#include <iomanip>
#include <iostream>

using namespace tests;
using benchmark::is_first_rank;

namespace
{
  constexpr const char *help =
    R"(Usage: mpirun -n N hard_benchmark [OPTIONS] [NAME...]

Runs the hard problems whose names contain a NAME, by default all. For each it
prints gosm's initialize and solve, the methods tried, MUMPS's direct solve in
double precision with the better of METIS and AMF, and the ratio of the times.
The ratio of processor time, over all ranks and threads, suffers less from
other programs on the machine.

  --small          the sizes of the tests, in place of the full ones
  --cells N        cells along a side
  --repeat N       report the median of N runs (1)
  --threads N      on each rank (1): gosm's own, and those of MUMPS's BLAS
  --set "Subsection/Entry=value"    an option of gosm; may be repeated
  --verbose        print gosm's statistics
)";

  struct Request
  {
    std::vector<HardProblem>        problems;
    std::vector<benchmark::Setting> settings;
    std::optional<unsigned int>     cells;
    unsigned int                    repeat   = 1;
    unsigned int                    threads  = 1;
    bool                            is_small = false;
    bool                            verbose  = false;
  };

  void
  add_problems(const std::string &word, std::vector<HardProblem> &problems)
  {
    const std::size_t before = problems.size();
    std::string       names;
    for (const HardProblem &problem : hard_problems())
      {
        names += ' ' + problem.name;
        if (problem.name.find(word) != std::string::npos)
          problems.push_back(problem);
      }
    if (problems.size() == before)
      throw std::invalid_argument("'" + word +
                                  "' is neither an option with its value nor "
                                  "part of a name. See --help. The names:" +
                                  names);
  }

  Request
  read_request(const std::vector<std::string> &words)
  {
    Request request;
    for (std::size_t i = 0; i < words.size(); ++i)
      {
        const auto has_value_of = [&](const char *name) {
          return words[i] == name && i + 1 < words.size();
        };
        if (words[i] == "--small")
          request.is_small = true;
        else if (words[i] == "--verbose")
          request.verbose = true;
        else if (has_value_of("--cells"))
          request.cells = benchmark::to_count(words[++i]);
        else if (has_value_of("--repeat"))
          request.repeat = benchmark::to_count(words[++i]);
        else if (has_value_of("--threads"))
          request.threads = benchmark::to_count(words[++i], 256);
        else if (has_value_of("--set"))
          request.settings.push_back(benchmark::to_setting(words[++i]));
        else
          add_problems(words[i], request.problems);
      }
    if (request.problems.empty())
      request.problems = hard_problems();
    return request;
  }

  struct DirectSolve
  {
    std::string name;
    double      seconds     = 0;
    double      cpu_seconds = 0;
    double      residual    = 0;
  };

  /** This rank's rows. */
  template <int dim>
  benchmark::LowerTriangle
  lower_triangle(const Problem<dim> &problem)
  {
    benchmark::LowerTriangle triangle;
    triangle.size = static_cast<int>(problem.matrix.m());
    for (const Dof row : problem.contributions.owned)
      for (auto entry = problem.matrix.begin(row);
           entry != problem.matrix.end(row);
           ++entry)
        if (entry->column() <= row)
          {
            triangle.rows.push_back(static_cast<int>(row) + 1);
            triangle.columns.push_back(static_cast<int>(entry->column()) + 1);
            triangle.values.push_back(entry->value());
          }
    return triangle;
  }

  template <int dim>
  DirectSolve
  solve_directly(const Problem<dim> &problem, const benchmark::Case &job)
  {
    benchmark::LowerTriangle triangle = lower_triangle(problem);
    const auto factors = benchmark::MumpsFactors::create(job, triangle);
    std::vector<Complex> x;
    if (is_first_rank())
      x.assign(problem.rhs.begin(), problem.rhs.end());

    DirectSolve   result{job.solver.name};
    dealii::Timer timer(MPI_COMM_WORLD, true);
    result.seconds = factors->factorize();
    result.seconds += benchmark::seconds_of([&] { factors->solve(x); });
    timer.stop();
    // The timer has also seen any attempt that was short of workspace.
    result.cpu_seconds = timer.cpu_time() * result.seconds / timer.wall_time();
    if (is_first_rank())
      result.residual = problem.residual(dealii::Vector<std::complex<double>>(
                                           x.begin(), x.end()),
                                         problem.rhs) /
                        problem.rhs.l2_norm();
    return result;
  }

  template <typename Solve>
  auto
  median_run(const Request &request, const Solve &solve)
  {
    std::vector<decltype(solve())> runs;
    while (runs.size() < request.repeat)
      runs.push_back(solve());
    return benchmark::median(runs, [](const auto &run) { return run.seconds; });
  }

  template <int dim>
  DirectSolve
  best_direct_solve(const Problem<dim> &problem, const Request &request)
  {
    benchmark::prepare_threads(request.threads, request.threads);
    std::optional<DirectSolve> best;
    for (const char *name : {"mumps-metis", "mumps-amf"})
      {
        benchmark::Case job;
        job.solver   = benchmark::solver_named(name);
        job.settings = request.settings;
        const DirectSolve run =
          median_run(request, [&] { return solve_directly(problem, job); });
        if (!best || run.seconds < best->seconds)
          best = run;
      }
    return *best;
  }

  void
  print_row(const std::string &name,
            const Outcome     &own,
            const DirectSolve &direct)
  {
    std::cout << std::left << std::setw(20) << name << std::right
              << std::setw(9) << own.statistics.n_unknowns << std::fixed
              << std::setprecision(2);
    for (const double figure : {own.seconds,
                                direct.seconds,
                                own.seconds / direct.seconds,
                                own.cpu_seconds / direct.cpu_seconds})
      std::cout << std::setw(9) << figure;
    std::cout << std::scientific << std::setprecision(0) << "  " << direct.name
              << ", residual " << direct.residual << '\n'
              << std::defaultfloat << std::setprecision(6);
    for (const gosm::Attempt &attempt : own.statistics.attempts)
      std::cout << "    " << gosm::to_string(attempt) << '\n';
  }

  /** Returns whether gosm has solved the problem. */
  template <int dim>
  bool
  compare(const HardProblem &hard, const Model &model, const Request &request)
  {
    Settings settings             = hard.settings(model);
    settings.compare_with_umfpack = false;
    benchmark::apply_settings(request.settings, settings);
    const auto time_gosm = [&](const auto &problem) {
      benchmark::prepare_threads(request.threads, 1);
      return median_run(request, [&] { return solve(problem, settings); });
    };

    // MUMPS is fastest on the complex form, whichever gosm is given.
    Model complex_model = model;
    if (model.is_real())
      complex_model.form = Form::complex_matrix;
    const Problem<dim> problem(complex_model);
    const Outcome      own    = model.is_real() ?
                                  time_gosm(Problem<dim, double>(model)) :
                                  time_gosm(problem);
    const DirectSolve  direct = best_direct_solve(problem, request);
    if (is_first_rank())
      {
        print_row(hard.name, own, direct);
        if (!own.is_solved(settings))
          std::cout << "    NOT SOLVED: " << own.summary() << '\n';
        if (request.verbose)
          own.statistics.print(std::cout);
        std::cout.flush();
      }
    return own.is_solved(settings);
  }

  bool
  compare_all(const Request &request)
  {
    if (is_first_rank())
      std::cout << "problem              unknowns   gosm s  MUMPS s    ratio   "
                   "of CPU\n";
    bool all_are_solved = true;
    for (const HardProblem &hard : request.problems)
      {
        const Model model = hard.model(request.cells.value_or(
          request.is_small ? hard.small_size : hard.full_size));
        all_are_solved &= model.dim == 2 ? compare<2>(hard, model, request) :
                                           compare<3>(hard, model, request);
      }
    return all_are_solved;
  }
} // namespace

int
main(int argc, char **argv)
{
  const std::vector<std::string> words(argv + 1, argv + argc);
  if (std::count(words.begin(), words.end(), "--help") > 0)
    {
      std::cout << help;
      return 0;
    }
  try
    {
      const Request request = read_request(words);
      const dealii::Utilities::MPI::MPI_InitFinalize mpi(
        argc, argv, request.threads);
      return compare_all(request) ? 0 : 1;
    }
  catch (const std::exception &error)
    {
      std::cerr << "hard_benchmark: " << error.what() << '\n';
      return 1;
    }
}
