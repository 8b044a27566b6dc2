#include "targets.h"

#include <iomanip>
#include <iostream>
#include <limits>
#include <sstream>

namespace benchmark
{
  namespace
  {
    enum class Ratio
    {
      /** The peer's set-up and solve over gosm's. */
      speed,
      /** gosm's peak over the peer's. */
      memory,
      /** gosm's time for a further solve over the peer's. */
      further_solve,
      /** The local solves' rate of reading over the memory's. */
      bandwidth,
      /** gosm's steps, over nothing. */
      steps,
      /** gosm's peak, over a gigabyte. */
      gigabytes,
      /** gosm's time for an unknown, over that in the entry cube-65. */
      time_per_unknown
    };

    struct Target
    {
      const char *entry;
      const char *title;
      Ratio       ratio;
      /** For Method::gosm, the entry's row of gosm in one thread. */
      std::optional<Method> peer;
      /** Unset for a figure that is only reported. */
      Figure goal;

      bool
      is_upper_bound() const
      {
        return ratio != Ratio::speed && ratio != Ratio::bandwidth;
      }
    };

    Target
    mumps(const char *entry, const Figure &goal)
    {
      return {entry, "speed against MUMPS", Ratio::speed, Method::mumps, goal};
    }

    Target
    memory(const char *entry, const Figure &goal)
    {
      return {entry, "memory over MUMPS's", Ratio::memory, Method::mumps, goal};
    }

    std::vector<Target>
    physics_targets()
    {
      std::vector<Target> all;
      const auto          add = [&](const char   *entry,
                           const Figure &speed = {},
                           const Figure &peak  = {},
                           const Figure &steps = {}) {
        all.insert(all.end(),
                   {mumps(entry, speed),
                    memory(entry, peak),
                    {entry, "steps", Ratio::steps, {}, steps}});
      };
      add("maxwell", 10, {}, 25);
      for (const char *entry :
           {"maxwell-pml", "maxwell-low", "maxwell-conductor"})
        add(entry, 6, 1. / 3);
      add("elasticity", 15);
      for (const char *entry :
           {"acoustic-ball", "maxwell-ball", "elastic-ball"})
        add(entry);
      return all;
    }

    /** They are meant for two cores. */
    std::vector<Target>
    targets(const Size size)
    {
      if (size == Size::physics)
        return physics_targets();
      if (size == Size::large)
        return {{"cube-145",
                 "time an unknown over 65^3's",
                 Ratio::time_per_unknown,
                 {},
                 1.5},
                {"cube-145", "gigabytes", Ratio::gigabytes, {}, 10},
                {"cube-145", "steps", Ratio::steps, {}, 22},
                {"cube-171", "gigabytes", Ratio::gigabytes, {}, 24},
                mumps("sources", 3),
                memory("sources", 1)};

      const auto low_rank = [](const char *entry, const double goal) {
        return Target{entry,
                      "speed against low-rank MUMPS",
                      Ratio::speed,
                      Method::mumps_low_rank,
                      goal};
      };
      return {
        mumps("cube-q1", 18),
        low_rank("cube-q1", 5),
        memory("cube-q1", 0.18),
        {"cube-q1",
         "further solve over MUMPS's",
         Ratio::further_solve,
         Method::mumps,
         2},
        {"cube-q1", "local solves over bandwidth", Ratio::bandwidth, {}, 0.6},
        mumps("square-q1", 2),
        memory("square-q1", 2. / 3),
        mumps("square-q2", 1.5),
        mumps("tetrahedra-p1", 6),
        low_rank("tetrahedra-p1", 4),
        mumps("tetrahedra-p2", 6),
        low_rank("tetrahedra-p2", 4),
        {"cube-q1-serial",
         "speed against one thread",
         Ratio::speed,
         Method::gosm,
         1.7},
        {"cube-q1-serial",
         "speed against UMFPACK",
         Ratio::speed,
         Method::umfpack,
         80}};
    }

    /** The fastest row of @p method in the @p entry. */
    const Row *
    fastest(const std::vector<Row> &rows,
            const std::string      &entry,
            const Method            method,
            const unsigned int      most_threads =
              std::numeric_limits<unsigned int>::max())
    {
      const Row *best = nullptr;
      for (const Row &row : rows)
        if (row.run.job.threads <= most_threads && row.entry == entry &&
            row.run.job.solver.method == method && row.failure.empty() &&
            (best == nullptr || row.result.seconds() < best->result.seconds()))
          best = &row;
      return best;
    }

    Figure
    measured_ratio(const Ratio ratio, const Result &own, const Result &peer)
    {
      const auto quotient = [](const Figure &a, const Figure &b) {
        return a && b ? Figure(*a / *b) : Figure();
      };
      if (ratio == Ratio::speed)
        return peer.seconds() / own.seconds();
      if (ratio == Ratio::steps)
        return own.steps;
      if (ratio == Ratio::gigabytes)
        return quotient(own.peak_megabytes, 1000);
      if (ratio == Ratio::time_per_unknown)
        return quotient(quotient(own.seconds(), own.unknowns),
                        quotient(peer.seconds(), peer.unknowns));
      if (ratio == Ratio::memory)
        return quotient(own.peak_megabytes, peer.peak_megabytes);
      if (ratio == Ratio::further_solve)
        return quotient(own.further_solve_seconds, peer.further_solve_seconds);
      return quotient(own.local_gb_per_second, own.memory_gb_per_second);
    }

    /** The goal's column; with a verdict on the @p value, if there is one. */
    std::string
    goal_text(const Target &target, const Figure &value, const bool counts)
    {
      if (!target.goal)
        return "";
      std::ostringstream text;
      text << (target.is_upper_bound() ? "  at most  " : "  at least ")
           << std::setw(4) << formatted("%.2g", target.goal);
      if (value)
        {
          const bool is_met = target.is_upper_bound() ? *value <= *target.goal :
                                                        *value >= *target.goal;
          text << (is_met && counts ? "  met" : "  missed");
        }
      return text.str();
    }

    void
    print_target(const Target &target,
                 const Row    &own,
                 const Row    &peer,
                 const Size    size,
                 const bool    has_verdict)
    {
      const Figure value =
        measured_ratio(target.ratio, own.result, peer.result);
      // The few steps after a direct solve meet no goal of an iteration.
      const bool counts = size != Size::physics || !own.result.is_direct();
      std::cout << "  " << std::left << std::setw(19) << target.entry
                << std::setw(29) << target.title << std::right << std::setw(7)
                << formatted(target.ratio == Ratio::steps ? "%.0f" : "%.2f",
                             value)
                << std::left << std::setw(23)
                << goal_text(target, has_verdict ? value : Figure(), counts)
                << std::right;
      std::cout << "  " << own.result.method << " on " << own.run.ranks << " x "
                << own.run.job.threads;
      if (target.peer)
        std::cout << " against " << peer.run.job.solver.name;
      std::cout << '\n';
    }
  } // namespace

  void
  print_targets(const std::vector<Row> &rows,
                const Size              size,
                const bool              other_sizes)
  {
    std::cout << "\nThe targets, which are for two cores and the suite's own "
                 "sizes, by gosm's faster layout of ranks x threads:\n";
    for (const Target &target : targets(size))
      {
        // gosm runs in ranks and in threads, as a peer does with several
        // orderings.
        const Row *const own = fastest(rows, target.entry, Method::gosm);
        if (own == nullptr)
          continue;
        if (const Row *const peer =
              target.ratio == Ratio::time_per_unknown ?
                fastest(rows, "cube-65", Method::gosm) :
              !target.peer ? own :
              *target.peer == Method::gosm ?
                             fastest(rows, target.entry, Method::gosm, 1) :
                             fastest(rows, target.entry, *target.peer))
          print_target(target, *own, *peer, size, !other_sizes);
      }
    for (const Row &row : rows)
      if (!row.failure.empty())
        std::cout << "  " << row.entry << ": no figures for " << row.label()
                  << ", which failed\n";
  }
} // namespace benchmark
