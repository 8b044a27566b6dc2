#include "worker.h"


#include <gosm/solver.h>

#include <chrono>
#include <fstream>
#include <iostream>
#include <thread>

#include "measure.h"
#include "meshes.h"
#include "options.h"
#include "peers.h"
#include "ranks.h"

namespace benchmark
{
  using namespace dealii;

  namespace
  {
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

      apply_settings(job.settings, options);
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
      result.threads             = statistics.n_threads;
      result.method              = gosm::to_string(statistics.method);
      for (const gosm::Attempt &attempt : statistics.attempts)
        result.attempts += (result.attempts.empty() ? "" : "+") +
                           gosm::to_string(attempt.method) + ':' +
                           std::to_string(attempt.steps);

      // After a change of method the steps have read different factors.
      if (result.is_direct())
        return;
      result.iteration_gb_per_second =
        static_cast<double>(statistics.bytes_per_step) * steps /
        *result.solve_seconds / 1e9;
      if (statistics.local_solve_seconds > 0)
        result.local_gb_per_second =
          static_cast<double>(statistics.local_solve_bytes) /
          statistics.local_solve_seconds / 1e9;
    }

    template <int dim>
    Result
    solve_with_gosm(const Case         &job,
                    const Problem<dim> &problem,
                    Batch              &first,
                    Batch              &further)
    {
      typename gosm::Solver<dim>::AdditionalData data;
      data.wavenumber                = problem.wavenumber();
      data.callables_are_thread_safe = true; // The callables only read.
      if (job.problem.ball)
        data.local_wavenumber = [&](const typename Problem<dim>::Cell &cell) {
          const Material material =
            material_of(job.problem, cell->material_id());
          return problem.wavenumber() *
                 std::sqrt(material.beta / material.alpha).real();
        };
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
        seconds_of([&]() { solver.solve(first.solutions, first.loads); });

      record(solver.statistics(), result);
      if (job.verbose && is_first_rank())
        solver.statistics().print(std::cout);

      if (!further.loads.empty())
        {
          result.further_solve_seconds = seconds_of(
            [&]() { solver.solve(further.solutions, further.loads); });
          if (const std::string last =
                gosm::to_string(solver.statistics().method);
              last != result.method)
            result.method += '/' + last;
        }
      return result;
    }

    template <int dim>
    Result
    solve(const Case         &job,
          const Problem<dim> &problem,
          Batch              &first,
          Batch              &further)
    {
      switch (job.solver.method)
        {
          case Method::umfpack:
            {
              const auto matrix = problem.assemble();
              restart_peak_memory();
              return solve_with_umfpack(*matrix, first, further);
            }
          case Method::mumps:
          case Method::mumps_low_rank:
            return solve_with_mumps(job, problem.assemble(), first, further);
          default:
            return solve_with_gosm(job, problem, first, further);
        }
    }

    template <int dim>
    Result
    measure(const Case &job)
    {
      const Problem<dim> problem(job);
      Batch              first(problem.loads());
      Batch              further(problem.further_loads());
      restart_peak_memory();
      const double base = resident_megabytes();

      Result result         = solve(job, problem, first, further);
      result.peak_megabytes = peak_megabytes();
      result.base_megabytes = base;
      result.unknowns       = problem.dof_handler().n_dofs();
      result.threads        = result.threads.value_or(job.threads);
      result.residual       = problem.residual(first);
      if (const double other = problem.residual(further);
          std::isnan(other) || other > *result.residual)
        result.residual = other;
      if (job.solver.method == Method::gosm)
        result.memory_gb_per_second = read_gb_per_second(job.threads);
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
      if (job.problem.has_tetrahedra() && (job.copies > 1 || job.degree > 2))
        throw std::invalid_argument(
          "The tetrahedra come in one copy, with degree 1 or 2.");
      if (job.copies > 1 &&
          (job.problem.ball || job.problem.load == Load::scattered))
        throw std::invalid_argument(std::string(job.problem.name) +
                                    " comes in one copy.");
    }

    void
    prepare_process(const Case &job)
    {
      prepare_threads(job.threads, job.solver.is_gosm() ? 1 : job.threads);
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
    const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, job.threads);
    try
      {
        check(job);
        prepare_process(job);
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
