#ifndef GOSM_INTERNAL_MATRIX_RANKS_H
#define GOSM_INTERNAL_MATRIX_RANKS_H

#include <deal.II/base/index_set.h>

#include <gosm/internal/system_input.h>

// How a matrix of any type is spread over ranks.
namespace gosm::internal
{
  template <typename Matrix>
  MPI_Comm
  communicator_of_matrix(const Matrix & /*matrix*/, Priority<0>)
  {
    return MPI_COMM_SELF;
  }

  template <typename Matrix>
  auto
  communicator_of_matrix(const Matrix &matrix, Priority<1>)
    -> decltype(MPI_Comm(matrix.get_mpi_communicator()))
  {
    return matrix.get_mpi_communicator();
  }

  template <typename Matrix>
  auto
  communicator_of_matrix(const Matrix &matrix, Priority<2>)
    -> decltype(void(matrix.n_block_rows()), MPI_Comm())
  {
    return matrix.n_block_rows() > 0 && matrix.n_block_cols() > 0 ?
             communicator_of_matrix(matrix.block(0, 0), Priority<1>()) :
             MPI_COMM_SELF;
  }

  template <typename Matrix>
  dealii::IndexSet
  owned_rows(const Matrix &matrix, Priority<0>)
  {
    return dealii::complete_index_set(make_assembled_input(matrix).n_rows);
  }

  template <typename Matrix>
  auto
  owned_rows(const Matrix &matrix, Priority<1>)
    -> decltype(dealii::IndexSet(matrix.locally_owned_range_indices()))
  {
    return matrix.locally_owned_range_indices();
  }

  template <typename Matrix>
  auto
  owned_rows(const Matrix &matrix, Priority<2>)
    -> decltype(void(matrix.n_block_rows()), dealii::IndexSet())
  {
    dealii::IndexSet rows(make_assembled_input(matrix).n_rows);
    for (unsigned int b = 0; rows.size() > 0 && b < matrix.n_block_rows(); ++b)
      if (matrix.block(b, b < matrix.n_block_cols() ? b : 0).m() > 0)
        rows.add_indices(
          owned_rows(matrix.block(b, b < matrix.n_block_cols() ? b : 0),
                     Priority<1>()),
          matrix.get_row_indices().block_start(b));
    rows.compress();
    return rows;
  }
} // namespace gosm::internal

#endif
