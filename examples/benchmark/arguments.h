#ifndef GOSM_BENCHMARK_ARGUMENTS_H
#define GOSM_BENCHMARK_ARGUMENTS_H

#include <optional>
#include <string>
#include <vector>

namespace benchmark
{
  /** One `--set name=value`. */
  struct Setting
  {
    std::string name;
    std::string value;

    /** ICNTL(i) and CNTL(i) go to MUMPS, all others to gosm. */
    bool
    is_for_mumps() const
    {
      return name.rfind("ICNTL(", 0) == 0 || name.rfind("CNTL(", 0) == 0;
    }
  };

  /** The command line, which usage() explains. */
  struct Arguments
  {
    bool help    = false;
    bool worker  = false;
    bool prepare = false;
    bool further = false;
    bool verbose = false;

    std::string                 suite = "quick";
    std::optional<unsigned int> cells;
    std::optional<double>       resolution;
    unsigned int                sources         = 1;
    unsigned int                threads         = 1;
    double                      timeout_seconds = 1800;
    std::vector<Setting>        settings;
    std::string                 cache = "benchmark-cache";
    std::string                 mkl;

    std::vector<std::string>    only;
    unsigned int                ranks  = 2;
    unsigned int                repeat = 1;
    std::optional<unsigned int> peer_repeat;
    std::optional<double>       patience;
    std::string                 output = "benchmark";
    /** The words that the driver hands on to its workers as they are. */
    std::vector<std::string> shared_words;

    std::string problem = "cube-q1";
    std::string solver  = "gosm";
  };

  /** Throws std::invalid_argument with a message for the user. */
  Arguments
  parse_arguments(int argc, char **argv);

  /** The text of `--help`. */
  std::string
  usage();
} // namespace benchmark

#endif
