// The default limit on memory, on mocks of /proc and /sys and on the real ones.

#include <base/free_memory.h>
#include <base/memory.h>
#include <support/verdicts.h>

#include <filesystem>
#include <fstream>
#include <map>

using namespace gosm::internal;
using namespace tests;

namespace
{
  constexpr std::size_t gibibyte = std::size_t(1) << 30U;

  using Files = std::map<std::string, std::string>;

  std::string
  gibibytes(const std::size_t n)
  {
    return text(n * gibibyte, '\n');
  }

  /** On a machine with 100 of its 128 GiB available, unless the files differ.
   */
  void
  check_free(const std::string &name, Files files, const std::size_t expected)
  {
    files.emplace("proc/meminfo",
                  "MemTotal:  134217728 kB\nMemFree:  1024 kB\n"
                  "MemAvailable:  104857600 kB\nSwapFree:  0 kB\n");
    const std::filesystem::path root = "mock";
    std::filesystem::remove_all(root);
    for (const auto &[file, content] : files)
      {
        std::filesystem::create_directories((root / file).parent_path());
        std::ofstream(root / file) << content;
      }
    const std::size_t found = free_memory(root);
    check(name, found == expected * gibibyte, text(found));
  }

  void
  control_groups()
  {
    check_free("no groups", {}, 100);

    const std::string v2      = "sys/fs/cgroup/";
    Files             systemd = {
                  {"proc/self/cgroup", "0::/user.slice/run.scope\n"},
                  {"proc/self/mountinfo",
                   "22 1 8:1 / / rw - ext4 /dev/sda1 rw\n"
                               "30 22 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw\n"},
                  {v2 + "user.slice/memory.max", "max\n"},
                  {v2 + "user.slice/run.scope/memory.max", "max\n"},
                  {v2 + "user.slice/run.scope/memory.current", gibibytes(3)},
                  {v2 + "other.slice/memory.max", gibibytes(1)}};
    check_free("version 2 without a limit", systemd, 100);
    systemd[v2 + "user.slice/run.scope/memory.max"] = gibibytes(16);
    check_free("the process's own group", systemd, 13);
    systemd[v2 + "user.slice/run.scope/memory.stat"] =
      "anon 5\ninactive_file " + gibibytes(1) + "active_file " + gibibytes(1);
    check_free("cached files count as free", systemd, 15);
    systemd[v2 + "user.slice/memory.high"]    = gibibytes(32);
    systemd[v2 + "user.slice/memory.current"] = gibibytes(28);
    check_free("a fuller group above it", systemd, 4);
    systemd[v2 + "user.slice/memory.current"] = gibibytes(33);
    check_free("a group beyond its limit", systemd, 0);

    const std::string v1    = "cgroup/memory/";
    Files             slurm = {
                  {"proc/self/cgroup",
                   "9:cpu,cpuacct:/elsewhere\n4:memory:/slurm/job_7/step_0\n0::/\n"},
                  {"proc/self/mountinfo",
                   "31 22 0:27 / /cgroup/cpu rw - cgroup cgroup rw,cpu,cpuacct\n"
                               "32 22 0:28 / /cgroup/memory rw - cgroup cgroup rw,memory\n"},
                  {v1 + "memory.limit_in_bytes", "9223372036854771712\n"},
                  {v1 + "slurm/job_7/memory.limit_in_bytes", gibibytes(8)},
                  {v1 + "slurm/job_7/memory.usage_in_bytes", gibibytes(3)},
                  {v1 + "slurm/job_7/memory.stat", "total_inactive_file " + gibibytes(1)},
                  {v1 + "slurm/job_7/step_0/memory.limit_in_bytes", gibibytes(64)}};
    check_free("version 1, with the limit on a job", slurm, 6);

    check_free("a container that sees only its own group",
               {{"proc/self/cgroup", "4:memory:/docker/abc\n"},
                {"proc/self/mountinfo",
                 "32 22 0:28 /docker/abc /cgroup/memory ro - cgroup cgroup "
                 "rw,memory\n"},
                {v1 + "memory.limit_in_bytes", gibibytes(4)},
                {v1 + "memory.usage_in_bytes", gibibytes(1)}},
               3);
  }

  void
  much_data_on_one_rank()
  {
    // A share of the machine that is half of what this rank holds.
    const std::size_t free = free_memory();
    const auto        room = resident_bytes() / 2;
    const double share = static_cast<double>(room) / static_cast<double>(free);
    const MemoryBudget budget(0, share);
    check("a small request fits", budget.fits(room / 8));
    expect_error("more than the rank's share",
                 gosm::Cause::out_of_memory,
                 {"the factors", "share"},
                 [&] { budget.require(8 * room, "the factors"); });
    check("a rank that works alone gets more",
          budget.for_whole_machine().fits(2 * room));

    const std::vector<char> later_data(2 * room, 1);
    check("data that the program loads later is no obstacle",
          budget.fits(room / 8) && later_data[room] == 1);
  }

  void
  available()
  {
    constexpr std::size_t room  = 64U << 20U;
    constexpr std::size_t slack = 3U << 20U;
    const MemoryBudget    budget(resident_bytes() + room, 1.);
    const std::size_t     left = budget.available();
    check("a stated limit leaves what is not in use",
          room - slack < left && left < room + slack &&
            budget.fits(left - slack));
    expect_error("more than that",
                 gosm::Cause::out_of_memory,
                 {"memory_limit"},
                 [&] { budget.require(left + slack, "the factors"); });
    check("a limit that is exceeded leaves nothing",
          MemoryBudget(1, 1.).available() == 0);
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(argc,
                   argv,
                   {{"control groups", control_groups},
                    {"much data on one rank", much_data_on_one_rank},
                    {"available", available}},
                   StartMpi::no);
}
