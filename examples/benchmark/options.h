#ifndef GOSM_BENCHMARK_OPTIONS_H
#define GOSM_BENCHMARK_OPTIONS_H

#include <gosm/options.h>

#include "arguments.h"

namespace benchmark
{
  /** Apply those @p settings that are gosm's. Throws if one is wrong. */
  void
  apply_settings(const std::vector<Setting> &settings, gosm::Options &options);
} // namespace benchmark

#endif
