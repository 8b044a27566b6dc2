#ifndef GOSM_DIRECT_SCHUR_COMPLEMENT_H
#define GOSM_DIRECT_SCHUR_COMPLEMENT_H

#include <direct/sparse_factors.h>

namespace gosm::internal
{
  /**
   * What remains of a matrix on its last @p n_kept unknowns, once the
   * multifrontal method has eliminated the others in their order. The @p matrix
   * has the precision of @p Real.
   */
  template <typename Real>
  Matrix<std::complex<Real>>
  schur_complement(const Triplets &matrix, Index n_kept, const char *name);
} // namespace gosm::internal

#endif
