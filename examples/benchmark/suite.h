#ifndef GOSM_BENCHMARK_SUITE_H
#define GOSM_BENCHMARK_SUITE_H

#include "arguments.h"

namespace benchmark
{
  /** A case, and how the driver starts it. */
  struct Run
  {
    Case         job;
    unsigned int ranks;
    /** How often it runs, for the median. */
    unsigned int repeat;
  };

  /** One system and the solvers that are compared on it. */
  struct Entry
  {
    std::string name;
    /** The ratios refer to the first, which is gosm on one source. */
    std::vector<Run> runs;
    /** Whether `--only` has left that first run in. */
    bool has_reference = true;
  };

  /** The entries that the command line asks for, the most important first. */
  std::vector<Entry>
  make_suite(const Arguments &arguments);
} // namespace benchmark

#endif
