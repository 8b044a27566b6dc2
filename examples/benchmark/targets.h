#ifndef GOSM_BENCHMARK_TARGETS_H
#define GOSM_BENCHMARK_TARGETS_H

#include "report.h"

namespace benchmark
{
  /**
   * Print each of gosm's goals whose runs are among the @p rows, with the ratio
   * that was measured. Rows of @p other_sizes get no verdict.
   */
  void
  print_targets(const std::vector<Row> &rows, bool other_sizes);
} // namespace benchmark

#endif
