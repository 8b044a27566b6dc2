#include "contenders.h"

#include <deal.II/lac/sparse_direct.h>

#include <gosm/solver.h>
#include <gosm/sparse_solver.h>

#include <iostream>

#include "options.h"
#include "peers.h"
#include "systems.h"

namespace benchmark
{
  using namespace dealii;

  namespace
  {
    void
    record(const gosm::Statistics &statistics, Trial &trial)
    {
      Row         &row   = trial.row;
      const double steps = std::max(statistics.outer_steps, 1U);
      row.set("steps", statistics.outer_steps);
      row.set("inner_steps", statistics.inner_steps);
      row.set("subdomains", statistics.n_subdomains);
      row.set("skeleton_size", statistics.n_skeleton_unknowns);
      row.set("coarse_size", statistics.coarse_size);
      row.set("messages_per_step", statistics.traffic.messages / steps);
      row.set("sent_bytes_per_step", statistics.traffic.bytes / steps);
      row.set("reductions_per_step", statistics.traffic.reductions / steps);
      if (statistics.local_solve_seconds > 0)
        row.set("local_gb_per_second",
                statistics.local_solve_bytes / statistics.local_solve_seconds /
                  1e9);
      row.values["method"]  = gosm::to_string(statistics.method);
      std::string &attempts = row.values["attempts"];
      for (const gosm::Attempt &attempt : statistics.attempts)
        attempts += (attempts.empty() ? "" : "+") +
                    gosm::to_string(attempt.method) + ':' +
                    std::to_string(attempt.steps);
      if (trial.arguments.verbose && is_first_rank())
        statistics.print(std::cout);
    }

    enum class Input
    {
      matrix,
      cell_matrices
    };

    using Choice = std::function<void(gosm::Options &)>;

    template <int dim>
    void
    run_gosm(Trial &trial, const Choice &choose, const Input input)
    {
      const MeshedSystem<dim> system =
        meshed_system<dim>(trial.problem, trial.arguments.cache);
      gosm::AdditionalData<dim> data = system.data;
      data.callables_are_thread_safe = true; // They only read.
      choose(data);
      apply_settings(trial.arguments.settings, data);

      gosm::CellMatrices<dim> cells(system.dof_handler);
      if (input == Input::cell_matrices)
        {
          const auto matrices = system.cell_matrices();
          for (const auto &cell : system.dof_handler.active_cell_iterators())
            if (cell->is_locally_owned())
              cells.add(cell, matrices[cell->active_cell_index()]);
          const std::size_t bytes =
            Utilities::MPI::sum(cells.memory_consumption(), MPI_COMM_WORLD);
          if (trial.arguments.verbose && is_first_rank())
            std::cout
              << "Input:    " << bytes << " bytes of cell matrices, "
              << system.matrix.memory_consumption() +
                   system.matrix.get_sparsity_pattern().memory_consumption()
              << " of the matrix and its pattern\n";
        }

      SolverControl     control(500, tolerance * system.rhs.l2_norm());
      gosm::Solver<dim> solver(control, data);
      trial.measure(
        system.matrix,
        system.rhs,
        [&] {
          if (input == Input::cell_matrices)
            solver.initialize(system.dof_handler, system.constraints, cells);
          else
            solver.initialize(
              system.dof_handler, system.constraints, system.matrix);
        },
        [&](Vectors &x, const Vectors &b) { solver.solve(x, b); },
        [&] { record(solver.statistics(), trial); });
    }

    auto
    gosm_with(const Choice &choose, const Input input = Input::matrix)
    {
      return [=](Trial &trial) {
        if (trial.problem.dim() == 2)
          run_gosm<2>(trial, choose, input);
        else
          run_gosm<3>(trial, choose, input);
      };
    }

    void
    defaults(gosm::Options & /*options*/)
    {}

    void
    direct(gosm::Options &options)
    {
      options.n_subdomains = 1;
    }

    Choice
    only(const gosm::IterativeMethod method)
    {
      return [=](gosm::Options &options) {
        options.method             = method;
        options.fallback           = gosm::Toggle::off;
        options.allow_direct_solve = false;
      };
    }

    /** For a class with the interface of SparseDirectUMFPACK. */
    template <typename Solver>
    void
    from_matrix_alone(Trial &trial)
    {
      const StoredSystem system(trial.problem, trial.arguments.cache);
      Solver             solver;
      constexpr bool is_umfpack = std::is_same_v<Solver, SparseDirectUMFPACK>;
      trial.measure(
        system.matrix,
        system.rhs,
        [&] { solver.initialize(system.matrix); },
        [&](Vectors &x, const Vectors &b) {
          for (std::size_t s = 0; s < b.size(); ++s)
            if constexpr (is_umfpack) // Its vmult() takes real vectors only.
              solver.solve(x[s] = b[s]);
            else
              solver.vmult(x[s], b[s]);
        },
        [&] {
          if constexpr (!is_umfpack)
            record(solver.statistics(), trial);
        });
    }

    auto
    peer(const MakeFactors &make_factors, const Variant variant)
    {
      return [=](Trial &trial) { run_peer(trial, make_factors, variant); };
    }
  } // namespace

  std::vector<Contender>
  contenders()
  {
    using gosm::IterativeMethod;
    constexpr Layouts both    = Layouts::both;
    constexpr Layouts threads = Layouts::threads;
    constexpr Layouts ranks   = Layouts::ranks;
    return {
      {"gosm", "gosm", both, gosm_with(defaults)},
      {"schwarz", "methods", both, gosm_with(only(IterativeMethod::schwarz))},
      {"balancing",
       "methods",
       both,
       gosm_with(only(IterativeMethod::balancing))},
      {"compression",
       "methods",
       both,
       gosm_with(only(IterativeMethod::compression))},
      {"direct", "methods", both, gosm_with(direct)},
      {"cells", "methods", both, gosm_with(defaults, Input::cell_matrices)},
      {"sparse-solver",
       "methods",
       threads,
       from_matrix_alone<gosm::SparseSolver>},
      {"pardiso-single", "peers", threads, peer(pardiso, Variant::single)},
      {"pardiso-double", "peers", threads, peer(pardiso, Variant::full)},
      {"mumps-low-rank", "peers", ranks, peer(mumps, Variant::low_rank)},
      {"mumps-single", "peers", ranks, peer(mumps, Variant::single)},
      {"mumps-double", "peers", ranks, peer(mumps, Variant::full)},
      {"mumps-amf", "peers", ranks, peer(mumps, Variant::minimum_fill)},
      {"umfpack", "others", threads, from_matrix_alone<SparseDirectUMFPACK>}};
  }
} // namespace benchmark
