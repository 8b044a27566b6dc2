#include "driver.h"

#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <iostream>

#include "process.h"
#include "report.h"

namespace benchmark
{
  namespace
  {
    void
    prepare_environment(const Arguments &arguments)
    {
      for (const char *name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"})
        if (std::getenv(name) != nullptr)
          throw std::invalid_argument(
            "A suite starts its own MPI processes. Leave out mpirun and "
            "use --ranks, or add --worker to run one case.");
      for (const char *name :
           {"OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS"})
        setenv(name, "1", 1);
      setenv("MPIEXEC_TIMEOUT",
             std::to_string(arguments.timeout_seconds).c_str(),
             1);
      setenv("OMPI_MCA_rmaps_base_oversubscribe", "1", 0);
      setenv("PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe", 0);
    }

    /** The reason why a worker gave no result. */
    std::string
    explain(const Outcome &outcome)
    {
      const std::string prefix = error_prefix;
      for (const std::string &line : outcome.lines)
        if (line.rfind(prefix, 0) == 0)
          return line.substr(prefix.size());
      if (outcome.exit_code == 128 + SIGKILL)
        return "killed, most likely for lack of memory";

      std::string reason = "exit code " + std::to_string(outcome.exit_code);
      for (const std::string &line : outcome.lines)
        if (line.find_first_not_of("- ") != std::string::npos)
          return reason.append(" (").append(line).append(
            " ...); see --verbose");
      return reason;
    }

    Row
    execute(const std::string &entry, const Run &run)
    {
      Row row{entry, run};
      if (run.job.solver.is_missing())
        {
          row.failure = "built without complex MUMPS";
          return row;
        }

      std::vector<std::string> command = {
        BENCHMARK_MPIEXEC,
        "-n",
        std::to_string(run.ranks),
        std::filesystem::read_symlink("/proc/self/exe")};
      for (const std::string &word : worker_arguments(run.job))
        command.push_back(word);
      const Outcome outcome = run_process(command);

      for (const std::string &line : outcome.lines)
        if (const std::optional<Result> result = from_line(line))
          row.result = *result;
        else if (run.job.verbose)
          std::cout << "    " << line << '\n';

      if (!row.result.residual)
        row.failure = explain(outcome);
      else if (!row.result.is_accurate())
        row.failure = "the residual is above the tolerance";
      else
        row.microseconds_per_unknown =
          1e6 * row.result.seconds() / *row.result.unknowns;
      return row;
    }

    void
    compare(Row &row, const Row &reference)
    {
      if (!row.failure.empty() || !reference.failure.empty())
        return;
      const Result &own  = row.result;
      const Result &gosm = reference.result;
      row.time_ratio     = own.seconds() / gosm.seconds();
      row.solve_ratio =
        *own.solve_seconds / row.run.job.sources / *gosm.solve_seconds;
      row.memory_ratio = *own.peak_megabytes / *gosm.peak_megabytes;
    }

    /** What ranks have in common if each holds one cube of Q1 cells. */
    struct Contacts
    {
      /** A rank and one above it along one, two or three axes, which has ghosts
       * of its nodes. */
      double pairs;
      /** The copies of nodes beyond the first. */
      double ghosts;
    };

    Contacts
    contacts_of(const Case &job)
    {
      double pairs_and_ranks = 1;
      double stored_nodes    = 1;
      double nodes           = 1;
      for (const double ranks : job.copies_by_axis())
        {
          pairs_and_ranks *= 2 * ranks - 1;
          stored_nodes *= ranks * (job.cells + 1);
          nodes *= ranks * job.cells + 1;
        }
      return {pairs_and_ranks - job.copies, stored_nodes - nodes};
    }

    /**
     * The cost model: a step is a fixed number of sweeps, in each of which
     * every pair exchanges one message and every ghost travels once. The number
     * of sweeps is that of the @p smallest run.
     */
    void
    predict_traffic(Row &row, const Row &smallest)
    {
      if (!smallest.result.messages_per_step)
        return;
      const Contacts own  = contacts_of(row.run.job);
      const Contacts base = contacts_of(smallest.run.job);
      row.model_messages =
        *smallest.result.messages_per_step * own.pairs / base.pairs;
      row.model_bytes =
        *smallest.result.sent_bytes_per_step * own.ghosts / base.ghosts;
    }
  } // namespace

  bool
  run_suite(const Arguments &arguments)
  {
    const std::vector<Entry> suite = make_suite(arguments);
    prepare_environment(arguments);

    Report           report(arguments.output + ".csv", arguments.size);
    std::vector<Row> rows;
    bool             gosm_succeeded = true;
    for (const Entry &entry : suite)
      {
        const std::size_t reference = rows.size();
        for (const Run &run : entry.runs)
          {
            Row &row = rows.emplace_back(execute(entry.name, run));
            if (entry.has_reference)
              compare(row, rows[reference]);
            if (arguments.size == Size::scaling)
              predict_traffic(row, rows.front());
            if (run.job.solver.method == Method::gosm && !row.failure.empty())
              gosm_succeeded = false;
            report.add(row);
            write_plot(arguments.output + ".svg", rows);
          }
      }
    report.finish(rows);
    std::cout << "\nWrote " << arguments.output << ".csv and "
              << arguments.output << ".svg.\n";
    return gosm_succeeded;
  }
} // namespace benchmark
