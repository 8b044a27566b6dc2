#ifndef GOSM_BASE_FAIL_H
#define GOSM_BASE_FAIL_H

#include <gosm/cause.h>

#include <sstream>
#include <string>

namespace gosm::internal
{
  [[noreturn]] void
  throw_error(Cause cause, const std::string &message);

  /** Throw an Error whose message is the @p parts, written one after another.
   */
  template <typename... Parts>
  [[noreturn]] void
  fail(const Cause cause, const Parts &...parts)
  {
    std::ostringstream message;
    (message << ... << parts);
    throw_error(cause, message.str());
  }
} // namespace gosm::internal

#endif
