#ifndef GOSM_BASE_TRIANGLES_H
#define GOSM_BASE_TRIANGLES_H

#include <base/matrix.h>

namespace gosm::internal
{
  // BLAS and LAPACK on triangular and symmetric matrices.

  /** a = a u, for an upper triangular @p u. */
  template <typename T>
  void
  multiply_by_triangle(View<T> a, View<const std::common_type_t<T>> u);

  /** Invert an upper triangular matrix whose diagonal is one. */
  template <typename T>
  void
  invert_unit_triangle(View<T> u);

  /** Add aᵀ a to the lower triangle of @p gram. */
  template <typename Real>
  void
  add_gram_matrix(View<Real> gram, View<const std::common_type_t<Real>> a);

  /**
   * Replace a symmetric matrix, given by its lower triangle, by its
   * eigenvectors. Returns the eigenvalues, which ascend; none if that fails.
   */
  template <typename Real>
  std::vector<Real>
  diagonalize(Matrix<Real> &a);
} // namespace gosm::internal

#endif
