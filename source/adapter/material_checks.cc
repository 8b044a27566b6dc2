#include <adapter/material_checks.h>
#include <base/fail.h>

#include <cmath>

namespace gosm::internal
{
  void
  check_wavenumber(const double value, const char *name)
  {
    if (!(value > 0 && std::isfinite(value)))
      fail(Cause::invalid_option,
           name,
           " is ",
           value,
           ", but must be positive and finite. Set it to ω / c in the mesh's "
           "units; in a lossy medium, to the real part.");
  }

  void
  check_speeds(const ElasticSpeeds &speeds)
  {
    if (!(speeds.shear > 0 && speeds.pressure > speeds.shear &&
          std::isfinite(speeds.pressure)))
      fail(Cause::invalid_option,
           "The elastic speeds are ",
           speeds.pressure,
           " (pressure) and ",
           speeds.shear,
           " (shear). Give finite speeds with pressure > shear > 0.");
  }
} // namespace gosm::internal
