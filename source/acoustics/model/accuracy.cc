#include <acoustics/model/accuracy.h>

namespace acoustics
{
  void
  Resolution::add(const unsigned int region,
                  const Medium      &medium,
                  const Cell        &cell)
  {
    const auto [entry, is_new] = regions.try_emplace(region);
    Region &sums               = entry->second;
    if (is_new)
      sums.medium = medium;
    volume += cell.volume;
    sums.wave_volume += cell.volume / std::pow(cell.typical_speed, dim);
    sums.longest_crossing =
      std::max(sums.longest_crossing, cell.longest_edge / cell.lowest_speed);
    double term = cell.volume / cell.typical_speed;
    for (double &moment : sums.moments)
      {
        moment += term;
        term *= std::pow(cell.typical_edge / cell.typical_speed, 2);
      }
  }

  double
  Resolution::points_per_wavelength(const double       frequency,
                                    const unsigned int degree) const
  {
    double phase = 0;
    for (const auto &[id, region] : regions)
      phase =
        std::max(phase, region.wavenumber(frequency) * region.longest_crossing);
    return 2 * M_PI * degree / phase;
  }

  // Elements of the degree p lower the wavenumber k by the fraction
  // (p! / (2p)!)² (kh)^(2p) / (4p + 2), as long as that is small.
  double
  Resolution::phase_error(const double       frequency,
                          const unsigned int degree) const
  {
    const double constant =
      std::pow(std::tgamma(degree + 1) / std::tgamma(2 * degree + 1), 2) /
      (4 * degree + 2);
    double sum = 0;
    for (const auto &[id, region] : regions)
      sum += std::pow(region.wavenumber(frequency), 2 * degree + 1) *
             region.moments[degree];
    return constant * sum / volume * length * 180 / M_PI;
  }

  double
  Resolution::n_modes_below(const double frequency) const
  {
    double sum = 0;
    for (const auto &[id, region] : regions)
      sum += std::pow(region.wavenumber(frequency), dim) * region.wave_volume;
    return sum / (dim == 2 ? 4 * M_PI : 6 * M_PI * M_PI);
  }
} // namespace acoustics
