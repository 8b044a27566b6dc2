#ifndef GOSM_ACOUSTICS_ACCURACY_H
#define GOSM_ACOUSTICS_ACCURACY_H

#include <acoustics/model/medium.h>

namespace acoustics
{
  constexpr unsigned int max_degree = 4;

  /** How the cells of a mesh compare with the waves in it. */
  class Resolution
  {
  public:
    Resolution() = default;

    /** For a domain whose diagonal has this @p length. */
    Resolution(const unsigned int dim, const double length)
      : dim(dim)
      , length(length)
    {}

    /** A cell. Its speeds are those of the table, or else 1. */
    struct Cell
    {
      double volume        = 0;
      double longest_edge  = 0;
      double typical_edge  = 0;
      double typical_speed = 1;
      double lowest_speed  = 1;
    };

    void
    add(unsigned int region, const Medium &medium, const Cell &cell);

    /** The fewest unknowns along a wavelength, by the longest edges. */
    double
    points_per_wavelength(double frequency, unsigned int degree) const;

    /** The degrees by which a computed phase is off, along the diagonal. */
    double
    phase_error(double frequency, unsigned int degree) const;

    /** About how many resonances lie below @p frequency, by Weyl's law. */
    double
    n_modes_below(double frequency) const;

  private:
    /** With the slowness s and the edge h, the sums of volume times ... */
    struct Region
    {
      Medium medium;
      /** ... s to the power dim, and */
      double wave_volume = 0;
      /** ... s (s h)^(2 degree). */
      std::array<double, max_degree + 1> moments{};
      /** The largest s h. */
      double longest_crossing = 0;

      double
      wavenumber(const double frequency) const
      {
        return 2 * M_PI * frequency / std::abs(medium.at(frequency).speed);
      }
    };

    unsigned int                   dim    = 0;
    double                         length = 0;
    double                         volume = 0;
    std::map<unsigned int, Region> regions;
  };
} // namespace acoustics

#endif
