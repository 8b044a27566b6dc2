#ifndef GOSM_MESH_IO_PYTHON_SCRIPTS_H
#define GOSM_MESH_IO_PYTHON_SCRIPTS_H

#include <string>

namespace mesh_io
{
  /**
   * The Python that defines read(paths) for a @p format. It calls the helpers
   * in python_input.cc. Scripts are part of the program, so that they need no
   * place in an installation.
   */
  const char *
  python_reader(const std::string &format);
} // namespace mesh_io

#endif
