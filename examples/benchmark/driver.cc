#include "driver.h"

#include <mesh_io/scratch_directory.h>

#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <iostream>

#include "process.h"
#include "report.h"
#include "targets.h"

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

      setenv("MPIEXEC_TIMEOUT",
             std::to_string(arguments.timeout_seconds).c_str(),
             1);
      setenv("OMPI_MCA_rmaps_base_oversubscribe", "1", 0);
      setenv("PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe", 0);
    }

    /** The start of a command that gives @p job its threads. */
    std::vector<std::string>
    thread_settings(const Case &job)
    {
      std::vector<std::string> words = {"env"};
      for (const char *name :
           {"OPENBLAS_NUM_THREADS=", "MKL_NUM_THREADS=", "OMP_NUM_THREADS="})
        words.push_back(name +
                        std::to_string(job.solver.is_gosm() ? 1 : job.threads));
      // Open MPI 4 and 5 would bind a rank, with all its threads, to one core.
      if (job.threads > 1)
        words.insert(words.end(),
                     {"OMPI_MCA_hwloc_base_binding_policy=none",
                      "PRTE_MCA_hwloc_default_binding_policy=none"});
      return words;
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

      std::vector<std::string> command = thread_settings(run.job);
      command.insert(command.end(),
                     {BENCHMARK_MPIEXEC,
                      "-n",
                      std::to_string(run.ranks),
                      std::filesystem::read_symlink("/proc/self/exe")});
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

    /** Whether an earlier row has the same solver with a far better ordering.
     */
    bool
    is_outclassed(const Row &row, const std::vector<Row> &earlier)
    {
      const SolverKind &own = row.run.job.solver;
      return std::any_of(earlier.begin(), earlier.end(), [&](const Row &other) {
        return other.entry == row.entry && other.failure.empty() &&
               other.run.job.solver.method == own.method &&
               other.run.job.solver.ordering != own.ordering &&
               row.result.seconds() > 4. / 3 * other.result.seconds();
      });
    }

    /**
     * The run with the median time, with the medians of what varies apart from
     * that time. A run that fails stands for all.
     */
    Row
    execute_repeatedly(const std::string      &entry,
                       const Run              &run,
                       const std::vector<Row> &earlier)
    {
      std::vector<Row> runs;
      do
        {
          runs.push_back(execute(entry, run));
          if (!runs.back().failure.empty())
            return runs.back();
      } while (runs.size() < run.repeat &&
               !is_outclassed(runs.front(), earlier));

      Row row = median(runs, [](const Row &r) { return r.result.seconds(); });
      for (Figure Result::*const member : {&Result::peak_megabytes,
                                           &Result::further_solve_seconds,
                                           &Result::iteration_gb_per_second,
                                           &Result::local_gb_per_second,
                                           &Result::memory_gb_per_second})
        row.result.*member =
          median(runs, [&](const Row &r) { return r.result.*member; }).result.*
          member;
      row.n_runs = runs.size();
      for (const Row &other : runs)
        {
          const double seconds = other.result.seconds();
          row.least_seconds =
            std::min(seconds, row.least_seconds.value_or(seconds));
          row.most_seconds =
            std::max(seconds, row.most_seconds.value_or(seconds));
        }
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

    const mesh_io::ScratchDirectory scratch;
    Report           report(arguments.output + ".csv", arguments.size);
    std::vector<Row> rows;
    bool             gosm_succeeded = true;
    for (const Entry &entry : suite)
      {
        const std::size_t reference = rows.size();
        for (Run run : entry.runs)
          {
            if (run.job.problem.shape == Shape::obstacle)
              run.job.mesh_file = scratch.file(entry.name);
            Row &row =
              rows.emplace_back(execute_repeatedly(entry.name, run, rows));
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
    if (arguments.has_targets())
      print_targets(rows, arguments.size, arguments.cells.has_value());
    std::cout << "\nWrote " << arguments.output << ".csv and "
              << arguments.output << ".svg.\n";
    return gosm_succeeded;
  }
} // namespace benchmark
