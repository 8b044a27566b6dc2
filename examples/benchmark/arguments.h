#ifndef GOSM_BENCHMARK_ARGUMENTS_H
#define GOSM_BENCHMARK_ARGUMENTS_H

#include "case.h"

namespace benchmark
{
  enum class Size
  {
    quick,
    full,
    scaling,
    targets,
    physics,
    large
  };

  /** The command line. */
  struct Arguments
  {
    bool help   = false;
    bool worker = false;

    /** The worker's case. The driver hands on its settings and threads. */
    Case job;

    Size                     size  = Size::quick;
    unsigned int             ranks = 2;
    std::vector<std::string> only;
    /** Replaces the cell count of every entry. */
    std::optional<unsigned int> cells;
    unsigned int                timeout_seconds = 1800;
    /** The runs of each case. Unset: three if there are targets, else one. */
    std::optional<unsigned int> repeat;
    /** Replaces that number for the peers. */
    std::optional<unsigned int> peer_repeat;
    /** The path of the CSV and the SVG file, without the extension. */
    std::string output = "benchmark";

    bool
    has_targets() const
    {
      return size == Size::targets || size == Size::physics ||
             size == Size::large;
    }
  };

  /** Throws std::invalid_argument with a message for the user. */
  Arguments
  parse_arguments(int argc, char **argv);

  /** The arguments that make a worker run @p job. */
  std::vector<std::string>
  worker_arguments(const Case &job);

  /** The text of `--help`. */
  const char *
  usage();
} // namespace benchmark

#endif
