#include "report.h"

#include <cstdio>
#include <iomanip>
#include <iostream>
#include <utility>

namespace benchmark
{
  namespace
  {
    struct Column
    {
      const char *title;
      const char *format;
      Figure      value;
    };

    std::vector<Column>
    table_columns(const Row &row, const Size size)
    {
      const Result &result = row.result;
      if (size == Size::scaling)
        return {{"unknowns", "%.0f", result.unknowns},
                {"skeleton", "%.0f", result.skeleton_size},
                {"coarse", "%.0f", result.coarse_size},
                {"steps", "%.0f", result.steps},
                {"messages", "%.1f", result.messages_per_step},
                {"model", "%.1f", row.model_messages},
                {"bytes", "%.0f", result.sent_bytes_per_step},
                {"model", "%.0f", row.model_bytes},
                {"reduce", "%.1f", result.reductions_per_step}};
      return {{"unknowns", "%.0f", result.unknowns},
              {"set-up s", "%.2f", result.setup_seconds},
              {"solve s", "%.2f", result.solve_seconds},
              {"again s", "%.2f", result.further_solve_seconds},
              {"steps", "%.0f", result.steps},
              {"residual", "%.1e", result.residual},
              {"peak MB", "%.0f", result.peak_megabytes},
              {"time", "%.2fx", row.time_ratio},
              {"memory", "%.2fx", row.memory_ratio}};
    }

    /** The numbers of a CSV line before its status, by name. */
    std::vector<std::pair<const char *, Figure>>
    csv_columns(const Row &row)
    {
      std::vector<std::pair<const char *, Figure>> columns = {
        {"cells", row.run.job.cells},
        {"ranks", row.run.ranks},
        {"sources", row.run.job.sources}};
      for (const Field &field : result_fields())
        if (!field.is_appended)
          columns.emplace_back(field.name, row.result.*field.member);
      columns.insert(
        columns.end(),
        {{"time_ratio", row.time_ratio},
         {"solve_ratio", row.solve_ratio},
         {"memory_ratio", row.memory_ratio},
         {"microseconds_per_unknown", row.microseconds_per_unknown},
         {"model_messages_per_step", row.model_messages},
         {"model_bytes_per_step", row.model_bytes}});
      return columns;
    }

    std::string
    csv_text(const Figure &figure)
    {
      return figure ? to_text(*figure) : "";
    }

    /** The columns after the status. */
    std::vector<std::pair<const char *, std::string>>
    appended_columns(const Row &row)
    {
      std::vector<std::pair<const char *, std::string>> columns = {
        {"method", row.result.method},
        {"attempts", row.result.attempts},
        {"runs", std::to_string(row.n_runs)},
        {"least_seconds", csv_text(row.least_seconds)},
        {"most_seconds", csv_text(row.most_seconds)}};
      for (const Field &field : result_fields())
        if (field.is_appended)
          columns.emplace_back(field.name, csv_text(row.result.*field.member));
      return columns;
    }

    /** The method, and before it all attempts if there were several. */
    std::string
    method_note(const Result &result)
    {
      if (result.method.empty())
        return "";
      return "  " + result.method +
             (result.attempts.find('+') == std::string::npos ?
                "" :
                " (" + result.attempts + ")");
    }

    constexpr int label_width  = 32;
    constexpr int column_width = 9;

    void
    print_gosm_figures(const Row &row)
    {
      const Result &result = row.result;
      std::cout << "  " << row.entry << ", " << row.label() << ": ";
      if (row.run.job.sources > 1)
        std::cout << formatted("%.2f", row.solve_ratio)
                  << " of one source's solve time for each\n";
      else
        std::cout << formatted("%.1f", row.microseconds_per_unknown)
                  << " us an unknown; a step reads "
                  << formatted("%.1f", result.iteration_gb_per_second)
                  << ", its local solves "
                  << formatted("%.1f", result.local_gb_per_second) << " of "
                  << formatted("%.1f", result.memory_gb_per_second)
                  << " GB/s\n";
    }

    /** Name the faster ordering, if the two rows differ in nothing else. */
    void
    print_better_ordering(const Row &first, const Row &second)
    {
      const SolverKind &a = first.run.job.solver;
      const SolverKind &b = second.run.job.solver;
      if (first.entry != second.entry || a.method != b.method ||
          a.ordering == b.ordering || !first.failure.empty() ||
          !second.failure.empty())
        return;
      const bool first_wins = first.result.seconds() < second.result.seconds();
      std::cout << "  " << first.entry << ": compare with "
                << (first_wins ? a : b).name << ", the faster ordering\n";
    }
  } // namespace

  std::string
  Row::label() const
  {
    std::string text = std::string(run.job.solver.name) + ", " +
                       std::to_string(run.ranks) +
                       (run.ranks == 1 ? " rank" : " ranks");
    if (run.job.threads > 1)
      text += ", " + std::to_string(run.job.threads) + " threads";
    if (run.job.sources > 1)
      text += ", " + std::to_string(run.job.sources) + " sources";
    return text;
  }

  std::string
  formatted(const char *const format, const Figure &figure)
  {
    if (!figure)
      return "-";
    std::array<char, 32> text{};
    return std::snprintf(text.data(), text.size(), format, *figure) < 0 ?
             "?" :
             text.data();
  }

  Report::Report(const std::string &csv_path, const Size size)
    : csv_path(csv_path)
    , size(size)
    , csv(csv_path)
  {
    const Row blank{};
    csv << "entry,problem,solver";
    for (const auto &column : csv_columns(blank))
      csv << ',' << column.first;
    csv << ",status";
    for (const auto &column : appended_columns(blank))
      csv << ',' << column.first;
    end_csv_line();

    std::cout << std::string(label_width, ' ');
    for (const Column &column : table_columns(blank, size))
      std::cout << std::setw(column_width) << column.title;
    std::cout << "  method" << std::endl;
  }

  void
  Report::end_csv_line()
  {
    if (!(csv << std::endl))
      throw std::runtime_error("Cannot write " + csv_path +
                               ". Choose another place with --output.");
  }

  void
  Report::add(const Row &row)
  {
    if (row.entry != last_entry)
      std::cout << row.entry << " (" << row.run.job.cells << " cells a side)\n";
    last_entry = row.entry;
    std::cout << std::left << std::setw(label_width) << "  " + row.label()
              << std::right;
    if (row.result.unknowns)
      for (const Column &column : table_columns(row, size))
        std::cout << ' ' << std::setw(column_width - 1)
                  << formatted(column.format, column.value);
    std::cout << method_note(row.result)
              << (row.failure.empty() ? "" : " failed: " + row.failure)
              << std::endl;

    csv << row.entry << ',' << row.run.job.problem.name << ','
        << row.run.job.solver.name;
    for (const auto &column : csv_columns(row))
      csv << ',' << csv_text(column.second);
    if (row.failure.empty())
      csv << ",ok";
    else
      csv << ',' << std::quoted("failed: " + row.failure, '"', '"');
    for (const auto &column : appended_columns(row))
      csv << ',' << column.second;
    end_csv_line();
  }

  void
  Report::finish(const std::vector<Row> &rows) const
  {
    if (size == Size::scaling)
      {
        std::cout << "\nMessages, bytes and reductions are gosm's own, for one "
                     "step on all ranks.\n"
                     "The model scales the first row by the pairs of ranks "
                     "that talk (messages)\n"
                     "and by the nodes that ranks share (bytes).\n";
        return;
      }

    std::cout << "\nTime and memory are ratios to gosm's first row in the "
                 "entry. Again is a further\n"
                 "solve, for another source.\n";
    if (size != Size::quick)
      std::cout << "In 3D, MUMPS runs with METIS only: AMF needs twice the "
                   "operations at the quick size.\n";
    for (std::size_t i = 1; i < rows.size(); ++i)
      print_better_ordering(rows[i - 1], rows[i]);
    const char *heading = "\ngosm's cost, and what its iteration reads against "
                          "the memory's bandwidth:\n";
    for (const Row &row : rows)
      if (row.run.job.solver.method == Method::gosm && row.failure.empty())
        {
          std::cout << std::exchange(heading, "");
          print_gosm_figures(row);
        }
  }
} // namespace benchmark
