#ifndef GOSM_BALANCING_NEUMANN_PROBLEM_H
#define GOSM_BALANCING_NEUMANN_PROBLEM_H

#include <balancing/faces.h>
#include <balancing/panel_matrix.h>

namespace gosm::internal
{
  /**
   * One subdomain's equation S u = f with given coarse values: the modes of its
   * faces, and then its wires. Vectors hold the sorted traces.
   *
   * Side 0 belongs to the matrix and side 1 to its transpose. A symmetric
   * matrix needs only the first.
   */
  template <typename Number>
  class NeumannProblem
  {
  public:
    using Dense = Matrix<Number>;

    NeumannProblem() = default;

    /** Invert S on the faces, and give each face its blocks. */
    NeumannProblem(const Dense          &schur,
                   SortedTraces<Number> &traces,
                   bool                  symmetric);

    /** Hold the faces' modes too, and return the coarse matrix N. */
    Dense
    constrain(const SortedTraces<Number> &traces);

    /**
     * The solution on the faces, with coarse values of zero, for this side's
     * share of the @p residual; and that share's @p coarse_load. The wires of
     * the residual are shared out already.
     */
    Dense
    solve(const SortedTraces<Number> &traces,
          const Dense                &residual,
          View<Complex>               coarse_load) const;

    /** This side's share of a @p solution, once it has @p coarse_values. */
    Dense
    complete(const SortedTraces<Number> &traces,
             Dense                       solution,
             View<const Complex>         coarse_values) const;

    std::size_t
    bytes() const
    {
      return green.bytes() + bases[0].bytes() + bases[1].bytes();
    }

  private:
    Index n_sides = 1;
    /** G, the inverse of S while the coarse values so far are held at zero. */
    PanelMatrix<Number> green;
    /** Ψ: on the faces, the solutions without a load for unit coarse values. */
    std::array<Dense, 2> bases;
    /** N of the wires alone, until constrain(). */
    Dense wire_matrix;
  };
} // namespace gosm::internal

#endif
