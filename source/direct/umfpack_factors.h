#ifndef GOSM_DIRECT_UMFPACK_FACTORS_H
#define GOSM_DIRECT_UMFPACK_FACTORS_H

#include <direct/sparse_factors.h>

namespace gosm::internal
{
  /** Factors by UMFPACK, on one rank and in double precision. */
  std::unique_ptr<SparseFactors>
  make_umfpack_factors(const char *name);
} // namespace gosm::internal

#endif
