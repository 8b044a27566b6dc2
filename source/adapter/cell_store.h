#ifndef GOSM_ADAPTER_CELL_STORE_H
#define GOSM_ADAPTER_CELL_STORE_H

#include <gosm/internal/system_input.h>

#include <adapter/couplings.h>
#include <parallel/communicator.h>

#include <mutex>
#include <optional>

namespace gosm::internal
{
  /**
   * What a CellMatrices object holds. One rank alone cannot throw without a
   * hang, so add() only notes the first mistake, and complete() throws it.
   */
  template <int dim>
  class CellStore
  {
  public:
    using Cell = typename dealii::DoFHandler<dim>::cell_iterator;

    explicit CellStore(const dealii::DoFHandler<dim> &dof_handler)
      : dof_handler(dof_handler)
    {}

    template <typename Number>
    void
    add(const Cell                       &row_cell,
        const Cell                       &column_cell,
        const dealii::FullMatrix<Number> &matrix,
        bool                              allows_ghosts);

    template <typename Number>
    void
    add(const std::vector<Dof>           &rows,
        const std::vector<Dof>           &columns,
        const dealii::FullMatrix<Number> &matrix);

    /** Check the matrices, and let @p input refer to them. Collective. */
    void
    complete(SystemInput<dim>              &input,
             const dealii::DoFHandler<dim> &solvers_handler,
             const Communicator            &comm) const;

    std::size_t
    bytes() const;

    const dealii::DoFHandler<dim> &dof_handler;

  private:
    /** Run @p work under the lock, and note its Error. */
    void
    noting_mistakes(const std::function<void()> &work);

    void
    check_cell(const Cell &cell, bool may_be_ghost) const;

    template <typename Number>
    void
    add_coupling(std::vector<Dof>                  rows,
                 std::vector<Dof>                  columns,
                 const dealii::FullMatrix<Number> &matrix);

    /** By active cell index. */
    std::vector<PackedMatrix> matrices;
    std::vector<Coupling>     couplings;
    bool                      has_complex_type = false;
    std::optional<Error>      mistake;
    /** Fingerprints, from the first add() and from the first coupling. */
    std::optional<std::uint64_t> mesh;
    std::uint64_t                numbering = 0;
    /** The mesh's unknowns at the first add(). */
    Dof n_dofs = 0;

    std::mutex                  mutex;
    MatrixPacker                packer;
    dealii::FullMatrix<Complex> sum;
  };
} // namespace gosm::internal

#endif
