#ifndef GOSM_DIRECT_MULTIFRONTAL_FACTORS_H
#define GOSM_DIRECT_MULTIFRONTAL_FACTORS_H

#include <direct/dense_kernels.h>
#include <direct/sparse_factors.h>

namespace gosm::internal
{
  /**
   * gosm's own factorisation: multifrontal, with threshold pivoting. A pivot
   * that is unstable anywhere in its front is left to the front's parent.
   * Objects may work side by side, and a large matrix uses parallel_for().
   */
  std::unique_ptr<SparseFactors>
  make_multifrontal_factors(const char *name,
                            VectorPath  path = available_vector_paths().back());
} // namespace gosm::internal

#endif
