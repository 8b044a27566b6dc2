#ifndef GOSM_BENCHMARK_DRIVER_H
#define GOSM_BENCHMARK_DRIVER_H

#include "arguments.h"

namespace benchmark
{
  /**
   * Run a suite, each case in processes of its own, and report. A peer that
   * fails is a result; the return value says whether all runs of gosm
   * succeeded.
   */
  bool
  run_suite(const Arguments &arguments);
} // namespace benchmark

#endif
