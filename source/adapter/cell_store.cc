#include <deal.II/dofs/dof_accessor.h>

#include <gosm/cell_matrices.h>

#include <adapter/cell_store.h>
#include <base/fail.h>
#include <base/fingerprint.h>

namespace gosm::internal
{
  namespace
  {
    template <typename Cell>
    std::vector<Dof>
    dof_indices_of(const Cell &cell)
    {
      std::vector<Dof> dofs(cell->get_fe().n_dofs_per_cell());
      cell->get_dof_indices(dofs);
      return dofs;
    }

    template <int dim>
    bool
    is_distributed(const dealii::DoFHandler<dim> &dof_handler)
    {
      return dof_handler.get_fe_collection().size() > 0 &&
             dof_handler.has_active_dofs();
    }

    /** Of all that a cell's matrix depends on, which its numbering is not. */
    template <int dim>
    std::uint64_t
    fingerprint_of_cells(const dealii::DoFHandler<dim> &dof_handler)
    {
      Fingerprint hash;
      for (const auto &vertex : dof_handler.get_triangulation().get_vertices())
        for (unsigned int d = 0; d < dim; ++d)
          hash.add(vertex[d]);
      for (const auto &cell : dof_handler.active_cell_iterators())
        if (cell->is_locally_owned())
          hash.add(cell->level())
            .add(cell->index())
            .add(cell->active_fe_index());
      const auto &elements = dof_handler.get_fe_collection();
      for (unsigned int e = 0; e < elements.size(); ++e)
        hash.add(std::hash<std::string>()(elements[e].get_name()));
      return hash.add(dof_handler.n_dofs()).value();
    }

    template <int dim>
    std::uint64_t
    fingerprint_of_numbering(const dealii::DoFHandler<dim> &dof_handler)
    {
      Fingerprint hash;
      for (const auto &cell : dof_handler.active_cell_iterators())
        if (!cell->is_artificial())
          hash.add(dof_indices_of(cell));
      return hash.value();
    }

    [[noreturn]] void
    fail_on_changed_mesh()
    {
      fail(Cause::invalid_input,
           "The mesh or its degrees of freedom have changed since the first "
           "CellMatrices::add(). Call clear() after each such change, and add "
           "all cells anew.");
    }

    /** The @p place() says whose matrix it is. */
    template <typename Number, typename Place>
    void
    check_added_matrix(const dealii::FullMatrix<Number> &matrix,
                       const std::size_t                 m,
                       const std::size_t                 n,
                       const Place                      &place)
    {
      // A FullMatrix without columns has no rows either.
      if (m * n == 0 ? matrix.m() * matrix.n() > 0 :
                       matrix.m() != m || matrix.n() != n)
        fail(Cause::invalid_input,
             "CellMatrices::add() got a matrix of size ",
             matrix.m(),
             " by ",
             matrix.n(),
             " for ",
             place(),
             ". Give it the size ",
             m,
             " by ",
             n,
             ", a row and a column for each degree of freedom.");
      if (m * n > 0 &&
          !std::all_of(&matrix(0, 0),
                       &matrix(0, 0) + m * n,
                       [](const Number entry) { return is_finite(entry); }))
        fail(Cause::invalid_input,
             "CellMatrices::add() got a NaN or Inf for ",
             place(),
             ". Check the coefficients and the assembly.");
    }
  } // namespace

  template <int dim>
  void
  CellStore<dim>::noting_mistakes(const std::function<void()> &work)
  {
    const std::lock_guard<std::mutex> lock(mutex);
    if (mistake)
      return;
    try
      {
        if (!is_distributed(dof_handler))
          fail(Cause::invalid_input,
               "CellMatrices::add() was called for a DoFHandler without "
               "degrees of freedom. Call distribute_dofs() first.");
        const std::size_t n_cells =
          dof_handler.get_triangulation().n_active_cells();
        if (!mesh)
          {
            matrices.resize(n_cells);
            mesh   = fingerprint_of_cells(dof_handler);
            n_dofs = dof_handler.n_dofs();
          }
        if (matrices.size() != n_cells || n_dofs != dof_handler.n_dofs())
          fail_on_changed_mesh();
        work();
      }
    catch (const Error &error)
      {
        mistake.emplace(error);
      }
  }

  template <int dim>
  void
  CellStore<dim>::check_cell(const Cell &cell, const bool may_be_ghost) const
  {
    if (cell.state() != dealii::IteratorState::valid)
      fail(Cause::invalid_input,
           "CellMatrices::add() got an iterator that points to no cell. Check "
           "at_boundary() before taking a neighbour, and let WorkStream's "
           "worker put its cell into the copy data.");
    if (&cell->get_dof_handler() != &dof_handler)
      fail(Cause::invalid_input,
           "CellMatrices::add() got a cell of another DoFHandler. Loop over "
           "the one that the CellMatrices were constructed with.");
    if (!cell->is_active())
      fail(Cause::invalid_input,
           "CellMatrices::add() got the cell at (",
           cell->center(),
           "), which is not active. Add the terms of its children.");
    if (!cell->is_locally_owned() && !(may_be_ghost && cell->is_ghost()))
      fail(Cause::invalid_input,
           "CellMatrices::add() got the cell at (",
           cell->center(),
           "), which is not locally owned. Add a cell only if it "
           "is_locally_owned(). A ghost is allowed in a term between two "
           "cells.");
  }

  template <int dim>
  template <typename Number>
  void
  CellStore<dim>::add(const Cell                       &row_cell,
                      const Cell                       &column_cell,
                      const dealii::FullMatrix<Number> &matrix,
                      const bool                        allows_ghosts)
  {
    noting_mistakes([&] {
      check_cell(row_cell, allows_ghosts);
      check_cell(column_cell, allows_ghosts);
      const unsigned int n = column_cell->get_fe().n_dofs_per_cell();
      check_added_matrix(matrix, row_cell->get_fe().n_dofs_per_cell(), n, [&] {
        std::ostringstream text;
        text << "the cell at (" << row_cell->center() << ')';
        return text.str();
      });
      has_complex_type |= is_complex<Number>;
      if (row_cell != column_cell || !row_cell->is_locally_owned())
        return add_coupling(
          dof_indices_of(row_cell), dof_indices_of(column_cell), matrix);

      PackedMatrix &packed = matrices[row_cell->active_cell_index()];
      if (packed.empty())
        {
          packed = packer.pack(matrix);
          return;
        }
      if (packed.n_entries() != std::size_t(n) * n)
        fail_on_changed_mesh();
      sum.reinit(n, n, true);
      packed.unpack(sum);
      for (unsigned int i = 0; i < n; ++i)
        for (unsigned int k = 0; k < n; ++k)
          sum(i, k) += matrix(i, k);
      packed = packer.pack(sum);
    });
  }

  template <int dim>
  template <typename Number>
  void
  CellStore<dim>::add(const std::vector<Dof>           &rows,
                      const std::vector<Dof>           &columns,
                      const dealii::FullMatrix<Number> &matrix)
  {
    noting_mistakes([&] {
      for (const std::vector<Dof> *dofs : {&rows, &columns})
        for (const Dof dof : *dofs)
          if (dof >= n_dofs)
            fail(Cause::invalid_input,
                 "CellMatrices::add() got the index ",
                 dof,
                 ", but the DoFHandler has only ",
                 n_dofs,
                 " degrees of freedom. Take the indices from its locally owned "
                 "and ghost cells.");
      check_added_matrix(matrix, rows.size(), columns.size(), [] {
        return "a term between lists of indices";
      });
      has_complex_type |= is_complex<Number>;
      add_coupling(rows, columns, matrix);
    });
  }

  template <int dim>
  template <typename Number>
  void
  CellStore<dim>::add_coupling(std::vector<Dof>                  rows,
                               std::vector<Dof>                  columns,
                               const dealii::FullMatrix<Number> &matrix)
  {
    if (rows.empty() || columns.empty())
      return;
    if (couplings.empty())
      numbering = fingerprint_of_numbering(dof_handler);
    couplings.push_back(
      {std::move(rows), std::move(columns), packer.pack(matrix)});
  }

  template <int dim>
  void
  CellStore<dim>::complete(SystemInput<dim>              &input,
                           const dealii::DoFHandler<dim> &solvers_handler,
                           const Communicator            &comm) const
  {
    if (&solvers_handler != &dof_handler)
      fail(Cause::invalid_input,
           "The CellMatrices belong to another DoFHandler. Construct them with "
           "the one that initialize() gets.");
    if (mistake)
      throw Error(*mistake);
    if (mesh && (!is_distributed(dof_handler) ||
                 *mesh != fingerprint_of_cells(dof_handler) ||
                 (!couplings.empty() &&
                  numbering != fingerprint_of_numbering(dof_handler))))
      fail_on_changed_mesh();
    // A mistake of another rank explains more than a cell that is missing here.
    input.is_real = !comm.any(has_complex_type);

    if (is_distributed(dof_handler))
      for (const auto &cell : dof_handler.active_cell_iterators())
        if (cell->is_locally_owned() &&
            (mesh ? matrices[cell->active_cell_index()].n_entries() : 0) !=
              dealii::Utilities::fixed_power<2, std::size_t>(
                cell->get_fe().n_dofs_per_cell()))
          fail(Cause::invalid_input,
               "The cell at (",
               cell->center(),
               ") was never added to the CellMatrices. Call add() for every "
               "locally owned cell, with zeros if it has no terms.");

    const auto read = [this](const auto &cell, auto &matrix) {
      if (mesh)
        matrices[cell->active_cell_index()].unpack(matrix);
    };
    if (input.is_real)
      input.real_cell = read;
    else
      input.complex_cell = read;
    if (comm.any(!couplings.empty()))
      input.couplings = &couplings;
  }

  template <int dim>
  std::size_t
  CellStore<dim>::bytes() const
  {
    double shares = 0;
    for (const PackedMatrix &matrix : matrices)
      shares += matrix.bytes();
    std::size_t total = sizeof(*this) +
                        matrices.capacity() * sizeof(PackedMatrix) +
                        couplings.capacity() * sizeof(Coupling);
    for (const Coupling &coupling : couplings)
      {
        shares += coupling.matrix.bytes();
        total += (coupling.rows.size() + coupling.columns.size()) * sizeof(Dof);
      }
    return total + static_cast<std::size_t>(shares + packer.bytes());
  }

  template class CellStore<2>;
  template class CellStore<3>;
} // namespace gosm::internal

namespace gosm
{
  template <int dim>
  CellMatrices<dim>::CellMatrices(const dealii::DoFHandler<dim> &dof_handler)
    : implementation(std::make_unique<internal::CellStore<dim>>(dof_handler))
  {}

  template <int dim>
  CellMatrices<dim>::~CellMatrices() = default;

  template <int dim>
  template <typename Number>
  void
  CellMatrices<dim>::add(const Cell                       &cell,
                         const dealii::FullMatrix<Number> &matrix)
  {
    implementation->add(cell, cell, matrix, false);
  }

  template <int dim>
  template <typename Number>
  void
  CellMatrices<dim>::add(const Cell                       &row_cell,
                         const Cell                       &column_cell,
                         const dealii::FullMatrix<Number> &matrix)
  {
    implementation->add(row_cell, column_cell, matrix, true);
  }

  template <int dim>
  template <typename Number>
  void
  CellMatrices<dim>::add(const std::vector<internal::Dof> &rows,
                         const std::vector<internal::Dof> &columns,
                         const dealii::FullMatrix<Number> &matrix)
  {
    implementation->add(rows, columns, matrix);
  }

  template <int dim>
  void
  CellMatrices<dim>::clear()
  {
    implementation =
      std::make_unique<internal::CellStore<dim>>(implementation->dof_handler);
  }

  template <int dim>
  std::size_t
  CellMatrices<dim>::memory_consumption() const
  {
    return implementation->bytes();
  }

  template class CellMatrices<2>;
  template class CellMatrices<3>;

#define GOSM_INSTANTIATE_ADD(dim, Number)                                   \
  template void CellMatrices<dim>::add(const Cell &,                        \
                                       const dealii::FullMatrix<Number> &); \
  template void CellMatrices<dim>::add(                                     \
    const Cell &, const Cell &, const dealii::FullMatrix<Number> &);        \
  template void CellMatrices<dim>::add(const std::vector<internal::Dof> &,  \
                                       const std::vector<internal::Dof> &,  \
                                       const dealii::FullMatrix<Number> &);
  GOSM_INSTANTIATE_ADD(2, double)
  GOSM_INSTANTIATE_ADD(3, double)
  GOSM_INSTANTIATE_ADD(2, internal::Complex)
  GOSM_INSTANTIATE_ADD(3, internal::Complex)
#undef GOSM_INSTANTIATE_ADD
} // namespace gosm
