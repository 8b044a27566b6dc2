#ifndef GOSM_MESH_IO_CHILD_PROCESS_H
#define GOSM_MESH_IO_CHILD_PROCESS_H

#include <mesh_io/scratch_directory.h>

#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace mesh_io
{
  struct ChildLimits
  {
    unsigned int cpu_seconds = 0;
    /** An end to a child that waits for ever. */
    unsigned int wall_seconds = 0;
    /** Beyond what the process has already. Only Linux enforces this. */
    std::size_t bytes = 0;
  };

  /**
   * Run @p task in a forked process, and return its result or throw its
   * message. Libraries crash or call exit() on some files; then nothing is
   * returned, and the caller can say why. A task beyond its @p limits is
   * refused.
   *
   * The process, any that it starts, and the directory that the task is given
   * are gone soon after the caller, however that ends. The task must not wait
   * for other threads, as a fork has none.
   */
  std::optional<std::string>
  in_child_process(
    const std::function<std::string(const ScratchDirectory &)> &task,
    const std::optional<ChildLimits>                           &limits = {});

  /** For such a task: the lines that have gone to its standard error. */
  std::vector<std::string>
  messages_in(const ScratchDirectory &scratch);
} // namespace mesh_io

#endif
