#ifndef GOSM_BENCHMARK_WORKER_H
#define GOSM_BENCHMARK_WORKER_H

#include "case.h"

namespace benchmark
{
  /** Start MPI, run @p job and print its line. Returns whether it was solved.
   */
  bool
  run_worker(const Case &job, int argc, char **argv);
} // namespace benchmark

#endif
