#ifndef GOSM_BASE_FREE_MEMORY_H
#define GOSM_BASE_FREE_MEMORY_H

#include <cstddef>
#include <string>

namespace gosm::internal
{
  /**
   * The bytes that this process could still get: the least of what the machine
   * has left, and what each control group around the process has left, as set
   * by a container, Slurm or systemd. Cached files count as free. The folders
   * /proc and /sys are looked for under @p root.
   */
  std::size_t
  free_memory(const std::string &root = "");
} // namespace gosm::internal

#endif
