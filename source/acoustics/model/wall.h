#ifndef GOSM_ACOUSTICS_WALL_H
#define GOSM_ACOUSTICS_WALL_H

#include <acoustics/model/medium.h>

namespace acoustics
{
  enum class WallType
  {
    absorbing,
    impedance,
    hard,
    soft,
    velocity,
    pressure,
    port,
    periodic,
    /** A side of an interface or the partner of a periodic wall: not a user's
     * choice. */
    tied
  };

  /** The names of the types that a user chooses from, in their order. */
  inline const std::vector<std::string> wall_type_names{"absorbing",
                                                        "impedance",
                                                        "hard",
                                                        "soft",
                                                        "velocity",
                                                        "pressure",
                                                        "port",
                                                        "periodic"};

  /** The condition on a boundary. */
  struct Wall
  {
    /** Whether the velocity into the wall is admittance() times the pressure.
     */
    bool
    has_admittance() const
    {
      return type == WallType::absorbing || type == WallType::impedance ||
             type == WallType::port;
    }

    /** For a @p medium with a speed table, see Medium::at(). */
    Complex
    admittance(const Medium &medium, const double frequency) const
    {
      if (type == WallType::impedance)
        return 1. / (value.at(frequency) *
                     (is_relative ? medium.impedance_unit(frequency) : 1));
      const Fluid fluid = medium.at(frequency);
      return 1. / (fluid.density * fluid.speed);
    }

    /** "file:line: ", for messages. */
    std::string where;
    /** Empty for all boundaries that have no condition of their own. */
    std::string group;
    WallType    type = WallType::absorbing;
    /**
     * The impedance, the velocity into the domain, the pressure, the amplitude
     * of a port's wave, or the phase in degrees of a periodic wall over its
     * partner.
     */
    Spectrum value = Spectrum(1);
    /** Whether an impedance is in units of ρc. */
    bool is_relative = true;

    /** The group of which a periodic wall is a shifted copy. */
    std::string partner{};
    /** Whether the phase is `value`. Otherwise a wave's direction gives it. */
    bool has_phase = false;
    /** That direction's angle to the plane across the shift, in radians. */
    std::optional<double> angle{};
  };

  /** A sheet with a transfer impedance, on interior faces. */
  struct Interface
  {

    Wall sheet;
    /** The boundary ids of its two sides, and of the faces that hold the jump.
     */
    std::array<unsigned int, 3> ids{};
  };
} // namespace acoustics

#endif
