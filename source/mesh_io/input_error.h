#ifndef GOSM_MESH_IO_INPUT_ERROR_H
#define GOSM_MESH_IO_INPUT_ERROR_H

#include <sstream>
#include <stdexcept>
#include <string>

namespace mesh_io
{
  /** A fault of the input. All ranks throw it together. */
  struct InputError : std::runtime_error
  {
    using std::runtime_error::runtime_error;
  };

  /** The @p parts, written one after the other. */
  template <typename... Parts>
  std::string
  text_of(const Parts &...parts)
  {
    std::ostringstream out;
    (out << ... << parts);
    return out.str();
  }

  /** Refuse the user's input; the @p parts name the cause and the remedy. */
  template <typename... Parts>
  [[noreturn]] void
  refuse(const Parts &...parts)
  {
    throw InputError(text_of(parts...));
  }
} // namespace mesh_io

#endif
