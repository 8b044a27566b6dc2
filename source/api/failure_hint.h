#ifndef GOSM_API_FAILURE_HINT_H
#define GOSM_API_FAILURE_HINT_H

#include <strategy/strategy.h>

#include <string>

namespace gosm::internal
{
  /** What NoConvergence says: the @p attempts, and what the user can do. */
  std::string
  failure_hint(const Strategy::Outcome    &outcome,
               const std::vector<Attempt> &attempts,
               const Options              &options);
} // namespace gosm::internal

#endif
