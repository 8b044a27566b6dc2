#ifndef GOSM_SOLVER_FGMRES_H
#define GOSM_SOLVER_FGMRES_H

#include <deal.II/lac/solver_control.h>

#include <gosm/exceptions.h>
#include <gosm/internal/least_squares.h>

#include <complex>
#include <deque>
#include <vector>

namespace gosm
{
  /**
   * Flexible GMRES for deal.II's complex vectors, which deal.II's own does not
   * take. Operator and preconditioner need only `vmult(dst, src)`, and the
   * preconditioner may change from step to step. Success is declared on the
   * true residual only.
   */
  template <typename VectorType>
  class SolverFGMRES
  {
  public:
    /** The options. */
    struct AdditionalData
    {
      /** The number of steps after which the method restarts. */
      unsigned int max_basis_size = 30;
    };

    /** The @p control must outlive the solver. */
    explicit SolverFGMRES(dealii::SolverControl &control,
                          const AdditionalData  &data = AdditionalData())
      : control(control)
      , data(data)
    {
      if (data.max_basis_size == 0)
        throw Error(Cause::invalid_option,
                    "max_basis_size is 0. Set it to 1 or more.");
    }

    /** Solve A x = b from the guess in @p x, or throw NoConvergence. */
    template <typename Operator, typename PreconditionerType>
    void
    solve(const Operator           &A,
          VectorType               &x,
          const VectorType         &b,
          const PreconditionerType &preconditioner)
    {
      if (&x == &b)
        {
          solve(A, x, VectorType(b), preconditioner);
          return;
        }

      basis.clear();
      directions.clear();
      unsigned int step = 0;
      while (true)
        {
          VectorType &residual = entry(basis, 0, b);
          A.vmult(residual, x);
          residual *= Number(-1);
          residual += b;
          const double norm  = residual.l2_norm();
          const auto   state = control.check(step, norm);
          if (state == dealii::SolverControl::success || norm == 0)
            return;
          if (state == dealii::SolverControl::failure)
            throw NoConvergence(step,
                                norm,
                                "Allow more steps, or use a preconditioner "
                                "that is closer to the operator.");
          residual *= Number(1 / norm);
          if (step == 0)
            conjugates_left = product_conjugates_left(residual);
          least_squares.reset(norm);
          extend_basis(A, preconditioner, step);

          const auto coefficients = least_squares.solution();
          for (unsigned int j = 0; j < coefficients.size(); ++j)
            x.add(Number(coefficients[j]), directions[j]);
        }
    }

  private:
    using Number = typename VectorType::value_type;

    static VectorType &
    entry(std::deque<VectorType> &vectors,
          const unsigned int      index,
          const VectorType       &layout)
    {
      if (index == vectors.size())
        vectors.emplace_back().reinit(layout);
      return vectors[index];
    }

    /**
     * deal.II's own vectors conjugate the right factor of a dot product, and
     * its PETSc vectors the left. (i v) * v tells which, for any type.
     */
    bool
    product_conjugates_left(const VectorType &unit_vector)
    {
      VectorType &turned = entry(basis, 1, unit_vector);
      turned             = unit_vector;
      turned *= Number(0, 1);
      return std::imag(turned * unit_vector) < 0;
    }

    template <typename Operator, typename PreconditionerType>
    void
    extend_basis(const Operator           &A,
                 const PreconditionerType &preconditioner,
                 unsigned int             &step)
    {
      for (unsigned int j = 0;; ++j)
        {
          VectorType &direction = entry(directions, j, basis[0]);
          VectorType &w         = entry(basis, j + 1, basis[0]);
          preconditioner.vmult(direction, basis[j]);
          A.vmult(w, direction);

          std::vector<std::complex<double>> column(j + 2);
          for (unsigned int i = 0; i <= j; ++i)
            {
              column[i] = conjugates_left ? basis[i] * w : w * basis[i];
              w.add(Number(-column[i]), basis[i]);
            }
          const double norm     = w.l2_norm();
          column[j + 1]         = norm;
          const double estimate = least_squares.append(column);

          ++step;
          if (j + 1 == data.max_basis_size || norm == 0 ||
              control.check(step, estimate) != dealii::SolverControl::iterate)
            return;
          w *= Number(1 / norm);
        }
    }

    dealii::SolverControl &control;
    const AdditionalData   data;
    std::deque<VectorType> basis;
    std::deque<VectorType> directions;
    internal::LeastSquares least_squares;
    bool                   conjugates_left = false;
  };
} // namespace gosm

#endif
