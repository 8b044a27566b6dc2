#ifndef GOSM_BENCHMARK_TARGETS_H
#define GOSM_BENCHMARK_TARGETS_H

#include "report.h"

namespace benchmark
{
  /**
   * Print each goal of the suite @p size whose runs are among the @p rows, with
   * what was measured. Rows of @p other_sizes get no verdict.
   */
  void
  print_targets(const std::vector<Row> &rows, Size size, bool other_sizes);
} // namespace benchmark

#endif
