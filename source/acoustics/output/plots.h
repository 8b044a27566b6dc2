#ifndef GOSM_ACOUSTICS_PLOTS_H
#define GOSM_ACOUSTICS_PLOTS_H

#include <acoustics/basics.h>

#include <map>

namespace acoustics
{
  /** The sound pressure level in dB. It measures the root mean square. */
  inline double
  level_of(const double amplitude, const double reference)
  {
    return 20 * std::log10(amplitude / (std::sqrt(2.) * reference));
  }

  /** A round number that cuts the @p range into at most @p n_parts. */
  double
  round_step(double range, double n_parts);

  /** A value that is not finite leaves a gap. */
  struct Curve
  {
    std::string              name;
    std::map<double, double> points;
  };

  /**
   * An SVG file with @p curves over the frequency. Its axis reaches the
   * @p margin beyond their values.
   */
  std::string
  plot_curves(const std::vector<Curve> &curves,
              const std::string        &title,
              double                    margin);

  /** The same with levels over angles in degrees. */
  std::string
  plot_polar(const std::vector<Curve> &curves, const std::string &title);
} // namespace acoustics

#endif
