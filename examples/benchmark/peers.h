#ifndef GOSM_BENCHMARK_PEERS_H
#define GOSM_BENCHMARK_PEERS_H

#include "problem.h"

namespace benchmark
{
  // The peers fill in times and steps. They are collective.

  Result
  solve_with_umfpack(const AssembledMatrix &matrix,
                     Vectors               &solutions,
                     const Vectors         &loads);

  /** Frees @p matrix once it is in MUMPS's format. Only in a build with MUMPS.
   */
  Result
  solve_with_mumps(const Case                      &job,
                   std::unique_ptr<AssembledMatrix> matrix,
                   Vectors                         &solutions,
                   const Vectors                   &loads);
} // namespace benchmark

#endif
