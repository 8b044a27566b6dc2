#include <base/free_memory.h>
#include <base/memory.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <limits>
#include <optional>
#include <sstream>
#include <vector>

namespace gosm::internal
{
  namespace
  {
    constexpr std::size_t unlimited = std::numeric_limits<std::size_t>::max();

    /** Nothing if the file is missing, or says "max". */
    std::optional<std::size_t>
    number_in(const std::string &file)
    {
      if (std::size_t number = 0; std::ifstream(file) >> number)
        return number;
      return {};
    }

    /** The number after @p key, in a file with a key on each line. */
    std::optional<std::size_t>
    number_in(const std::string &file, const std::string &key)
    {
      std::ifstream lines(file);
      for (std::string word; lines >> word; lines.ignore(4096, '\n'))
        if (std::size_t number = 0; word == key && lines >> number)
          return number;
      return {};
    }

    std::size_t
    free_on_machine(const std::string &root)
    {
      constexpr std::size_t kibibyte = 1024;
      const std::string     file     = root + "/proc/meminfo";
      const auto            total    = number_in(file, "MemTotal:");
      const std::size_t     installed =
        total ? *total * kibibyte :
                    static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES)) *
                  static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
      // Other programs may be swapped out, but this one has to fit.
      const std::size_t alone     = bytes_left(installed, resident_bytes());
      const auto        available = number_in(file, "MemAvailable:");
      if (!available)
        return alone;
      return std::min(alone,
                      (*available + number_in(file, "SwapFree:").value_or(0)) *
                        kibibyte);
    }

    /** The names by which one version of control groups goes. */
    struct GroupVersion
    {
      std::string              file_system;
      std::string              controller;
      std::vector<std::string> limits;
      std::string              usage;
      std::vector<std::string> cached;
    };

    bool
    has_word(const std::string &with_commas, const std::string &word)
    {
      return (',' + with_commas + ',').find(',' + word + ',') !=
             std::string::npos;
    }

    /** This process's group, such as /slurm/job_7/, with a slash at its end. */
    std::optional<std::string>
    own_group(const std::string &root, const GroupVersion &version)
    {
      std::ifstream lines(root + "/proc/self/cgroup");
      for (std::string id, controllers, path;
           std::getline(lines, id, ':') &&
           std::getline(lines, controllers, ':') && std::getline(lines, path);)
        if (has_word(controllers, version.controller))
          return path == "/" ? path : path + '/';
      return {};
    }

    std::size_t
    free_in_group(const std::string &folder, const GroupVersion &version)
    {
      std::size_t limit = unlimited;
      for (const std::string &file : version.limits)
        limit = std::min(limit, number_in(folder + file).value_or(unlimited));
      if (limit == unlimited)
        return unlimited;
      std::size_t in_use =
        number_in(folder + version.usage).value_or(resident_bytes());
      for (const std::string &key : version.cached)
        in_use = bytes_left(in_use,
                            number_in(folder + "memory.stat", key).value_or(0));
      return bytes_left(limit, in_use);
    }

    std::size_t
    free_in_groups(const std::string &root, const GroupVersion &version)
    {
      const std::optional<std::string> group = own_group(root, version);
      std::size_t                      least = unlimited;
      std::ifstream                    mounts(root + "/proc/self/mountinfo");
      for (std::string line; group && std::getline(mounts, line);)
        {
          std::istringstream fields(line);
          std::string        other, top, folder, file_system, options;
          fields >> other >> other >> other >> top >> folder;
          while (fields >> other && other != "-")
            {}
          fields >> file_system >> other >> options;
          if (file_system != version.file_system ||
              !(version.controller.empty() ||
                has_word(options, version.controller)))
            continue;

          // A container sees only the groups from some top one downwards.
          if (top != "/")
            top += '/';
          const std::string path =
            group->rfind(top, 0) == 0 ? group->substr(top.size() - 1) : "/";
          for (std::size_t end = 0; end != std::string::npos;
               end             = path.find('/', end + 1))
            least = std::min(
              least,
              free_in_group(root + folder + path.substr(0, end + 1), version));
        }
      return least;
    }
  } // namespace

  std::size_t
  free_memory(const std::string &root)
  {
    const GroupVersion first = {"cgroup",
                                "memory",
                                {"memory.limit_in_bytes"},
                                "memory.usage_in_bytes",
                                {"total_active_file", "total_inactive_file"}};
    // Beyond memory.high a process lives on, but is throttled to a crawl.
    const GroupVersion second = {"cgroup2",
                                 "",
                                 {"memory.max", "memory.high"},
                                 "memory.current",
                                 {"active_file", "inactive_file"}};
    return std::min({free_on_machine(root),
                     free_in_groups(root, first),
                     free_in_groups(root, second)});
  }
} // namespace gosm::internal
