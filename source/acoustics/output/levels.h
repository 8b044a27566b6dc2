#ifndef GOSM_ACOUSTICS_LEVELS_H
#define GOSM_ACOUSTICS_LEVELS_H

#include <cmath>
#include <map>
#include <string>
#include <vector>

namespace acoustics
{
  /** The sound pressure level in dB. It measures the root mean square. */
  inline double
  level_of(const double amplitude, const double reference)
  {
    return 20 * std::log10(amplitude / (std::sqrt(2.) * reference));
  }

  /** What one receiver hears of one field. */
  struct LevelCurve
  {
    std::string              name;
    std::map<double, double> level_at_frequency;
  };

  /** An SVG file with the @p curves. Silence leaves a gap. */
  std::string
  plot_levels(const std::vector<LevelCurve> &curves);
} // namespace acoustics

#endif
