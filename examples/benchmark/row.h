#ifndef GOSM_BENCHMARK_ROW_H
#define GOSM_BENCHMARK_ROW_H

#include <map>
#include <optional>
#include <string>

namespace benchmark
{
  /** The true relative residual that every solver has to reach. */
  constexpr double tolerance = 1e-8;

  /** What a worker's line starts with if it has no result. */
  constexpr const char *error_prefix = "benchmark: ";

  /** The result of one solver on one problem, by the columns of the CSV file.
   */
  struct Row
  {
    void
    set(const std::string &column, double value);

    /** Both are empty if the column has no value. */
    std::string
    text(const std::string &column) const;

    std::optional<double>
    number(const std::string &column) const;

    /** Of the set-up and the solve. */
    double
    seconds() const;

    /** The peak above what the process held with the assembled system. */
    double
    megabytes() const;

    bool
    is_solved() const
    {
      return text("status") == "ok";
    }

    /** The line of `column=value` pairs that a worker prints, the status last.
     */
    std::string
    to_line() const;

    /** Nothing if this is another kind of line. */
    static std::optional<Row>
    from_line(const std::string &line);

    std::string
    to_csv() const;

    static std::string
    csv_header();

    std::map<std::string, std::string> values;
  };
} // namespace benchmark

#endif
