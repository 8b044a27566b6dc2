#ifndef GOSM_SPARSE_SOLVER_H
#define GOSM_SPARSE_SOLVER_H

#include <deal.II/lac/sparsity_pattern.h>

#include <gosm/exceptions.h>
#include <gosm/internal/compatibility.h>
#include <gosm/internal/matrix_ranks.h>
#include <gosm/internal/vector_access.h>
#include <gosm/statistics.h>

#include <memory>

namespace gosm
{
  /**
   * The inverse of any square sparse matrix, with the interface of deal.II's
   * `SparseDirectUMFPACK`.
   *
   * @code
   * gosm::SparseSolver solver;
   * solver.initialize(system_matrix);
   * solver.vmult(solution, system_rhs);
   * @endcode
   *
   * The matrix is real or complex, in blocks or not, and of deal.II, Trilinos
   * or PETSc. If it is distributed, all functions and the destructor are
   * collective. Whichever method gosm chooses, answers are refined until their
   * residuals are rounding errors, like a direct solver's.
   *
   * A singular matrix throws an Error with Cause::singular_matrix: from
   * initialize() if a pivot is zero, and otherwise from a solve that has no
   * solution.
   */
  class SparseSolver : public compatibility::Observable
  {
  public:
    /** The type of m() and n(). */
    using size_type = dealii::types::global_dof_index;

    /** None of these options has to be set. */
    using AdditionalData = Options;

    /** It has no matrix yet. */
    SparseSolver();
    /** The @p other is left without a matrix. */
    SparseSolver(SparseSolver &&other) noexcept;
    /** The @p other gets this one's matrix. */
    SparseSolver &
    operator=(SparseSolver &&other) noexcept;
    /** Collective, if the matrix is distributed. */
    ~SparseSolver() override;

    /** It does nothing, as in deal.II. */
    void
    initialize(const dealii::SparsityPattern & /*pattern*/)
    {}

    /**
     * Factorise the @p matrix, which is not referred to afterwards. If it has
     * the last one's pattern, that one's analysis is kept.
     */
    template <typename Matrix>
    void
    initialize(const Matrix &matrix, const AdditionalData &data = {})
    {
      set_up(internal::make_assembled_input(matrix),
             internal::is_real<typename Matrix::value_type>,
             internal::communicator_of_matrix(matrix, internal::Priority<2>()),
             internal::owned_rows(matrix, internal::Priority<2>()),
             data);
    }

    /**
     * The same with hints, which make it faster: the @p dof_handler that the
     * matrix belongs to, and the @p wavenumber if it is that of a wave
     * equation. Hints that do not fit the matrix are ignored.
     */
    template <typename Matrix, int dim, int spacedim>
    void
    initialize(
      const Matrix                                             &matrix,
      [[maybe_unused]] const dealii::DoFHandler<dim, spacedim> &dof_handler,
      [[maybe_unused]] const double                             wavenumber = 0,
      const AdditionalData                                     &data       = {})
    {
      if constexpr (dim > 1 && dim == spacedim)
        if (const dealii::AffineConstraints<double> none; try_to_set_up(
              dof_handler,
              wavenumber,
              internal::make_system_input<dim>(none, matrix),
              internal::communicator_of_matrix(matrix, internal::Priority<2>()),
              data))
          return;
      initialize(matrix, data);
    }

    /** Another name for initialize(). */
    template <typename Matrix>
    void
    factorize(const Matrix &matrix)
    {
      initialize(matrix);
    }

    /** dst = A⁻¹ src. A real matrix takes complex vectors too. */
    template <typename VectorType>
    void
    vmult(VectorType &dst, const VectorType &src) const
    {
      apply(dst, src, Transposition::none);
    }

    /** dst = A⁻ᵀ src, without conjugation. */
    template <typename VectorType>
    void
    Tvmult(VectorType &dst, const VectorType &src) const
    {
      apply(dst, src, Transposition::transpose);
    }

    /** Solve in place, with A or with Aᵀ. */
    template <typename VectorType>
    void
    solve(VectorType &rhs_and_solution, const bool transpose = false) const
    {
      apply(rhs_and_solution,
            rhs_and_solution,
            transpose ? Transposition::transpose : Transposition::none);
    }

    /** Factorise the @p matrix, and solve in place. */
    template <typename Matrix,
              typename VectorType,
              typename = typename VectorType::value_type>
    void
    solve(const Matrix &matrix,
          VectorType   &rhs_and_solution,
          const bool    transpose = false)
    {
      initialize(matrix);
      solve(rhs_and_solution, transpose);
    }

    /** The number of the matrix's rows; 0 before initialize(). */
    size_type
    m() const;

    /** The number of its columns. */
    size_type
    n() const;

    /**
     * Sizes, steps, times and memory of the last initialize() and solve. A tiny
     * matrix goes straight to UMFPACK, and has no phases or attempts.
     */
    const Statistics &
    statistics() const;

  private:
    template <typename VectorType>
    void
    apply(VectorType         &dst,
          const VectorType   &src,
          const Transposition transposition) const
    {
      // SparseDirectUMFPACK assigns src to dst, and so gives it its size.
      if (dst.size() != src.size())
        dst.reinit(src);
      solve_for(
        internal::for_writing(dst), internal::for_reading(src), transposition);
    }

    void
    set_up(const internal::AssembledInput &matrix,
           bool                            is_real,
           MPI_Comm                        communicator,
           const dealii::IndexSet         &owned,
           const Options                  &options);

    template <int dim>
    bool
    try_to_set_up(const dealii::DoFHandler<dim>    &dof_handler,
                  double                            wavenumber,
                  const internal::SystemInput<dim> &input,
                  MPI_Comm                          communicator,
                  const Options                    &options);

    void
    solve_for(const internal::VectorAccess &dst,
              const internal::VectorAccess &src,
              Transposition                 transposition) const;

    struct State;
    std::unique_ptr<State> state;
  };
} // namespace gosm

#endif
