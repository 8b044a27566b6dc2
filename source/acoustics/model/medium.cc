#include <acoustics/model/medium.h>

#include <tuple>

namespace acoustics
{
  namespace
  {
    // From its impedance and its wavenumber, both over those of the gas.
    Fluid
    relative_to(const Fluid  &gas,
                const Complex impedance,
                const Complex wavenumber)
    {
      return {gas.density * impedance * wavenumber, gas.speed / wavenumber};
    }

    Fluid
    delany_bazley(const Fluid &gas, const Pores &pores, const double frequency)
    {
      const double x = gas.density.real() * frequency / pores.flow_resistivity;
      return relative_to(
        gas,
        {1 + 0.0571 * std::pow(x, -0.754), 0.087 * std::pow(x, -0.732)},
        {1 + 0.0978 * std::pow(x, -0.7), 0.189 * std::pow(x, -0.595)});
    }

    Fluid
    miki(const Fluid &gas, const Pores &pores, const double frequency)
    {
      const double x = 1000 * frequency / pores.flow_resistivity;
      return relative_to(gas,
                         1. + Complex(5.5, 8.43) * std::pow(x, -0.632),
                         1. + Complex(7.81, 11.41) * std::pow(x, -0.618));
    }

    // Johnson's density, and Champoux and Allard's bulk modulus.
    Fluid
    johnson_champoux_allard(const Fluid &gas,
                            const Pores &pores,
                            const double frequency)
    {
      const Complex inertia =
        -imaginary_unit * (2 * M_PI * frequency) * gas.density;
      const double friction =
        pores.flow_resistivity * pores.porosity / pores.tortuosity;
      const Complex viscous =
        1. +
        friction / inertia *
          std::sqrt(1. + inertia * pores.viscosity *
                           std::pow(2 / (friction * pores.viscous_length), 2));
      const Complex heat = inertia * pores.prandtl_number *
                           std::pow(pores.thermal_length, 2) / pores.viscosity;
      const Complex thermal = 1. + 8. / heat * std::sqrt(1. + heat / 16.);
      const Complex compliance =
        pores.heat_ratio - (pores.heat_ratio - 1) / thermal;
      return {gas.density * viscous * pores.tortuosity / pores.porosity,
              gas.speed / std::sqrt(viscous * pores.tortuosity * compliance)};
    }
  } // namespace

  Fluid
  Medium::at(const double frequency) const
  {
    const Fluid fluid{density.at(frequency),
                      (speed ? speed->at(frequency) : 1.) / Complex(1, loss) *
                        std::sqrt(Complex(1, -loss_factor))};
    switch (model)
      {
        case MediumModel::delany_bazley:
          return delany_bazley(fluid, pores, frequency);
        case MediumModel::miki:
          return miki(fluid, pores, frequency);
        case MediumModel::jca:
          return johnson_champoux_allard(fluid, pores, frequency);
        default:
          return fluid;
      }
  }

  double
  Medium::impedance_unit(const double frequency) const
  {
    return density.at(frequency).real() *
           (speed ? speed->at(frequency).real() : 1);
  }

  bool
  Medium::depends_on_frequency() const
  {
    return model != MediumModel::fluid || density.is_table() ||
           (speed && speed->is_table());
  }

  bool
  Medium::operator==(const Medium &other) const
  {
    const auto all = [](const Medium &m) {
      const Pores &p = m.pores;
      return std::tie(m.model,
                      m.speed,
                      m.density,
                      m.loss,
                      m.loss_factor,
                      p.flow_resistivity,
                      p.porosity,
                      p.tortuosity,
                      p.viscous_length,
                      p.thermal_length,
                      p.viscosity,
                      p.prandtl_number,
                      p.heat_ratio);
    };
    return all(*this) == all(other);
  }
} // namespace acoustics
