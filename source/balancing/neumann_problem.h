#ifndef GOSM_BALANCING_NEUMANN_PROBLEM_H
#define GOSM_BALANCING_NEUMANN_PROBLEM_H

#include <balancing/faces.h>
#include <balancing/swept_matrix.h>

namespace gosm::internal
{
  /**
   * One subdomain's equation S u = f + C μ. Its coarse values are given: Cᵀu on
   * the faces, which the forces μ hold, and then u on the wires. Vectors hold
   * the sorted traces.
   */
  template <typename Number>
  class NeumannProblem
  {
  public:
    using Dense = Matrix<Number>;

    /** Invert S on the faces, and give each face its block of S. */
    void
    factorize(Dense schur, bool is_symmetric);

    /** Hold the modes that the faces have now. */
    void
    constrain();

    /** Change between an unsymmetric S and Sᵀ, with the same modes. */
    void
    transpose();

    /** Their blocks of the inverse of S, while the coarse values are held. */
    void
    give_green_to_faces();

    /** N. */
    Dense
    coarse_matrix() const;

    /**
     * Solve with coarse values of zero for this side's share of the @p
     * residual, whose wires are shared out already, and write the @p
     * coarse_load.
     */
    void
    begin_solve(const Dense &residual, View<Complex> coarse_load);

    /** This side's share of that solution, once it has @p coarse_values. */
    Dense
    end_solve(View<const Complex> coarse_values);

    std::size_t
    bytes() const;

    SortedTraces<Number> traces;

  private:
    /** Set the forces from H⁻¹. */
    void
    set_forces(const Dense &inverse);

    /** Cᵀx. */
    Dense
    modes_of(const Dense &x) const;

    /** M = [-G, X; Y, N₀], where G inverts S on the faces. */
    SweptMatrix<Number> swept;
    bool                symmetric = false;
    /** M C, and MᵀC unless it is the same. */
    std::array<Dense, 2> responses;
    /** H⁻¹ [I, CᵀX] with H = CᵀG C: the forces for unit coarse values. */
    Dense forces;

    /** Between the two halves of a solve: M f, and -μ. */
    Dense swept_load;
    Dense reaction;
  };
} // namespace gosm::internal

#endif
