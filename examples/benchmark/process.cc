#include "process.h"

#include <sys/wait.h>

#include <csignal>
#include <cstdio>
#include <filesystem>
#include <iostream>
#include <sstream>

namespace benchmark
{
  namespace
  {
    std::string
    for_shell(const std::string &word)
    {
      std::string text = " '";
      for (const char c : word)
        text += c == '\'' ? "'\\''" : std::string(1, c);
      return text + '\'';
    }

    std::string
    environment(const unsigned int threads)
    {
      // Each pair of settings is for Open MPI 4 and 5. They would refuse more
      // ranks than cores, and bind a rank with all its threads to one core.
      std::string text =
        "OMPI_MCA_rmaps_base_oversubscribe=1 "
        "PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe ";
      if (threads > 1)
        text += "OMPI_MCA_hwloc_base_binding_policy=none "
                "PRTE_MCA_hwloc_default_binding_policy=none ";
      for (const char *name : {"OPENBLAS_NUM_THREADS=", "OMP_NUM_THREADS="})
        text += name + std::to_string(threads) + ' ';
      return text;
    }

    /** The reason why a worker gave no result. */
    std::string
    explain(const std::vector<std::string> &lines, const int status)
    {
      const std::string prefix = error_prefix;
      for (const std::string &line : lines)
        if (line.rfind(prefix, 0) == 0)
          return line.substr(prefix.size());
      const int code =
        WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
      if (code == 128 + SIGKILL)
        return "killed, most likely for lack of memory";

      std::string reason = "exit code " + std::to_string(code);
      for (const std::string &line : lines)
        if (line.find_first_not_of("- ") != std::string::npos)
          return reason.append(" (").append(line).append(
            " ...); see --verbose");
      return reason;
    }
  } // namespace

  Row
  start_worker(const Arguments                &arguments,
               const unsigned int              ranks,
               const unsigned int              threads,
               const std::vector<std::string> &words)
  {
    std::string command =
      environment(threads) + for_shell(BENCHMARK_MPIEXEC) + " -n " +
      std::to_string(ranks) +
      for_shell(std::filesystem::read_symlink("/proc/self/exe")) +
      " --worker --size" + for_shell(arguments.suite) + " --threads " +
      std::to_string(threads);
    for (const auto &list : {arguments.shared_words, words})
      for (const std::string &word : list)
        command += for_shell(word);

    FILE *const pipe = popen((command + " </dev/null 2>&1").c_str(), "r");
    if (pipe == nullptr)
      throw std::runtime_error("Cannot start " + command);
    std::stringstream output;
    for (int c = 0; (c = std::fgetc(pipe)) != EOF;)
      output.put(static_cast<char>(c));
    const int status = pclose(pipe);

    std::optional<Row>       result;
    std::vector<std::string> lines;
    for (std::string line; std::getline(output, line);)
      if (const std::optional<Row> row = Row::from_line(line))
        result = row;
      else
        {
          if (arguments.verbose)
            std::cout << "    " << line << '\n';
          lines.push_back(line);
        }
    return result.value_or(
      Row{{{"status", "failed: " + explain(lines, status)}}});
  }
} // namespace benchmark
