#include "suite.h"

#include <algorithm>
#include <set>
#include <stdexcept>

namespace benchmark
{
  namespace
  {
    constexpr unsigned int all_ranks = 0;

    enum class Threads
    {
      as_given,
      one,
      /** As many as the ranks of other runs have together. */
      all_cores
    };

    /** A run beside gosm's own. */
    struct Rival
    {
      const char  *solver;
      unsigned int ranks   = all_ranks;
      unsigned int sources = 1;
      Threads      threads = Threads::as_given;
    };

    struct Plan
    {
      const char        *name;
      const char        *problem;
      unsigned int       cells;
      std::vector<Rival> rivals;
      unsigned int       ranks   = all_ranks;
      unsigned int       copies  = 1;
      unsigned int       degree  = 0;
      Threads            threads = Threads::as_given;
      unsigned int       sources = 1;
    };

    constexpr Rival umfpack      = {"umfpack", 1};
    constexpr Rival metis        = {"mumps-metis"};
    constexpr Rival amf          = {"mumps-amf"};
    constexpr Rival blr_metis    = {"blr-metis"};
    constexpr Rival blr_amf      = {"blr-amf"};
    constexpr Rival exact        = {"paper-exact"};
    constexpr Rival recycled     = {"paper-recycled"};
    constexpr Rival one_rank     = {"gosm", 1};
    constexpr Rival many_sources = {"gosm", all_ranks, 32};
    constexpr Rival in_threads   = {"gosm", 1, 1, Threads::all_cores};

    std::vector<Plan>
    quick_plans()
    {
      return {{"cube-q1",
               "cube-q1",
               32,
               {metis, amf, blr_metis, blr_amf, one_rank, many_sources}},
              {"cube-q1-serial", "cube-q1", 24, {umfpack}, 1},
              {"square-q1", "square-q1", 256, {metis, amf, umfpack}},
              {"maxwell", "maxwell", 16, {metis, amf}},
              {"elasticity", "elasticity", 16, {metis, amf}},
              {"cube-q2", "cube-q2", 12, {metis, amf}},
              {"square-q2", "square-q2", 128, {metis, amf}},
              {"tetrahedra", "tetrahedra", 20, {metis, amf}},
              {"paper", "square-q1", 64, {exact, recycled}}};
    }

    /**
     * The 3D entries leave AMF out: at the quick size it needs 1.9 to 2.7 times
     * the operations of METIS on each of them (see MUMPS's report with
     * `--verbose`). In 2D the two are level, and both run.
     */
    std::vector<Plan>
    full_plans()
    {
      return {
        {"cube-q1", "cube-q1", 64, {metis, blr_metis, one_rank, many_sources}},
        {"square-q1", "square-q1", 1000, {amf, metis, umfpack}},
        {"cube-q1-serial", "cube-q1", 48, {umfpack}, 1},
        {"cube-q1-small", "cube-q1", 48, {}},
        {"cube-q1-large", "cube-q1", 100, {}},
        {"maxwell", "maxwell", 46, {metis}},
        {"elasticity", "elasticity", 46, {metis}},
        {"cube-q2", "cube-q2", 24, {metis, blr_metis}},
        {"tetrahedra", "tetrahedra", 40, {metis, blr_metis}},
        {"square-q2", "square-q2", 256, {amf, metis, umfpack}},
        {"paper", "square-q1", 128, {exact, recycled}}};
    }

    /** Each rank has one cube. With 2ⁿ cells a side, p4est cuts just there. */
    std::vector<Plan>
    scaling_plans()
    {
      return {{"ranks-2", "cube-q1", 32, {}, 2, 2},
              {"ranks-4", "cube-q1", 32, {}, 4, 4},
              {"ranks-8", "cube-q1", 32, {}, 8, 8},
              {"ranks-16", "cube-q1", 32, {}, 16, 16}};
    }

    /** The entries that targets.cc refers to, with the orderings of the full
     * size. */
    std::vector<Plan>
    target_plans()
    {
      constexpr Rival one_thread       = {"gosm", 1, 1, Threads::one};
      constexpr Rival threaded_umfpack = {"umfpack", 1, 1, Threads::all_cores};
      return {
        {"cube-q1", "cube-q1", 64, {in_threads, metis, blr_metis}},
        {"square-q1", "square-q1", 1000, {in_threads, amf, metis}},
        {"square-q2", "square-q2", 256, {in_threads, amf, metis}},
        {"tetrahedra-p1", "tetrahedra", 64, {in_threads, metis, blr_metis}},
        {"tetrahedra-p2",
         "tetrahedra",
         32,
         {in_threads, metis, blr_metis},
         all_ranks,
         1,
         2},
        {"cube-q1-serial",
         "cube-q1",
         48,
         {one_thread, threaded_umfpack},
         1,
         1,
         0,
         Threads::all_cores}};
    }

    /** The balls have just over 100,000 unknowns, to keep MUMPS's runs short.
     */
    std::vector<Plan>
    physics_plans()
    {
      const auto plan = [](const char *problem, const unsigned int cells) {
        return Plan{problem, problem, cells, {in_threads, metis}};
      };
      return {plan("maxwell", 46),
              plan("maxwell-pml", 46),
              plan("maxwell-low", 46),
              plan("maxwell-conductor", 46),
              plan("elasticity", 46),
              plan("acoustic-ball", 20),
              plan("maxwell-ball", 28),
              plan("elastic-ball", 27)};
    }

    std::vector<Plan>
    large_plans()
    {
      const auto plan = [](const char *name, const unsigned int cells) {
        return Plan{name, "cube-q1", cells, {}, 1, 1, 0, Threads::all_cores};
      };
      Plan sources    = plan("sources", 64);
      sources.sources = 256;
      sources.rivals  = {{"mumps-metis", all_ranks, sources.sources}};
      return {plan("cube-65", 64),
              plan("cube-145", 144),
              plan("cube-171", 170),
              sources};
    }

    std::vector<Plan>
    plans_of(const Size size)
    {
      if (size == Size::large)
        return large_plans();
      if (size == Size::physics)
        return physics_plans();
      if (size == Size::targets)
        return target_plans();
      if (size == Size::scaling)
        return scaling_plans();
      return size == Size::full ? full_plans() : quick_plans();
    }

    Entry
    to_entry(const Plan &plan, const Arguments &arguments)
    {
      Entry      entry{plan.name, {}};
      const auto add = [&](const Rival &rival) {
        Case job    = arguments.job;
        job.problem = problem_named(plan.problem);
        job.solver  = solver_named(rival.solver);
        job.cells   = arguments.cells.value_or(plan.cells);
        job.copies  = plan.copies;
        job.sources = rival.sources;
        job.degree  = plan.degree;
        // In front, so that --set can overrule it.
        if (arguments.size == Size::physics)
          job.settings.insert(job.settings.begin(),
                              {"Allow direct solve", "false"});
        if (rival.threads != Threads::as_given)
          job.threads =
            rival.threads == Threads::one ? 1 : job.threads * arguments.ranks;
        const unsigned int ranks =
          rival.ranks == all_ranks ? arguments.ranks : rival.ranks;
        // With one rank, gosm's row in threads would be its first row again.
        if (!entry.runs.empty() && job.solver.is_gosm() &&
            rival.threads == Threads::all_cores && arguments.ranks == 1)
          return;
        const unsigned int repeat =
          arguments.repeat.value_or(arguments.has_targets() ? 3 : 1);
        entry.runs.push_back({job,
                              ranks,
                              job.solver.is_gosm() ?
                                repeat :
                                arguments.peer_repeat.value_or(repeat)});
      };
      add({"gosm", plan.ranks, plan.sources, plan.threads});
      for (const Rival &rival : plan.rivals)
        add(rival);
      return entry;
    }

    /** "mumps" for "mumps-amf". */
    std::string
    family_of(const std::string &solver)
    {
      return solver.substr(0, solver.find('-'));
    }

    /** The words of `--only`, sorted into entries and solvers. */
    struct Selection
    {
      std::set<std::string> entries;
      std::set<std::string> solvers;

      bool
      has(const Entry &entry) const
      {
        return entries.empty() || entries.count(entry.name) > 0;
      }

      bool
      has(const Run &run) const
      {
        const std::string name = run.job.solver.name;
        return solvers.empty() || solvers.count(name) > 0 ||
               solvers.count(family_of(name)) > 0;
      }
    };

    Selection
    select(const std::vector<Entry>       &suite,
           const std::vector<std::string> &words)
    {
      Selection known;
      for (const Entry &entry : suite)
        {
          known.entries.insert(entry.name);
          for (const Run &run : entry.runs)
            known.solvers.insert(
              {run.job.solver.name, family_of(run.job.solver.name)});
        }

      Selection chosen;
      for (const std::string &word : words)
        if (known.entries.count(word) > 0)
          chosen.entries.insert(word);
        else if (known.solvers.count(word) > 0)
          chosen.solvers.insert(word);
        else
          {
            std::string message =
              "--only: this suite has no '" + word + "'. Its entries:";
            for (const std::string &name : known.entries)
              message.append(" ").append(name);
            message += ". Its solvers:";
            for (const std::string &name : known.solvers)
              message.append(" ").append(name);
            throw std::invalid_argument(message + ".");
          }
      return chosen;
    }
  } // namespace

  std::vector<Entry>
  make_suite(const Arguments &arguments)
  {
    std::vector<Entry> suite;
    for (const Plan &plan : plans_of(arguments.size))
      suite.push_back(to_entry(plan, arguments));
    const Selection selection = select(suite, arguments.only);

    std::vector<Entry> chosen;
    for (const Entry &entry : suite)
      {
        Entry rest{entry.name, {}, selection.has(entry.runs.front())};
        for (const Run &run : entry.runs)
          if (selection.has(entry) && selection.has(run))
            rest.runs.push_back(run);
        if (!rest.runs.empty())
          chosen.push_back(rest);
      }
    if (chosen.empty())
      throw std::invalid_argument(
        "--only: none of these entries runs one of these solvers. "
        "Use --worker for any other pair.");
    return chosen;
  }
} // namespace benchmark
