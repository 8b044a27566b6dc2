#ifndef GOSM_ACOUSTICS_PORTS_H
#define GOSM_ACOUSTICS_PORTS_H

#include <acoustics/fem/constraints.h>
#include <acoustics/fem/dense.h>

namespace acoustics
{
  /** A mode ψ of a port's cross-section, with ∫ |ψ|² = 1. */
  struct PortMode
  {
    /** The port's group, and for a higher mode its number. */
    std::string
    name() const
    {
      return number == 0 ? port->group :
                           text_of(port->group, " mode ", number + 1);
    }

    /** What a mode is at one frequency. */
    struct Wave
    {
      bool propagates;
      /** iβ / ρ, with the wavenumber β along the duct. */
      Complex slope;
      /** The same with k for β, as the wall's admittance has it. */
      Complex plane_slope;
      /** The power of the wave ψ. */
      double power;
    };

    Wave
    at(double frequency) const;

    const Wall   *port;
    const Medium *medium;
    /** See Model::table_speed(). */
    double       table_speed;
    double       area;
    unsigned int number;
    /** The square of the wavenumber across the duct. */
    double eigenvalue;
    /** ∫ ψ φ for each shape function φ, over this rank's faces. */
    SparseField integrals;
  };

  /**
   * The modes of all ports that propagate at some frequency of the run, and
   * those that decay slowest. Collective.
   */
  std::vector<PortMode>
  find_port_modes(const Model       &model,
                  const Space       &space,
                  const Constraints &constraints);
} // namespace acoustics

#endif
