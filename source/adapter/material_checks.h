#ifndef GOSM_ADAPTER_MATERIAL_CHECKS_H
#define GOSM_ADAPTER_MATERIAL_CHECKS_H

#include <gosm/options.h>

namespace gosm::internal
{
  /** Throw unless @p value is positive and finite; @p name starts the message.
   */
  void
  check_wavenumber(double value, const char *name);

  void
  check_speeds(const ElasticSpeeds &speeds);
} // namespace gosm::internal

#endif
