#ifndef GOSM_BENCHMARK_MEASURE_H
#define GOSM_BENCHMARK_MEASURE_H

#include <mpi.h>

#include <functional>

namespace benchmark
{
  // All functions here are collective over MPI_COMM_WORLD, and give every rank
  // the same value.

  /** The wall time from a common start until the last rank has done @p work. */
  double
  seconds_of(const std::function<void()> &work);

  /** Return freed memory to the system, and let the peak start from here. */
  void
  restart_peak_memory();

  /** The resident memory now, summed over the ranks. */
  double
  resident_megabytes();

  /** Each rank's peak of resident memory, summed over the ranks. */
  double
  peak_megabytes();

  /** How fast all ranks, each in @p n_threads, read arrays that no cache holds.
   */
  double
  read_gb_per_second(unsigned int n_threads);

  /** Set OpenBLAS's threads. Throws if this process has fewer cores. */
  void
  prepare_threads(unsigned int n_threads, unsigned int n_blas_threads);
} // namespace benchmark

#endif
