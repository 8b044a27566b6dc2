#include "row.h"

#include <cmath>
#include <iomanip>
#include <sstream>

namespace benchmark
{
  void
  Row::set(const std::string &column, const double value)
  {
    std::ostringstream out;
    if (std::abs(value) >= 1000)
      out << std::fixed << std::setprecision(0) << value;
    else
      out << std::setprecision(5) << value;
    values[column] = out.str();
  }

  std::string
  Row::text(const std::string &column) const
  {
    return values.count(column) > 0 ? values.at(column) : "";
  }

  std::optional<double>
  Row::number(const std::string &column) const
  {
    if (values.count(column) == 0)
      return std::nullopt;
    return std::strtod(values.at(column).c_str(), nullptr);
  }

  double
  Row::seconds() const
  {
    return number("setup_seconds").value() + number("solve_seconds").value();
  }

  double
  Row::megabytes() const
  {
    return number("peak_megabytes").value() - number("base_megabytes").value();
  }

  std::string
  Row::to_line() const
  {
    std::string line = "problem=" + text("problem");
    for (const auto &[column, value] : values)
      if (column != "problem" && column != "status")
        line.append(" ").append(column).append("=").append(value);
    return line + " status=" + text("status");
  }

  std::optional<Row>
  Row::from_line(const std::string &line)
  {
    if (line.rfind("problem=", 0) != 0)
      return std::nullopt;
    Row                row;
    std::istringstream in(line);
    for (std::string column; std::getline(in, column, '=');)
      std::getline(in, row.values[column], column == "status" ? '\n' : ' ');
    return row;
  }

  std::string
  Row::csv_header()
  {
    // The columns keep their places, so those that are no longer measured stay.
    return "entry,problem,solver,cells,ranks,sources,unknowns,setup_seconds,"
           "solve_seconds,steps,residual,peak_megabytes,base_megabytes,"
           "inner_steps,subdomains,skeleton_size,coarse_size,messages_per_step,"
           "sent_bytes_per_step,reductions_per_step,iteration_gb_per_second,"
           "memory_gb_per_second,time_ratio,solve_ratio,memory_ratio,"
           "microseconds_per_unknown,model_messages_per_step,"
           "model_bytes_per_step,status,method,attempts,runs,least_seconds,"
           "most_seconds,threads,further_solve_seconds,local_gb_per_second,"
           "group,stopped_after_seconds";
  }

  std::string
  Row::to_csv() const
  {
    std::istringstream columns(csv_header());
    std::ostringstream line;
    const char        *separator = "";
    for (std::string column; std::getline(columns, column, ',');
         separator = ",")
      if (const std::string value = text(column);
          value.find_first_of(",\"") == std::string::npos)
        line << separator << value;
      else
        line << separator << std::quoted(value, '"', '"');
    return line.str();
  }
} // namespace benchmark
