#include "selection.h"

#include <algorithm>
#include <iostream>
#include <set>

#include "peers.h"

namespace benchmark
{
  namespace
  {
    /** "mumps" for "mumps-single". */
    std::string
    family_of(const Contender &contender)
    {
      return contender.name.substr(0, contender.name.find('-'));
    }

    std::string
    why_missing(const std::string &family, const Arguments &arguments)
    {
      if (family == "pardiso")
        return why_no_pardiso(arguments);
      return family == "mumps" ? why_no_mumps() : "";
    }

    /** Where the curl's kernel has nearly no mass, single precision crawls or
     * fails. */
    bool
    needs_double_precision(const Problem &problem)
    {
      return std::set<std::string>{"eddy-plate",
                                   "csem-land",
                                   "csem-marine",
                                   "ungauged",
                                   "microstrip-low"}
               .count(problem.name) > 0;
    }
  } // namespace

  Selection::Selection(const Arguments &arguments)
    : arguments(arguments)
  {
    const std::vector<std::string> suite = problems_of(arguments.suite);
    std::set<std::string>          known(suite.begin(), suite.end());
    known.insert({"threads", "ranks"});
    for (const Contender &contender : contenders())
      {
        known.insert({contender.name, contender.group, family_of(contender)});
        if (is_named(contender.name) || is_named(contender.group) ||
            is_named(family_of(contender)))
          chosen.push_back(contender);
      }
    for (const std::string &word : arguments.only)
      if (known.count(word) == 0)
        throw std::invalid_argument(
          "--only: the suite " + arguments.suite + " has no '" + word +
          "'. --help lists the problems of each --size, and the solvers.");

    const bool names_problems =
      std::any_of(suite.begin(), suite.end(), [&](const std::string &name) {
        return is_named(name);
      });
    for (const std::string &name : suite)
      if (!names_problems || is_named(name))
        problems.push_back(problem_named(name, arguments));

    if (chosen.empty())
      for (const Contender &contender : contenders())
        if (contender.group == "gosm" || contender.group == "peers")
          chosen.push_back(contender);

    for (const std::string family : {"pardiso", "mumps"})
      {
        const auto belongs = [&](const Contender &contender) {
          return family_of(contender) == family;
        };
        if (std::none_of(chosen.begin(), chosen.end(), belongs))
          continue;
        const std::string reason = why_missing(family, arguments);
        if (reason.empty())
          continue;
        if (family == "pardiso" && !arguments.mkl.empty())
          throw std::invalid_argument("--mkl: " + reason + '.');
        std::cout << "Without " << family << ": " << reason << ".\n";
        chosen.erase(std::remove_if(chosen.begin(), chosen.end(), belongs),
                     chosen.end());
      }
    if (chosen.empty())
      throw std::invalid_argument(
        "--only: none of these solvers is installed.");
  }

  bool
  Selection::is_named(const std::string &word) const
  {
    return std::count(arguments.only.begin(), arguments.only.end(), word) > 0;
  }

  std::vector<Run>
  Selection::runs_on(const Problem &problem) const
  {
    const bool       in_threads = is_named("threads") || !is_named("ranks");
    const bool       on_ranks   = is_named("ranks") || !is_named("threads");
    std::vector<Run> runs;
    for (const Contender &contender : chosen)
      {
        // In 3D, AMF needs twice the operations of METIS.
        if (contender.name == "mumps-amf" && problem.dim() == 3 &&
            !is_named(contender.name))
          continue;
        const bool has_both = contender.layouts == Layouts::both;
        if (contender.layouts == Layouts::threads ||
            (has_both && (in_threads || arguments.ranks == 1)))
          runs.push_back({contender, 1, arguments.ranks * arguments.threads});
        if (contender.layouts == Layouts::ranks ||
            (has_both && on_ranks && arguments.ranks > 1))
          runs.push_back({contender, arguments.ranks, arguments.threads});
      }
    if (needs_double_precision(problem))
      std::stable_partition(runs.begin(), runs.end(), [](const Run &run) {
        return run.contender.is_gosm() ||
               run.contender.name.find("double") != std::string::npos;
      });
    return runs;
  }
} // namespace benchmark
