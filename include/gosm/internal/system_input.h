#ifndef GOSM_INTERNAL_SYSTEM_INPUT_H
#define GOSM_INTERNAL_SYSTEM_INPUT_H

#include <deal.II/base/types.h>

#include <deal.II/dofs/dof_handler.h>

#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/block_sparse_matrix.h>
#include <deal.II/lac/full_matrix.h>
#include <deal.II/lac/sparse_matrix.h>

#include <gosm/exceptions.h>

#include <complex>
#include <functional>
#include <type_traits>
#include <utility>
#include <vector>

namespace gosm
{
  template <int dim>
  class CellMatrices;
}

// Erases the types of the user's matrix and constraints, so that the library
// is compiled once. Nothing in gosm::internal is part of the interface.
namespace gosm::internal
{
  using Complex = std::complex<double>;
  using Dof     = dealii::types::global_dof_index;
  using DofRow  = std::vector<std::pair<Dof, Complex>>;

  using EpetraIndex = std::conditional_t<sizeof(Dof) == 8, long long, int>;

  template <typename Number>
  inline constexpr bool is_real = std::is_floating_point_v<Number>;

  struct ConstraintInput
  {
    std::function<bool()> is_closed;
    // Whether the object can answer for this degree of freedom.
    std::function<bool(Dof)> covers;
    // Whether it is constrained; if so, its entries are appended to the row.
    std::function<bool(Dof, DofRow &)> read;
    // One more than the largest constrained index.
    std::function<Dof()> extent;
  };

  struct AssembledInput
  {
    Dof n_rows    = 0;
    Dof n_columns = 0;
    // Whether several threads may read rows at once.
    bool is_thread_safe = false;

    std::function<bool(Dof)>           stores_row;
    std::function<void(Dof, DofRow &)> read_row;
  };

  template <int dim>
  class CellStore;
  struct Coupling;

  template <int dim>
  struct SystemInput
  {
    using Cell = typename dealii::DoFHandler<dim>::active_cell_iterator;

    bool            is_real = false;
    ConstraintInput constraints;

    // Exactly one of these three is set.
    AssembledInput assembled;
    std::function<void(const Cell &, dealii::FullMatrix<Complex> &)>
      complex_cell;
    std::function<void(const Cell &, dealii::FullMatrix<double> &)> real_cell;

    // If set, it fills in the rest once the ranks can agree on `is_real`.
    const CellStore<dim> *store = nullptr;
    // Null unless some rank has terms between cells.
    const std::vector<Coupling> *couplings = nullptr;
  };

  template <typename Number>
  std::true_type
  is_serial_matrix(const dealii::SparseMatrix<Number> *);

  template <typename Number>
  std::true_type
  is_serial_matrix(const dealii::BlockSparseMatrix<Number> *);

  std::false_type
  is_serial_matrix(const void *);

  template <typename Number>
  ConstraintInput
  make_constraint_input(const dealii::AffineConstraints<Number> &constraints)
  {
    ConstraintInput input;
    input.is_closed = [&constraints] {
      return constraints.n_constraints() == 0 || constraints.is_closed();
    };
    input.covers = [&constraints](const Dof dof) {
      return constraints.n_constraints() == 0 ||
             constraints.can_store_line(dof);
    };
    input.read = [&constraints](const Dof dof, DofRow &row) {
      if (constraints.n_constraints() == 0 || !constraints.is_constrained(dof))
        return false;
      for (const auto &[master, weight] :
           *constraints.get_constraint_entries(dof))
        row.emplace_back(master, Complex(weight));
      return true;
    };
    input.extent = [&constraints] {
      Dof extent = 0;
      for (const auto &line : constraints.get_lines())
        extent = std::max<Dof>(extent, line.index + 1);
      return extent;
    };
    return input;
  }

  // Of several overloads, the one with the highest priority that compiles wins.
  template <int level>
  struct Priority : Priority<level - 1>
  {};

  template <>
  struct Priority<0>
  {};

  template <typename Matrix>
  bool
  stores_row(const Matrix & /*matrix*/, const Dof /*row*/, Priority<0>)
  {
    return true;
  }

  template <typename Matrix>
  auto
  stores_row(const Matrix &matrix, const Dof row, Priority<1>)
    -> decltype(matrix.in_local_range(row))
  {
    return matrix.in_local_range(row);
  }

  template <typename Matrix>
  auto
  stores_row(const Matrix &matrix, const Dof row, Priority<2>)
    -> decltype(matrix.trilinos_matrix().MyGRID(0))
  {
    return matrix.trilinos_matrix().MyGRID(static_cast<EpetraIndex>(row));
  }

  template <typename Matrix>
  auto
  stores_row(const Matrix &matrix, const Dof row, Priority<3>)
    -> decltype(matrix.n_block_cols() > 0)
  {
    const auto [block_row, local_row] =
      matrix.get_row_indices().global_to_local(row);
    return stores_row(matrix.block(block_row, 0), local_row, Priority<2>());
  }

  template <typename Matrix>
  void
  append_row(const Matrix &matrix, const Dof row, DofRow &entries, Priority<0>)
  {
    const auto end = matrix.end(row);
    for (auto entry = matrix.begin(row); entry != end; ++entry)
      entries.emplace_back(entry->column(), Complex(entry->value()));
  }

  // To find a row's end, PETSc's iterators search all empty rows after it.
  template <typename Matrix>
  auto
  append_row(const Matrix &matrix, const Dof row, DofRow &entries, Priority<1>)
    -> decltype(void(matrix.row_length(row)))
  {
    const auto n_entries = matrix.row_length(row);
    if (n_entries == 0)
      return;
    const std::size_t end = entries.size() + n_entries;
    for (auto entry = matrix.begin(row);; ++entry)
      {
        entries.emplace_back(entry->column(), Complex(entry->value()));
        if (entries.size() == end)
          return;
      }
  }

  // The iterators of a Trilinos matrix fail if a rank's rows have gaps.
  template <typename Matrix>
  auto
  append_row(const Matrix &matrix, const Dof row, DofRow &entries, Priority<2>)
    -> decltype(void(matrix.trilinos_matrix().MyGRID(0)))
  {
    const auto &epetra    = matrix.trilinos_matrix();
    int         n_entries = 0;
    double     *values    = nullptr;
    int        *columns   = nullptr;
    if (epetra.ExtractMyRowView(epetra.LRID(static_cast<EpetraIndex>(row)),
                                n_entries,
                                values,
                                columns) != 0)
      throw Error(Cause::invalid_input,
                  "A row of the Trilinos matrix cannot be read. Call "
                  "compress() after assembling.");
    for (int e = 0; e < n_entries; ++e)
      entries.emplace_back(static_cast<Dof>(epetra.GCID64(columns[e])),
                           values[e]);
  }

  // Block iterators cannot stop at the end of a rank's rows: go by blocks.
  template <typename Matrix>
  auto
  append_row(const Matrix &matrix, const Dof row, DofRow &entries, Priority<3>)
    -> decltype(void(matrix.n_block_cols()))
  {
    const auto [block_row, local_row] =
      matrix.get_row_indices().global_to_local(row);
    for (unsigned int b = 0; b < matrix.n_block_cols(); ++b)
      {
        const std::size_t first = entries.size();
        // A block without columns may have no rows either.
        if (matrix.get_column_indices().block_size(b) > 0)
          append_row(
            matrix.block(block_row, b), local_row, entries, Priority<2>());
        for (std::size_t e = first; e < entries.size(); ++e)
          entries[e].first += matrix.get_column_indices().block_start(b);
      }
  }

  // PETSc lends out one row at a time, and of other types nothing is known.
  template <typename Matrix>
  bool
  allows_threads(const Matrix & /*matrix*/, Priority<0>)
  {
    return decltype(is_serial_matrix(std::declval<const Matrix *>()))::value;
  }

  template <typename Matrix>
  auto
  allows_threads(const Matrix &matrix, Priority<1>)
    -> decltype(matrix.trilinos_matrix().MyGRID(0))
  {
    return true;
  }

  template <typename Matrix>
  auto
  allows_threads(const Matrix &matrix, Priority<2>)
    -> decltype(matrix.n_block_cols() > 0)
  {
    return matrix.n_block_rows() > 0 && matrix.n_block_cols() > 0 &&
           allows_threads(matrix.block(0, 0), Priority<1>());
  }

  template <typename Matrix>
  AssembledInput
  make_assembled_input(const Matrix &matrix)
  {
    AssembledInput input;

    bool has_pattern = true;
    if constexpr (decltype(is_serial_matrix(&matrix))::value)
      has_pattern = !matrix.empty();
    input.n_rows         = has_pattern ? matrix.m() : 0;
    input.n_columns      = has_pattern ? matrix.n() : 0;
    input.is_thread_safe = allows_threads(matrix, Priority<2>());
    input.stores_row     = [&matrix](const Dof row) {
      return stores_row(matrix, row, Priority<3>());
    };
    input.read_row = [&matrix](const Dof row, DofRow &entries) {
      append_row(matrix, row, entries, Priority<3>());
    };
    return input;
  }

  template <int dim, typename Number, typename System>
  SystemInput<dim>
  make_system_input(const dealii::AffineConstraints<Number> &constraints,
                    System                                  &system)
  {
    using Cell = typename SystemInput<dim>::Cell;

    SystemInput<dim> input;
    input.constraints = make_constraint_input(constraints);
    if constexpr (std::is_same_v<std::remove_const_t<System>,
                                 CellMatrices<dim>>)
      input.store = &system.store();
    else if constexpr (std::is_invocable_v<System &,
                                           const Cell &,
                                           dealii::FullMatrix<Complex> &>)
      input.complex_cell = std::ref(system);
    else if constexpr (std::is_invocable_v<System &,
                                           const Cell &,
                                           dealii::FullMatrix<double> &>)
      {
        input.real_cell = std::ref(system);
        input.is_real   = true;
      }
    else
      {
        input.assembled = make_assembled_input(system);
        input.is_real   = is_real<typename System::value_type>;
      }
    return input;
  }
} // namespace gosm::internal

#endif
