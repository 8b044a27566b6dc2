#ifndef GOSM_OPTIONS_CHECK_H
#define GOSM_OPTIONS_CHECK_H

#include <gosm/options.h>

#include <cstdint>

namespace gosm::internal
{
  /** Throw unless @p value is positive and finite; @p name starts the message.
   */
  void
  check_wavenumber(double value, const char *name);

  void
  check_speeds(const ElasticSpeeds &speeds);

  /** A hash of all values, to compare them between ranks. */
  std::uint64_t
  fingerprint(const Options &options);
} // namespace gosm::internal

#endif
