#ifndef GOSM_ACOUSTICS_MEDIUM_H
#define GOSM_ACOUSTICS_MEDIUM_H

#include <acoustics/input/spectrum.h>

namespace acoustics
{
  /** What the equation needs of a medium, at one frequency. */
  struct Fluid
  {
    Complex density;
    Complex speed;
  };

  enum class MediumModel
  {
    fluid,
    delany_bazley,
    miki,
    jca
  };

  /** The names of the models, in their order. */
  inline const std::vector<std::string> medium_model_names{"fluid",
                                                           "delany-bazley",
                                                           "miki",
                                                           "jca"};

  /** The rigid frame of a porous medium, and the gas in it. SI units. */
  struct Pores
  {
    double flow_resistivity = 0;
    double porosity         = 0;
    double tortuosity       = 0;
    double viscous_length   = 0;
    double thermal_length   = 0;
    double viscosity        = 1.81e-5;
    double prandtl_number   = 0.71;
    double heat_ratio       = 1.4;
  };

  /** A fluid, or a porous solid that acts like one. */
  struct Medium
  {
    /** Where the speed table applies, the speed is a factor to its values. */
    Fluid
    at(double frequency) const;

    /** The ρc to which impedances refer: real, and that of the gas in pores. */
    double
    impedance_unit(double frequency) const;

    bool
    depends_on_frequency() const;

    bool
    operator==(const Medium &other) const;

    MediumModel model = MediumModel::fluid;
    /** Unset: the speed table applies. */
    std::optional<Spectrum> speed   = Spectrum(343);
    Spectrum                density = Spectrum(1.2);
    /** The wavenumber is multiplied by 1 + i loss. */
    double loss = 0;
    /** The bulk modulus is multiplied by 1 - i loss_factor. */
    double loss_factor = 0;
    Pores  pores;
  };
} // namespace acoustics

#endif
