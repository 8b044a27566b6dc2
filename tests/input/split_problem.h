#ifndef GOSM_TESTS_INPUT_SPLIT_PROBLEM_H
#define GOSM_TESTS_INPUT_SPLIT_PROBLEM_H

#include <adapter/elements.h>
#include <adapter/read_problem.h>
#include <splitting/assemble_system.h>
#include <support/problem.h>

namespace tests
{
  namespace core = gosm::internal;

  /** The steps of initialize() that come before any method. */
  template <int dim>
  class SplitProblem
  {
  public:
    /** Collective. @p matrix may be a cell callable. */
    template <typename Number, typename Matrix>
    SplitProblem(const Problem<dim, Number>      &problem,
                 const gosm::AdditionalData<dim> &data,
                 const Matrix                    &matrix)
      : input(core::make_system_input<dim>(problem.constraints, matrix))
    {
      comm.guard([&] {
        user = core::read_problem(
          comm,
          problem.mappings,
          problem.dof_handler,
          data,
          input,
          core::possible_pairings(problem.dof_handler, data, input.is_real)[0]);
        const core::Problem &read = user.problem;
        decomposition.emplace(
          *read.layout,
          read.mesh,
          *read.forms,
          core::partition_cells(read.mesh, data.n_subdomains, data.partitioner),
          core::Traces::on_interfaces);
        system.emplace(*read.layout, *decomposition);
        scaling = core::assemble_system(*system, read, data.time_convention);
      });
    }

    /** -A x on the owned free unknowns, for a fixed rough x. Collective. */
    core::Vectors
    probe() const
    {
      const core::Layout &layout = system->layout;
      core::Vectors       x(layout.n_local(), 1);
      for (core::Index u = 0; u < layout.n_owned(); ++u)
        x(u) = std::polar(1., 1e3 * std::sqrt(layout.global_index(u)));
      core::Vectors r;
      comm.guard(
        [&] { system->residual(r, x, core::Vectors(layout.n_local(), 1)); });
      r.resize(layout.n_owned(), 1);
      return r;
    }

    const core::Communicator           comm{MPI_COMM_WORLD};
    const core::SystemInput<dim>       input;
    core::UserProblem                  user;
    std::optional<core::Decomposition> decomposition;
    std::optional<core::SplitSystem>   system;
    core::Scaling                      scaling;
  };
} // namespace tests

#endif
