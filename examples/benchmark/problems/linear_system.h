#ifndef GOSM_PROBLEMS_LINEAR_SYSTEM_H
#define GOSM_PROBLEMS_LINEAR_SYSTEM_H

#include <deal.II/base/index_set.h>

#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/full_matrix.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/lac/vector.h>

#include "model.h"

#include <map>
#include <memory>

namespace gosm_problems
{
  using Dof = dealii::types::global_dof_index;

  template <typename Number>
  Number
  narrow(const Complex z)
  {
    if constexpr (std::is_same_v<Number, double>)
      return z.real();
    else
      return z;
  }

  struct CellSystem
  {
    std::vector<Dof>            dofs;
    dealii::FullMatrix<Complex> matrix;
    std::vector<Complex>        load;
  };

  /** One rank's part of a system. In the real form all its numbers are real. */
  struct Contributions
  {
    MPI_Comm                           communicator = MPI_COMM_SELF;
    dealii::IndexSet                   owned;
    dealii::AffineConstraints<Complex> constraints;
    /** For MatrixTools::apply_boundary_values(). */
    std::map<Dof, Complex> boundary_values;
    /** By active cell index; empty for cells of other ranks. */
    std::vector<CellSystem> cells;
  };

  /**
   * The whole system on every rank. It is the input for serial matrix types,
   * and the reference that judges a solution without any code of gosm.
   */
  template <typename Number>
  class LinearSystem
  {
  public:
    using Vector = dealii::Vector<Number>;

    /** Collective. */
    void
    reinit(const Model &model, const Contributions &contributions);

    /** The norm of b - A x; for the cell forms, without constrained rows. */
    double
    residual(const Vector &x, const Vector &b) const;

    /** UMFPACK's solution. Collective. */
    Vector
    direct_solution(const Vector &b) const;

    /** The relative distance from UMFPACK's solution. Collective. */
    double
    error(const Vector &x, const Vector &b) const;

    /** Right-hand sides of about the size of `rhs`, which is number 0. */
    Vector
    another_rhs(unsigned int number) const;

    /** Add up the ranks' copies. Collective. */
    void
    sum(Vector &vector) const;

    dealii::AffineConstraints<Number> constraints;
    dealii::SparsityPattern           pattern;
    dealii::SparseMatrix<Number>      matrix;
    Vector                            rhs;
    /** Zero, but for what apply_boundary_values() writes. */
    Vector guess;

  private:
    void
    make_pattern(const Contributions &contributions);

    void
    add_cells(const Model &model, const Contributions &contributions);

    void
    apply_boundary_values(const Model         &model,
                          const Contributions &contributions);

    void
    sum(std::vector<Number> &values) const;

    MPI_Comm communicator = MPI_COMM_SELF;
    /** Nonzero for constrained rows. */
    Vector is_constrained;
    bool   judges_constrained_rows = true;
  };
} // namespace gosm_problems

#endif
