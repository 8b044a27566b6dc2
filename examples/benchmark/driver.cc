#include "driver.h"

#include <algorithm>
#include <cmath>
#include <fstream>
#include <iomanip>
#include <iostream>

#include "process.h"
#include "selection.h"

namespace benchmark
{
  namespace
  {
    /** The run with the median time. One that does not solve stands for all. */
    Row
    median_run(const Arguments &arguments,
               const Problem   &problem,
               const Run       &run,
               const double     limit)
    {
      const unsigned int repeat =
        run.contender.is_gosm() ?
          arguments.repeat :
          arguments.peer_repeat.value_or(arguments.repeat);
      std::vector<Row> rows;
      while (rows.size() < repeat)
        {
          // The limit may stop the first run only, which decides who is in the
          // race.
          const double seconds =
            rows.empty() ? limit : arguments.timeout_seconds;
          rows.push_back(start_worker(
            arguments,
            run.ranks,
            run.threads,
            {"--problem=" + problem.name,
             "--solver=" + run.contender.name,
             "--timeout=" + std::to_string(std::max(seconds, 1e-6))}));
          if (!rows.back().is_solved())
            return rows.back();
        }
      std::sort(rows.begin(), rows.end(), [](const Row &a, const Row &b) {
        return a.seconds() < b.seconds();
      });
      Row row = rows[rows.size() / 2];
      row.set("runs", rows.size());
      row.set("least_seconds", rows.front().seconds());
      row.set("most_seconds", rows.back().seconds());
      row.set("microseconds_per_unknown",
              1e6 * row.seconds() / row.number("unknowns").value());
      return row;
    }

    void
    label(Row             &row,
          const Arguments &arguments,
          const Problem   &problem,
          const Run       &run)
    {
      row.values["entry"]   = problem.entry;
      row.values["problem"] = problem.name;
      row.values["solver"]  = run.contender.name;
      row.values["group"]   = run.contender.group;
      row.set("ranks", run.ranks);
      row.set("threads", run.threads);
      row.set("sources", arguments.sources);
      if (problem.cells)
        row.set("cells", *problem.cells);
    }

    /** The columns with ratios to gosm's first row. */
    void
    compare(Row &row, const Row &first)
    {
      row.set("time_ratio", row.seconds() / first.seconds());
      for (const auto &[ratio, column] :
           {std::pair("solve_ratio", "solve_seconds"),
            std::pair("memory_ratio", "peak_megabytes")})
        row.set(ratio,
                row.number(column).value() / first.number(column).value());
    }

    void
    print(const Row &row)
    {
      std::cout << "  " << std::left << std::setw(16) << row.text("solver")
                << row.text("ranks") << " x " << row.text("threads")
                << std::right << std::fixed << std::setprecision(2);
      if (row.number("residual"))
        std::cout << std::setw(9) << row.seconds() << " s" << std::setw(7)
                  << std::lround(row.megabytes()) << " MB";
      if (row.number("steps"))
        std::cout << std::setw(5) << row.text("steps") << " steps  "
                  << row.text("attempts");
      if (const auto seconds = row.number("further_solve_seconds"))
        std::cout << "  again " << *seconds << " s";
      if (!row.is_solved())
        std::cout << "  " << row.text("status");
      if (const auto seconds = row.number("stopped_after_seconds"))
        std::cout << " after " << *seconds << " s";
      std::cout << std::endl;
    }

    void
    keep_faster(std::optional<Row> &fastest, const Row &row)
    {
      if (!fastest || row.seconds() < fastest->seconds())
        fastest = row;
    }

    /** Returns whether gosm has solved the problem in each layout. */
    bool
    race(const Arguments                                &arguments,
         const Problem                                  &problem,
         const std::vector<Run>                         &runs,
         const std::function<void(const std::string &)> &save)
    {
      std::optional<Row> first;
      std::optional<Row> own;
      std::optional<Row> peer;
      bool               is_solved = true;
      for (const Run &run : runs)
        {
          const std::string &group = run.contender.group;
          double             limit = arguments.timeout_seconds;
          if (arguments.patience && own && group != "gosm")
            limit = std::min(limit, *arguments.patience * own->seconds());
          if (peer && group == "peers")
            limit = std::min(limit, peer->seconds());

          Row row = median_run(arguments, problem, run, limit);
          label(row, arguments, problem, run);
          if (row.is_solved())
            {
              if (group == "gosm")
                first = first.value_or(row);
              if (group == "gosm" || group == "peers")
                keep_faster(group == "gosm" ? own : peer, row);
              if (first)
                compare(row, *first);
            }
          else if (group == "gosm")
            is_solved = false;
          save(row.to_csv());
          print(row);
        }
      if (own && peer)
        std::cout << "  gosm is " << peer->seconds() / own->seconds()
                  << " times as fast as " << peer->text("solver")
                  << ", the fastest peer.\n";
      return is_solved;
    }
  } // namespace

  bool
  run_suite(const Arguments &arguments)
  {
    for (const char *name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"})
      if (std::getenv(name) != nullptr)
        throw std::invalid_argument(
          "A suite starts its own MPI processes. Leave out mpirun and "
          "use --ranks, or add --worker to run one case.");
    const Selection selection(arguments);

    const std::string path = arguments.output + ".csv";
    std::ofstream     csv;
    const auto        save = [&](const std::string &line) {
      if (!(csv << line << std::endl))
        throw std::runtime_error("Cannot write " + path +
                                 ". Choose another place with --output.");
    };
    if (!arguments.prepare)
      {
        csv.open(path);
        save(Row::csv_header());
        std::cout << "Each row has ranks x threads, the time of set-up and "
                     "solve, and the\n"
                     "memory above the assembled system. The results go to "
                  << path << ".\n";
      }

    bool succeeded = true;
    for (const Problem &problem : selection.problems)
      {
        std::cout << problem.entry << ": " << std::flush;
        const Row prepared =
          start_worker(arguments,
                       1,
                       arguments.ranks * arguments.threads,
                       {"--problem=" + problem.name, "--prepare"});
        if (!prepared.is_solved())
          {
            std::cout << prepared.text("status") << std::endl;
            succeeded = false;
            continue;
          }
        std::cout << prepared.text("unknowns") << " unknowns" << std::endl;
        if (!arguments.prepare)
          succeeded &=
            race(arguments, problem, selection.runs_on(problem), save);
      }
    return succeeded;
  }
} // namespace benchmark
