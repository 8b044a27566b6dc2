#ifndef GOSM_BENCHMARK_PROBLEM_H
#define GOSM_BENCHMARK_PROBLEM_H

#include <deal.II/dofs/dof_handler.h>

#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/sparse_matrix.h>

#include <memory>

#include "forms.h"

namespace benchmark
{
  using DistributedVector = dealii::LinearAlgebra::distributed::Vector<Complex>;

  /** One vector for each source. */
  using Vectors = std::vector<DistributedVector>;

  /** Right-hand sides that are solved for in one call, and their solutions. */
  struct Batch
  {
    explicit Batch(const Vectors &loads);

    const Vectors &loads;
    /** Zero at first. */
    Vectors solutions;
  };

  /** The sum of this rank's cell matrices, in the global numbering. */
  struct AssembledMatrix
  {
    dealii::SparsityPattern       pattern;
    dealii::SparseMatrix<Complex> entries;
  };

  /**
   * A complex symmetric system on MPI_COMM_WORLD, with cells of size 1 at the
   * walls. It has no constraints.
   */
  template <int dim>
  class Problem
  {
  public:
    using Cell = typename Forms<dim>::Cell;

    /** Meshes, numbers, and computes the cell matrices. Collective. */
    explicit Problem(const Case &job);

    double
    wavenumber() const;

    const dealii::DoFHandler<dim> &
    dof_handler() const;

    /** The right-hand sides, each of norm 1. */
    const Vectors &
    loads() const;

    /** Another source if the case times a further solve, and else none. */
    const Vectors &
    further_loads() const;

    /** Copy the matrix of a locally owned cell into the sized @p matrix. */
    void
    fill_cell_matrix(const Cell                  &cell,
                     dealii::FullMatrix<Complex> &matrix) const;

    std::unique_ptr<AssembledMatrix>
    assemble() const;

    /** The largest relative residual, from the cell matrices. Collective. */
    double
    residual(const Batch &batch) const;

  private:
    void
    compute_cell_matrices(Forms<dim> &forms);

    /** These two put one source into each vector. */
    void
    add_gaussians(Forms<dim> &forms, Vectors &ghosted) const;

    void
    add_scattered_loads(Vectors &ghosted) const;

    void
    compute_loads(Forms<dim> &forms);

    /** Call `action(indices, matrix)` for each locally owned cell. */
    template <typename Action>
    void
    for_each_cell(const Action &action) const;

    const Case                                                 job;
    const unsigned int                                         degree;
    const std::unique_ptr<dealii::Triangulation<dim>>          triangulation;
    dealii::DoFHandler<dim>                                    dofs;
    std::shared_ptr<const dealii::Utilities::MPI::Partitioner> ghosted_layout;
    Vectors                                                    right_hand_sides;
    Vectors further_right_hand_sides;

    /** The distinct cell matrices, one after the other. A grid has few. */
    std::vector<Complex> matrix_entries;
    /** Which of them each active cell has. */
    std::vector<unsigned int> matrix_of_cell;
  };
} // namespace benchmark

#endif
