#include <support/step_bounds.h>
#include <support/verdicts.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <map>

namespace tests
{
  namespace
  {
    struct StepTable
    {
      std::filesystem::path file;
      /** Those for this number of ranks, by "case: name". */
      std::map<std::string, unsigned int> bounds;
      std::string                         case_name;
      /** How often each name has occurred. */
      std::map<std::string, unsigned int> n_uses;
      std::ofstream                       counts;
    };

    StepTable &
    step_table()
    {
      static StepTable table;
      return table;
    }
  } // namespace

  void
  read_step_bounds(const std::string &source_directory,
                   const std::string &program)
  {
    StepTable &table = step_table();
    table.file =
      source_directory /
      std::filesystem::path(program).filename().replace_extension("steps");
    std::ifstream in(table.file);
    for (std::string line; std::getline(in, line);)
      {
        std::istringstream fields(line);
        unsigned int       ranks = 0;
        unsigned int       bound = 0;
        std::string        key;
        // The heading has no numbers.
        if (std::getline(fields >> ranks >> bound >> std::ws, key) &&
            ranks == n_ranks())
          table.bounds[key] = bound;
      }
    if (this_rank() == 0)
      table.counts.open("steps");
  }

  void
  begin_steps_of_case(const std::string &case_name)
  {
    step_table().case_name = case_name;
  }

  std::string
  excess_of_steps(const std::string &name, const unsigned int steps)
  {
    StepTable  &table = step_table();
    std::string key   = table.case_name + ": " + name;
    if (const unsigned int use = ++table.n_uses[key]; use > 1)
      key += text(" (", use, ")");
    if (this_rank() == 0)
      table.counts << n_ranks() << '\t' << steps << '\t' << key << std::endl;

    if (std::getenv("GOSM_REFRESH_STEPS") != nullptr)
      return "";
    const auto bound = table.bounds.find(key);
    if (bound == table.bounds.end())
      return text("; ",
                  table.file,
                  " has no bound for '",
                  key,
                  "' on ",
                  n_ranks(),
                  " ranks: tests/refresh-steps records one");
    return steps <= bound->second ?
             "" :
             text("; ", table.file, " allows ", bound->second, " steps");
  }
} // namespace tests
