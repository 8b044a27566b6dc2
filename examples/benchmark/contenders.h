#ifndef GOSM_BENCHMARK_CONTENDERS_H
#define GOSM_BENCHMARK_CONTENDERS_H

#include <functional>
#include <string>
#include <vector>

namespace benchmark
{
  class Trial;

  /** How a solver can use the cores. */
  enum class Layouts
  {
    threads,
    ranks,
    both
  };

  /** A solver in one configuration. */
  struct Contender
  {
    std::string name;
    /** "gosm", "methods" for its variants, "peers", or "others". */
    std::string group;
    Layouts     layouts;
    /** Solves the trial's problem through Trial::measure(). Collective. */
    std::function<void(Trial &)> run;

    bool
    is_gosm() const
    {
      return group == "gosm" || group == "methods";
    }
  };

  /** gosm with default options first, and the peers with the likely fastest
   * first. */
  std::vector<Contender>
  contenders();
} // namespace benchmark

#endif
