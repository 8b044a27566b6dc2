#ifndef GOSM_API_PARAMETERS_H
#define GOSM_API_PARAMETERS_H

#include <gosm/options.h>

#include <cstdint>

namespace gosm::internal
{


  /** A hash of all values, to compare them between ranks. */
  std::uint64_t
  fingerprint(const Options &options);
} // namespace gosm::internal

#endif
