#ifndef GOSM_BENCHMARK_SELECTION_H
#define GOSM_BENCHMARK_SELECTION_H

#include "catalogue.h"
#include "contenders.h"

namespace benchmark
{
  /** A contender on the cores. */
  struct Run
  {
    Contender    contender;
    unsigned int ranks;
    unsigned int threads;
  };

  /** What the command line asks of a suite. */
  class Selection
  {
  public:
    /** Throws if `--only` has an unknown word. Says which peers are missing. */
    explicit Selection(const Arguments &arguments);

    /** In the order in which they should run. */
    std::vector<Run>
    runs_on(const Problem &problem) const;

    std::vector<Problem> problems;

  private:
    bool
    is_named(const std::string &word) const;

    const Arguments       &arguments;
    std::vector<Contender> chosen;
  };
} // namespace benchmark

#endif
