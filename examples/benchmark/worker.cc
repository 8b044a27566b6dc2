#include "worker.h"

#include <deal.II/base/parameter_handler.h>

#include <dlfcn.h>
#include <gosm/solver.h>

#include <chrono>
#include <fstream>
#include <iostream>
#include <thread>

#include "measure.h"
#include "peers.h"
#include "ranks.h"

namespace benchmark
{
  using namespace dealii;

  namespace
  {
    void
    apply(const Setting &setting, ParameterHandler &prm)
    {
      const std::vector<std::string> path =
        Utilities::split_string_list(setting.name, '/');
      for (std::size_t i = 0; i + 1 < path.size(); ++i)
        prm.enter_subsection(path[i]);
      try
        {
          prm.set(path.empty() ? "" : path.back(), setting.value);
        }
      catch (const ExceptionBase &)
        {
          throw std::invalid_argument("--set " + setting.name + '=' +
                                      setting.value +
                                      ": gosm has no such entry, or it cannot "
                                      "take this value. See doc/options.md.");
        }
      for (std::size_t i = 0; i + 1 < path.size(); ++i)
        prm.leave_subsection();
    }

    void
    choose_options(const Case &job, gosm::Options &options)
    {
      if (job.problem.equation == Equation::elasticity)
        options.elasticity = {pressure_speed, 1};
      if (job.solver.method != Method::gosm)
        {
          options.use_preset(gosm::Preset::paper);
          options.n_subdomains = 16;
        }
      if (job.solver.method == Method::paper_exact)
        {
          options.exchange.max_steps = 0;
          options.exchange.tolerance = tolerance / 100;
          options.exchange.recycle   = false;
        }

      ParameterHandler prm;
      gosm::Options::declare_parameters(prm);
      for (const Setting &setting : job.settings)
        if (!setting.is_for_mumps())
          apply(setting, prm);
      options.parse_parameters(prm);
    }

    void
    record(const gosm::Statistics &statistics, Result &result)
    {
      const double steps    = statistics.outer_steps;
      const auto   per_step = [&](const std::uint64_t count) {
        return static_cast<double>(count) / std::max(steps, 1.);
      };
      result.steps               = steps;
      result.inner_steps         = statistics.inner_steps;
      result.subdomains          = statistics.n_subdomains;
      result.skeleton_size       = statistics.n_skeleton_unknowns;
      result.coarse_size         = statistics.coarse_size;
      result.messages_per_step   = per_step(statistics.traffic.messages);
      result.sent_bytes_per_step = per_step(statistics.traffic.bytes);
      result.reductions_per_step = per_step(statistics.traffic.reductions);
      result.iteration_gb_per_second =
        static_cast<double>(statistics.bytes_per_step) * steps /
        *result.solve_seconds / 1e9;
    }

    template <int dim>
    Result
    solve_with_gosm(const Case         &job,
                    const Problem<dim> &problem,
                    Vectors            &solutions)
    {
      typename gosm::Solver<dim>::AdditionalData data;
      data.wavenumber = problem.wavenumber();
      choose_options(job, data);

      AffineConstraints<Complex> no_constraints;
      no_constraints.close();
      const auto cell_matrix = [&](const typename Problem<dim>::Cell &cell,
                                   FullMatrix<Complex>               &matrix) {
        problem.fill_cell_matrix(cell, matrix);
      };

      SolverControl     control(5000, tolerance); // the loads have norm 1
      gosm::Solver<dim> solver(control, data);
      Result            result;
      result.setup_seconds = seconds_of([&]() {
        solver.initialize(problem.dof_handler(), no_constraints, cell_matrix);
      });
      result.solve_seconds =
        seconds_of([&]() { solver.solve(solutions, problem.loads()); });

      record(solver.statistics(), result);
      if (job.verbose && is_first_rank())
        solver.statistics().print(std::cout);
      return result;
    }

    template <int dim>
    Result
    solve(const Case &job, const Problem<dim> &problem, Vectors &solutions)
    {
      switch (job.solver.method)
        {
          case Method::umfpack:
            {
              const auto matrix = problem.assemble();
              restart_peak_memory();
              return solve_with_umfpack(*matrix, solutions, problem.loads());
            }
          case Method::mumps:
          case Method::mumps_low_rank:
            return solve_with_mumps(
              job, problem.assemble(), solutions, problem.loads());
          default:
            return solve_with_gosm(job, problem, solutions);
        }
    }

    template <int dim>
    Result
    measure(const Case &job)
    {
      const Problem<dim> problem(job);
      Vectors            solutions = problem.loads();
      for (DistributedVector &solution : solutions)
        solution = Complex();
      restart_peak_memory();
      const double base = resident_megabytes();

      Result result         = solve(job, problem, solutions);
      result.peak_megabytes = peak_megabytes();
      result.base_megabytes = base;
      result.unknowns       = problem.dof_handler().n_dofs();
      result.residual       = problem.residual(solutions);
      if (job.solver.method == Method::gosm)
        result.memory_gb_per_second = read_gb_per_second();
      return result;
    }

    void
    check(const Case &job)
    {
      if (job.solver.method == Method::umfpack &&
          Utilities::MPI::n_mpi_processes(MPI_COMM_WORLD) > 1)
        throw std::invalid_argument(
          "UMFPACK runs in one process. Use mpirun -n 1.");
      if ((job.copies & (job.copies - 1)) != 0)
        throw std::invalid_argument("--copies takes a power of two.");
      if (job.problem.shape == Shape::obstacle &&
          (job.copies > 1 || job.degree > 2))
        throw std::invalid_argument(
          "The tetrahedra come in one copy, with degree 1 or 2.");
    }

    void
    prepare_process()
    {
      // OpenBLAS has read its environment already, if it is the BLAS in use.
      if (void *const set_threads =
            dlsym(RTLD_DEFAULT, "openblas_set_num_threads"))
        reinterpret_cast<void (*)(int)>(set_threads)(1);
      // If memory runs out, the kernel should end this process and no other.
      std::ofstream("/proc/self/oom_score_adj") << 1000;
    }

    /** An error may be one rank's alone, while the others wait for that rank.
     */
    void
    abort_all_ranks(const std::string &reason)
    {
      // If all have it, the first rank reports it and ends them meanwhile.
      if (!is_first_rank())
        std::this_thread::sleep_for(std::chrono::seconds(3));
      std::istringstream words(reason);
      std::string        line = error_prefix;
      for (std::string word, space; words >> word; space = " ")
        line.append(space).append(word);
      std::cerr << line + '\n' << std::flush;
      MPI_Abort(MPI_COMM_WORLD, 1);
    }
  } // namespace

  bool
  run_worker(const Case &job, int argc, char **argv)
  {
    const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
    prepare_process();
    try
      {
        check(job);
        const Result result = job.problem.shape == Shape::square ?
                                measure<2>(job) :
                                measure<3>(job);
        if (is_first_rank())
          std::cout << to_line(job, result) << std::endl;
        return result.is_accurate();
      }
    catch (const std::bad_alloc &)
      {
        abort_all_ranks("out of memory");
      }
    catch (const std::exception &error)
      {
        abort_all_ranks(error.what());
      }
    return false;
  }
} // namespace benchmark
