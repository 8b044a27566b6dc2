#include <gosm/sparse_solver.h>

#include <api/initialize.h>
#include <api/parameters.h>
#include <api/tiny_system.h>
#include <parallel/runtime.h>

#include <mutex>
#include <optional>

namespace gosm
{
  namespace
  {
    using internal::Complex;
    using internal::Dof;
    using internal::VectorAccess;

    /** The real or the imaginary part of a complex @p vector, for reading. */
    VectorAccess
    part_of(const VectorAccess &vector, const bool is_imaginary)
    {
      VectorAccess part = vector;
      part.is_real      = true;
      part.read = [&vector, is_imaginary](const std::vector<Dof> &indices,
                                          Complex *const          values) {
        vector.read(indices, values);
        for (std::size_t i = 0; i < indices.size(); ++i)
          values[i] = is_imaginary ? values[i].imag() : values[i].real();
      };
      return part;
    }
  } // namespace

  struct SparseSolver::State
  {
    /** Forget the last matrix, and tell whether this one is tiny and done. */
    bool
    starts_tiny(const internal::AssembledInput &matrix,
                const bool                      matrix_is_real,
                const MPI_Comm                  communicator,
                const Options                  &options)
    {
      static const std::uint64_t defaults = internal::fingerprint(Options());
      size                                = 0;
      is_real                             = matrix_is_real;
      has_hints                           = false;
      is_tiny                             = false;
      if (communicator != MPI_COMM_SELF || options.memory_limit > 0 ||
          internal::fingerprint(options) != defaults)
        return false;
      try
        {
          is_tiny = tiny.factorize(matrix, is_real);
        }
      catch (const std::exception &)
        {
          // The core meets the same fault, and reports it.
          return false;
        }
      if (is_tiny)
        {
          core.emplace(goal);
          size = matrix.n_rows;
        }
      return is_tiny;
    }

    void
    leave_tiny()
    {
      internal::initialize_on_matrix(*core,
                                     MPI_COMM_SELF,
                                     tiny.matrix(),
                                     is_real,
                                     dealii::complete_index_set(size),
                                     {});
      is_tiny = false;
    }

    void
    solve(const std::vector<VectorAccess> &dst,
          const std::vector<VectorAccess> &src,
          const Transposition              transposition)
    {
      // Any method gives way to a direct solve long before this.
      constexpr unsigned int most_steps = 1000;
      dealii::SolverControl  control(most_steps, 0, false, false);
      core->solve(dst, src, transposition, control);
    }

    void
    solve_by_parts(const VectorAccess &dst,
                   const VectorAccess &src,
                   const Transposition transposition)
    {
      std::vector<VectorAccess> parts = {part_of(dst, false),
                                         part_of(dst, true)};
      std::vector<Complex>      sum;
      parts[0].write = [&](const std::vector<Dof> &indices,
                           const Complex          *values) {
        sum.assign(values, values + indices.size());
      };
      parts[1].write = [&](const std::vector<Dof> &indices,
                           const Complex          *values) {
        for (std::size_t i = 0; i < indices.size(); ++i)
          sum[i].imag(values[i].real());
        dst.write(indices, sum.data());
      };
      solve(parts, {part_of(src, false), part_of(src, true)}, transposition);
    }

    static constexpr auto goal = internal::SolverCore::Goal::rounding_level;

    std::optional<internal::SolverCore> core{std::in_place, goal};
    internal::TinySystem                tiny;
    size_type                           size      = 0;
    bool                                is_real   = false;
    bool                                has_hints = false;
    bool                                is_tiny   = false;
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
    if (state->starts_tiny(matrix, is_real, communicator, options))
      return;
    internal::initialize_on_matrix(
      *state->core, communicator, matrix, is_real, owned, options);
    state->size = matrix.n_rows;
  }

  template <int dim>
  bool
  SparseSolver::try_to_set_up(const dealii::DoFHandler<dim>    &dof_handler,
                              const double                      wavenumber,
                              const internal::SystemInput<dim> &input,
                              const MPI_Comm                    communicator,
                              const Options                    &options)
  {
    if (state->starts_tiny(
          input.assembled, input.is_real, communicator, options))
      return true;
    if (dof_handler.get_fe_collection().size() == 0 ||
        !internal::have_same_ranks(
          communicator,
          compatibility::communicator_of(dof_handler.get_triangulation())))
      return false;

    gosm::AdditionalData<dim> data;
    static_cast<Options &>(data) = options;
    data.wavenumber              = wavenumber;
    try
      {
        internal::initialize_on_mesh(
          *state->core, {}, dof_handler, data, input);
      }
    catch (const Error &)
      {
        // All ranks come here, maybe for different causes. If the matrix itself
        // is at fault, it fails again without the hints.
        return false;
      }
    state->size      = input.assembled.n_rows;
    state->has_hints = true;
    return true;
  }

  void
  SparseSolver::solve_for(const internal::VectorAccess &dst,
                          const internal::VectorAccess &src,
                          const Transposition           transposition) const
  {
    const std::lock_guard<std::mutex> lock(state->mutex);
    if (state->is_tiny && state->tiny.solve(dst, src, transposition))
      return;
    if (state->is_tiny)
      state->leave_tiny();
    // With hints, a real matrix may have been read as a complex one.
    if (state->has_hints && state->is_real && !src.is_real)
      state->solve_by_parts(dst, src, transposition);
    else
      state->solve({dst}, {src}, transposition);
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
    return state->is_tiny ? state->tiny.statistics : state->core->statistics();
  }

  /// @cond
  template bool
  SparseSolver::try_to_set_up(const dealii::DoFHandler<2> &,
                              double,
                              const internal::SystemInput<2> &,
                              MPI_Comm,
                              const Options &);
  template bool
  SparseSolver::try_to_set_up(const dealii::DoFHandler<3> &,
                              double,
                              const internal::SystemInput<3> &,
                              MPI_Comm,
                              const Options &);
  /// @endcond
} // namespace gosm
