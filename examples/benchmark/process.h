#ifndef GOSM_BENCHMARK_PROCESS_H
#define GOSM_BENCHMARK_PROCESS_H

#include "arguments.h"
#include "row.h"

namespace benchmark
{
  /**
   * Start this program as a worker with these further @p words, and wait for
   * its row. If it prints none, the status says why.
   */
  Row
  start_worker(const Arguments                &arguments,
               unsigned int                    ranks,
               unsigned int                    threads,
               const std::vector<std::string> &words);
} // namespace benchmark

#endif
