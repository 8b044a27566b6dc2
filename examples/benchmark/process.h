#ifndef GOSM_BENCHMARK_PROCESS_H
#define GOSM_BENCHMARK_PROCESS_H

#include <string>
#include <vector>

namespace benchmark
{
  /** How a child process ended, and what it wrote to both of its streams. */
  struct Outcome
  {
    /** As a shell reports it: 128 plus the number, after a signal. */
    int                      exit_code = 0;
    std::vector<std::string> lines;
  };

  /** Run @p command, without a shell, and wait. Throws if it cannot start. */
  Outcome
  run_process(std::vector<std::string> command);
} // namespace benchmark

#endif
