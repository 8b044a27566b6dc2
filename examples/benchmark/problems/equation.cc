#include "equation.h"

namespace gosm_problems
{
  namespace
  {
    /** The factors s by which the layer stretches the coordinates. */
    Triple
    stretching(const Model &model, const Position &position)
    {
      Triple s{{1., 1., 1.}};
      for (unsigned int d = 0; d < model.dim && model.pml_depth > 0; ++d)
        {
          const double to_wall = std::min(position[d], 1 - position[d]);
          const double depth   = std::max(0., 1 - to_wall / model.pml_depth);
          // A wave that crosses the layer twice is damped by exp(-8).
          s[d] += i_unit * 12. * depth * depth /
                  (model.wavenumber() * model.length * model.pml_depth);
        }
      return s;
    }

    Equation
    equation_of(const Model &model)
    {
      if (model.is_maxwell())
        return Equation::maxwell;
      return model.element == Element::displacement ? Equation::elasticity :
                                                      Equation::helmholtz;
    }

    void
    add_wave(Field          &u,
             const Model    &model,
             const Position &position,
             const double    wavenumber,
             const Position &direction,
             const Position &polarization)
    {
      double distance = 0;
      for (unsigned int d = 0; d < 3; ++d)
        distance +=
          direction[d] * position[d] * model.length * model.stretch[d];
      const Complex phase = std::polar(1., wavenumber * distance);
      for (unsigned int c = 0; c < 3; ++c)
        {
          u.value[c] += polarization[c] * phase;
          for (unsigned int d = 0; d < 3; ++d)
            u.gradient[c][d] +=
              i_unit * wavenumber * direction[d] * polarization[c] * phase;
        }
    }
  } // namespace

  void
  volume_terms(const Model       &model,
               const VolumeForm   form,
               const Position    &position,
               const Field       &u,
               std::vector<Term> &terms)
  {
    const bool   is_wave = form == VolumeForm::wave;
    const Medium medium  = model.medium_at(position);
    const Triple s =
      is_wave ? stretching(model, position) : Triple{{1., 1., 1.}};
    const Complex squared_index =
      is_wave ? medium.squared_index : -std::abs(medium.squared_index);

    terms.clear();
    add_wave_terms({equation_of(model),
                    is_wave ? medium.coefficient : std::abs(medium.coefficient),
                    std::pow(model.wavenumber(), 2) * squared_index,
                    medium.speed_ratio},
                   model.dim,
                   s,
                   u,
                   terms);
  }

  Triple
  wall_impedance(const Model    &model,
                 const Position &position,
                 const Position &normal,
                 const Triple   &u)
  {
    const Medium medium       = model.medium_at(position);
    double       normal_ratio = model.is_maxwell() ? 0 : 1;
    if (model.element == Element::displacement)
      normal_ratio = medium.speed_ratio;

    const Complex impedance =
      medium.coefficient * model.wavenumber() * std::sqrt(medium.squared_index);
    const Complex normal_part =
      u[0] * normal[0] + u[1] * normal[1] + u[2] * normal[2];
    Triple result;
    for (unsigned int c = 0; c < 3; ++c)
      result[c] =
        impedance * (u[c] + (normal_ratio - 1) * normal_part * normal[c]);
    return result;
  }

  Field
  plane_wave(const Model &model, const Position &position)
  {
    const double   kappa = model.wavenumber();
    const Position direction =
      model.dim == 2 ? Position{{0.8, 0.6, 0}} : Position{{0.64, 0.48, 0.6}};
    const Position transverse = {{-0.6, 0.8, 0}};
    const bool     is_solid   = model.element == Element::displacement;

    Field u;
    add_wave(u,
             model,
             position,
             kappa,
             direction,
             is_solid || model.is_maxwell() ? transverse : Position{{1, 0, 0}});
    if (is_solid)
      add_wave(
        u, model, position, kappa / Medium().speed_ratio, direction, direction);
    return u;
  }

  Triple
  incoming_wave(const Model    &model,
                const Position &position,
                const Position &normal)
  {
    const Field u        = plane_wave(model, position);
    const bool  is_solid = model.element == Element::displacement;
    // The flux is (∇u + transposed ∇uᵀ + λ div u) n.
    const double transposed =
      model.is_maxwell() ? -1 : static_cast<double>(is_solid);
    const Complex pressure =
      is_solid ? lame_ratio(Medium().speed_ratio) *
                   (u.gradient[0][0] + u.gradient[1][1] + u.gradient[2][2]) :
                 0.;

    Triple data = wall_impedance(model, position, normal, u.value);
    for (unsigned int c = 0; c < 3; ++c)
      {
        data[c] = pressure * normal[c] - i_unit * data[c];
        for (unsigned int d = 0; d < 3; ++d)
          data[c] +=
            (u.gradient[c][d] + transposed * u.gradient[d][c]) * normal[d];
      }
    return data;
  }

  Triple
  bump(const Model &model, const Position &position)
  {
    const Position center           = {{0.37, 0.42, 0.45}};
    double         squared_distance = 0;
    for (unsigned int d = 0; d < model.dim; ++d)
      squared_distance += std::pow(position[d] - center[d], 2);
    // A pole keeps the load narrow, yet nonzero on any mesh.
    const double sharpness = std::max(model.wavenumber() * model.length, 10.);
    const double load =
      std::pow(1 + sharpness * sharpness * squared_distance, -3);
    return {{Complex(load, load / 2), Complex(0, load), Complex(load / 3)}};
  }
} // namespace gosm_problems
