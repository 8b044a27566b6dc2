#ifndef GOSM_BENCHMARK_PEERS_H
#define GOSM_BENCHMARK_PEERS_H

#include "problem.h"

namespace benchmark
{
  // The peers fill in times and steps. They are collective. The further
  // batch, which may be empty, is solved with the same factors.

  Result
  solve_with_umfpack(const AssembledMatrix &matrix,
                     Batch                 &first,
                     Batch                 &further);

  /** Frees @p matrix once it is in MUMPS's format. Only in a build with MUMPS.
   */
  Result
  solve_with_mumps(const Case                      &job,
                   std::unique_ptr<AssembledMatrix> matrix,
                   Batch                           &first,
                   Batch                           &further);
} // namespace benchmark

#endif
