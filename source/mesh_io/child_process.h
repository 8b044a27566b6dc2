#ifndef GOSM_MESH_IO_CHILD_PROCESS_H
#define GOSM_MESH_IO_CHILD_PROCESS_H

#include <functional>
#include <optional>
#include <string>

namespace mesh_io
{
  /**
   * Run @p task in a forked process, and return its result or throw its
   * message. Gmsh and GridIn crash, loop or call exit() on some files; then,
   * or after @p cpu_seconds, nothing is returned and the caller can say why.
   */
  std::optional<std::string>
  in_child_process(const std::function<std::string()> &task,
                   std::optional<unsigned int>         cpu_seconds = {});
} // namespace mesh_io

#endif
