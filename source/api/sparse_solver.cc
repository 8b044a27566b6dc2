#include <gosm/sparse_solver.h>

#include <api/initialize.h>

#include <mutex>

namespace gosm
{
  struct SparseSolver::State
  {
    internal::SolverCore core{internal::SolverCore::Goal::rounding_level};
    size_type            size = 0;
    /** SparseDirectUMFPACK lets several threads solve at once. Here they take
     * turns. */
    std::mutex mutex;
  };

  SparseSolver::SparseSolver()
    : state(std::make_unique<State>())
  {}

  SparseSolver::SparseSolver(SparseSolver &&other) noexcept
    : SparseSolver()
  {
    std::swap(state, other.state);
  }

  SparseSolver &
  SparseSolver::operator=(SparseSolver &&other) noexcept
  {
    std::swap(state, other.state);
    return *this;
  }

  SparseSolver::~SparseSolver() = default;

  void
  SparseSolver::set_up(const internal::AssembledInput &matrix,
                       const bool                      is_real,
                       const MPI_Comm                  communicator,
                       const dealii::IndexSet         &owned,
                       const Options                  &options)
  {
    state->size = 0;
    internal::initialize_on_matrix(
      state->core, communicator, matrix, is_real, owned, options);
    state->size = matrix.n_rows;
  }

  template <int dim>
  void
  SparseSolver::set_up(const dealii::DoFHandler<dim>    &dof_handler,
                       const internal::SystemInput<dim> &input,
                       const Options                    &options)
  {
    gosm::AdditionalData<dim> data;
    static_cast<Options &>(data) = options;
    state->size                  = 0;
    internal::initialize_on_mesh(state->core, {}, dof_handler, data, input);
    state->size = input.assembled.n_rows;
  }

  void
  SparseSolver::solve_for(const internal::VectorAccess &dst,
                          const internal::VectorAccess &src,
                          const Transposition           transposition) const
  {
    // Any method gives way to a direct solve long before this.
    constexpr unsigned int            most_steps = 1000;
    dealii::SolverControl             control(most_steps, 0, false, false);
    const std::lock_guard<std::mutex> lock(state->mutex);
    state->core.solve({dst}, {src}, transposition, control);
  }

  SparseSolver::size_type
  SparseSolver::m() const
  {
    return state->size;
  }

  SparseSolver::size_type
  SparseSolver::n() const
  {
    return state->size;
  }

  const Statistics &
  SparseSolver::statistics() const
  {
    return state->core.statistics();
  }

  /// @cond
  template void
  SparseSolver::set_up(const dealii::DoFHandler<2> &,
                       const internal::SystemInput<2> &,
                       const Options &);
  template void
  SparseSolver::set_up(const dealii::DoFHandler<3> &,
                       const internal::SystemInput<3> &,
                       const Options &);
  /// @endcond
} // namespace gosm
