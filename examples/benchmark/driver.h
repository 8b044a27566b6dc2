#ifndef GOSM_BENCHMARK_DRIVER_H
#define GOSM_BENCHMARK_DRIVER_H

#include "arguments.h"

namespace benchmark
{
  /** Returns whether gosm, with default options, has solved every problem. */
  bool
  run_suite(const Arguments &arguments);
} // namespace benchmark

#endif
