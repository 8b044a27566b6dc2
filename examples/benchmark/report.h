#ifndef GOSM_BENCHMARK_REPORT_H
#define GOSM_BENCHMARK_REPORT_H

#include <fstream>

#include "suite.h"

namespace benchmark
{
  /** A run that has ended, and how it compares. */
  struct Row
  {
    std::string entry;
    Run         run;
    /** Empty if the worker gave none. */
    Result result = {};
    /** Why the run does not count; empty if it does. */
    std::string failure = {};

    /** The runs that the result is the median of, and their range of times. */
    unsigned int n_runs        = 1;
    Figure       least_seconds = {};
    Figure       most_seconds  = {};

    /** Set-up and solve, over those of gosm in the same entry. */
    Figure time_ratio = {};
    /** The solve time for each source, over gosm's for one. */
    Figure solve_ratio              = {};
    Figure memory_ratio             = {};
    Figure microseconds_per_unknown = {};
    /** The cost model's values for a step. */
    Figure model_messages = {};
    Figure model_bytes    = {};

    /** The solver's name, with its ranks, threads and sources. */
    std::string
    label() const;
  };

  /** @p figure in a printf @p format for one double, or "-" if there is none.
   */
  std::string
  formatted(const char *format, const Figure &figure);

  /** The table on the screen and the CSV file. Both grow row by row. */
  class Report
  {
  public:
    /** Writes the headers. Throws if the file cannot be written. */
    Report(const std::string &csv_path, Size size);

    void
    add(const Row &row);

    /** Print what follows from several rows, and how to read the table. */
    void
    finish(const std::vector<Row> &rows) const;

  private:
    void
    end_csv_line();

    const std::string csv_path;
    const Size        size;
    std::ofstream     csv;
    std::string       last_entry;
  };

  /** Draw times and memory as bars, one group an entry, in an SVG file. */
  void
  write_plot(const std::string &path, const std::vector<Row> &rows);
} // namespace benchmark

#endif
