#ifndef GOSM_EXAMPLES_INPUT_ERROR_H
#define GOSM_EXAMPLES_INPUT_ERROR_H

#include <sstream>
#include <stdexcept>
#include <string>

namespace gosm_examples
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
} // namespace gosm_examples

#endif
