#ifndef GOSM_CELL_MATRICES_H
#define GOSM_CELL_MATRICES_H

#include <gosm/internal/system_input.h>

#include <memory>

namespace gosm
{
  /**
   * Collects a system from the loop that assembles it, in place of a matrix:
   * @code
   * gosm::CellMatrices<dim> cells(dof_handler);
   * for (const auto &cell : dof_handler.active_cell_iterators())
   *   if (cell->is_locally_owned())
   *     {
   *       ...
   *       cells.add(cell, cell_matrix);
   *     }
   * solver.initialize(dof_handler, constraints, cells);
   * @endcode
   *
   * Give the matrices as they are: gosm applies the constraints. Their `Number`
   * is `double` or `std::complex<double>`. If all are `double`, the system is a
   * real one, and may be the real form.
   *
   * Nothing here is collective, and several threads may add at once. A mistake
   * in add() is reported by the solver's `initialize()`, which can tell all
   * ranks.
   */
  template <int dim>
  class CellMatrices
  {
  public:
    /** An active cell. Active and filtered iterators convert to this type. */
    using Cell = typename dealii::DoFHandler<dim>::cell_iterator;

    /** The @p dof_handler need have no mesh or unknowns before add(). */
    explicit CellMatrices(const dealii::DoFHandler<dim> &dof_handler);
    ~CellMatrices();

    /**
     * Add to the matrix of a locally owned @p cell. Each such cell that has
     * unknowns must be given at least once.
     */
    template <typename Number>
    void
    add(const Cell &cell, const dealii::FullMatrix<Number> &matrix);

    /**
     * Add a term whose test functions (rows) are those of @p row_cell, and
     * whose trial functions are those of @p column_cell, such as a DG flux.
     * Either may be a ghost. Add it on one rank only.
     *
     * A system with terms between cells is solved by compression or directly.
     */
    template <typename Number>
    void
    add(const Cell                       &row_cell,
        const Cell                       &column_cell,
        const dealii::FullMatrix<Number> &matrix);

    /**
     * The same between any degrees of freedom that this rank's constraints
     * cover, such as those of an `FEInterfaceValues` or of a port.
     */
    template <typename Number>
    void
    add(const std::vector<dealii::types::global_dof_index> &rows,
        const std::vector<dealii::types::global_dof_index> &columns,
        const dealii::FullMatrix<Number>                   &matrix);

    /**
     * Free all matrices, for another frequency or another mesh. A solver does
     * not need them after its `initialize()`.
     */
    void
    clear();

    /** The bytes that this rank holds. */
    std::size_t
    memory_consumption() const;

    /// @cond
    const internal::CellStore<dim> &
    store() const
    {
      return *implementation;
    }
    /// @endcond

  private:
    std::unique_ptr<internal::CellStore<dim>> implementation;
  };
} // namespace gosm

#endif
