#include "trial.h"

#include <deal.II/lac/solver_control.h>

#include <dlfcn.h>
#ifdef __GLIBC__
#  include <malloc.h>
#endif

#include <fstream>
#include <future>
#include <iostream>
#include <thread>

#include "contenders.h"
#include "systems.h"

namespace benchmark
{
  namespace
  {
    namespace MPI = dealii::Utilities::MPI;

    /** The wall time from a common start until the last rank has done @p work.
     */
    double
    seconds_of(const std::function<void()> &work)
    {
      MPI_Barrier(MPI_COMM_WORLD);
      const double start = MPI_Wtime();
      work();
      return MPI::max(MPI_Wtime() - start, MPI_COMM_WORLD);
    }

    double
    total_megabytes(const std::string &key)
    {
      std::ifstream status("/proc/self/status");
      for (std::string line; std::getline(status, line);)
        if (line.rfind(key, 0) == 0)
          return MPI::sum(std::stod(line.substr(key.size())) * 1024 / 1e6,
                          MPI_COMM_WORLD);
      throw std::runtime_error("/proc/self/status has no " + key +
                               " line. Memory can only be measured on Linux.");
    }

    /** Return freed memory to the system, and let the peak start from here. */
    void
    restart_peak_memory()
    {
#ifdef __GLIBC__
      malloc_trim(0);
#endif
      // Where the kernel refuses this, the peak includes the assembly.
      std::ofstream("/proc/self/clear_refs") << "5";
    }

    /** Ends the process if it lives too long, as no solver can be interrupted.
     */
    class Watchdog
    {
    public:
      Watchdog(const double seconds, Row row)
      {
        row.values["status"] = "stopped";
        row.set("stopped_after_seconds", seconds);
        // The launcher ends the other ranks.
        if (is_first_rank())
          thread = std::thread(
            [seconds, line = row.to_line(), end = done.get_future()] {
              if (end.wait_for(std::chrono::duration<double>(seconds)) ==
                  std::future_status::ready)
                return;
              std::cout << line << std::endl;
              std::_Exit(1);
            });
      }

      ~Watchdog()
      {
        done.set_value();
        if (thread.joinable())
          thread.join();
      }

    private:
      std::promise<void> done;
      std::thread        thread;
    };

    /** Source 0 is @p rhs. The others differ from it in their phases. */
    Vector
    source(const Vector &rhs, const unsigned int number)
    {
      Vector b = rhs;
      for (std::size_t i = 0; i < b.size(); ++i)
        b[i] *= std::polar(1., 0.37 * number * i * i);
      return b;
    }

    /** Relative to the right-hand sides. Unlike std::max, this keeps a NaN. */
    double
    largest_residual(const Matrix &matrix, const Vectors &x, const Vectors &b)
    {
      double largest = 0;
      for (std::size_t s = 0; s < b.size() && is_first_rank(); ++s)
        {
          Vector residual(b[s].size());
          matrix.vmult(residual, x[s]);
          residual -= b[s];
          const double relative = residual.l2_norm() / b[s].l2_norm();
          if (std::isnan(relative) || relative > largest)
            largest = relative;
        }
      return MPI::sum(largest, MPI_COMM_WORLD);
    }

    std::string
    on_one_line(const std::string &text)
    {
      std::istringstream words(text);
      std::string        line;
      for (std::string word; words >> word;)
        line += (line.empty() ? "" : " ") + word;
      return line;
    }

    void
    run(Trial &trial)
    {
      const Arguments &arguments = trial.arguments;
      if (arguments.prepare)
        {
          trial.row.set("unknowns",
                        store_system(trial.problem, arguments.cache));
          trial.row.values["status"] = "ok";
          return;
        }

      for (const Contender &contender : contenders())
        if (contender.name == arguments.solver)
          {
            if (contender.layouts == Layouts::threads &&
                MPI::n_mpi_processes(MPI_COMM_WORLD) > 1)
              throw std::invalid_argument(
                contender.name + " runs in one process. Use mpirun -n 1.");
            // OpenBLAS has read its environment already, if it is the BLAS in
            // use.
            if (void *const set =
                  dlsym(RTLD_DEFAULT, "openblas_set_num_threads"))
              reinterpret_cast<void (*)(int)>(set)(
                contender.is_gosm() ? 1 : arguments.threads);
            store_system(trial.problem, arguments.cache);
            contender.run(trial);
            return;
          }
      throw std::invalid_argument("There is no solver '" + arguments.solver +
                                  "'. See --help.");
    }

    /** An error may be one rank's alone, while the others wait for that rank.
     */
    void
    abort_all_ranks(const std::string &reason)
    {
      // If all have it, the first rank reports it and ends them meanwhile.
      if (!is_first_rank())
        std::this_thread::sleep_for(std::chrono::seconds(3));
      std::cerr << error_prefix + on_one_line(reason) + '\n' << std::flush;
      MPI_Abort(MPI_COMM_WORLD, 1);
    }
  } // namespace

  Trial::Trial(const Arguments &arguments)
    : arguments(arguments)
    , problem(problem_named(arguments.problem, arguments))
    , row{{{"problem", problem.name}, {"solver", arguments.solver}}}
  {}

  void
  Trial::measure(const Matrix                                          &matrix,
                 const Vector                                          &rhs,
                 const std::function<void()>                           &set_up,
                 const std::function<void(Vectors &, const Vectors &)> &solve,
                 const std::function<void()> &describe)
  {
    Vectors b;
    while (b.size() < arguments.sources)
      b.push_back(source(rhs, b.size()));
    Vectors x(b.size(), Vector(rhs.size()));
    // An iteration that gives up leaves its best iterate, which is then judged.
    const auto time_solve = [&] {
      return seconds_of([&] {
        try
          {
            solve(x, b);
          }
        catch (const dealii::SolverControl::NoConvergence &error)
          {
            if (arguments.verbose && is_first_rank())
              std::cout << on_one_line(error.what()) << std::endl;
          }
      });
    };

    row.set("unknowns", rhs.size());
    restart_peak_memory();
    row.set("base_megabytes", total_megabytes("VmRSS:"));
    {
      const Watchdog watchdog(arguments.timeout_seconds, row);
      row.set("setup_seconds", seconds_of(set_up));
      row.set("solve_seconds", time_solve());
    }
    row.set("peak_megabytes", total_megabytes("VmHWM:"));
    describe();

    // The solvers sum in another order, so their residual differs by rounding.
    constexpr double bound    = 1.001 * tolerance;
    const double     residual = largest_residual(matrix, x, b);
    row.set("residual", residual);
    row.values["status"] =
      residual <= bound ? "ok" : "failed: the residual is above the tolerance";
    if (!arguments.further || !row.is_solved())
      return;

    b                    = {source(rhs, arguments.sources)};
    x                    = {Vector(rhs.size())};
    const double seconds = time_solve();
    if (largest_residual(matrix, x, b) <= bound)
      row.set("further_solve_seconds", seconds);
  }

  bool
  run_worker(const Arguments &arguments, int argc, char **argv)
  {
    Trial                       trial(arguments);
    const MPI::MPI_InitFinalize mpi(argc, argv, arguments.threads);
    // If memory runs out, the kernel should end this process and no other.
    std::ofstream("/proc/self/oom_score_adj") << 1000;
    try
      {
        run(trial);
        if (is_first_rank())
          std::cout << trial.row.to_line() << std::endl;
      }
    catch (const std::bad_alloc &)
      {
        abort_all_ranks("out of memory");
      }
    catch (const std::exception &error)
      {
        abort_all_ranks(error.what());
      }
    return trial.row.is_solved();
  }
} // namespace benchmark
