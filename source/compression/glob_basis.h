#ifndef GOSM_COMPRESSION_GLOB_BASIS_H
#define GOSM_COMPRESSION_GLOB_BASIS_H

#include <compression/schur_block.h>

namespace gosm::internal
{
  /**
   * The bases Z₀ of the rows and Z₁ of the columns in which a glob's block is
   * Z₀ᵀ A Z₁ = J. J is the identity, or for a real symmetric A has signs on its
   * diagonal. The result is [H₀ r₀ H₁ r₁ j], or [H r j] if A is symmetric, in
   * one block that ranks can exchange. Row i of the upper Hessenberg matrix H
   * is row rᵢ of Z, and j is the diagonal of J. It is empty if A is nearly
   * singular.
   */
  template <typename Number>
  Matrix<Number>
  scaling_bases(const CompressionContext<Number> &context,
                const Matrix<Number>             &a);

  /**
   * Real orthonormal columns V that are each of one sign in J, with first those
   * whose couplings exceed the @p tolerance. @p gram is the lower triangle of
   * Re(CᴴC) for the couplings C. The result is [V j k]: j has the columns'
   * signs, and k is one for those first columns. It is empty if all are kept.
   */
  template <typename Real>
  Matrix<Real>
  compressing_basis(const Matrix<Real>      &gram,
                    const std::vector<Real> &signs,
                    double                   tolerance);
} // namespace gosm::internal

#endif
