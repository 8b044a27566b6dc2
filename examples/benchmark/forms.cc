#include "forms.h"

#include <deal.II/dofs/dof_accessor.h>

#include <gosm/internal/compatibility.h>

namespace benchmark
{
  using namespace dealii;

  template <int dim>
  Forms<dim>::Forms(const Equation            equation,
                    const FiniteElement<dim> &element,
                    const double              wavenumber)
    : equation(equation)
    , wavenumber(wavenumber)
    , volume(
        element.reference_cell().template get_default_linear_mapping<dim>(),
        element,
        gosm::compatibility::gauss_rule<dim>(element.reference_cell(),
                                             element.degree + 1),
        update_values | update_gradients | update_quadrature_points |
          update_JxW_values)
    , wall(volume.get_mapping(),
           element,
           gosm::compatibility::gauss_rule<dim - 1>(
             element.reference_cell().face_reference_cell(0),
             element.degree + 1),
           update_values | update_normal_vectors | update_JxW_values)
  {}

  template <int dim>
  double
  Forms<dim>::volume_term(const unsigned int i,
                          const unsigned int j,
                          const unsigned int q) const
  {
    const double k_squared = wavenumber * wavenumber;
    if (equation == Equation::helmholtz)
      return volume.shape_grad(i, q) * volume.shape_grad(j, q) -
             k_squared * (volume.shape_value(i, q) * volume.shape_value(j, q));

    const auto  &u    = volume[field];
    const double mass = k_squared * (u.value(i, q) * u.value(j, q));
    if (equation == Equation::maxwell)
      return u.curl(i, q) * u.curl(j, q) - mass;

    const double lambda = pressure_speed * pressure_speed - 2;
    return lambda * (u.divergence(i, q) * u.divergence(j, q)) +
           2 * (u.symmetric_gradient(i, q) * u.symmetric_gradient(j, q)) - mass;
  }

  template <int dim>
  double
  Forms<dim>::wall_term(const unsigned int i,
                        const unsigned int j,
                        const unsigned int q) const
  {
    if (equation == Equation::helmholtz)
      return wall.shape_value(i, q) * wall.shape_value(j, q);

    // Silver and Müller's condition, or Lysmer and Kuhlemeyer's for a solid.
    const Tensor<1, dim> u = wall[field].value(i, q);
    const Tensor<1, dim> v = wall[field].value(j, q);
    const double         normal =
      (u * wall.normal_vector(q)) * (v * wall.normal_vector(q));
    const double tangential = u * v - normal;
    return equation == Equation::maxwell ? tangential :
                                           tangential + pressure_speed * normal;
  }

  template <int dim>
  FullMatrix<Complex>
  Forms<dim>::matrix(const Cell &cell, const unsigned int walls)
  {
    FullMatrix<Complex> result(volume.dofs_per_cell);
    const auto          integrate = [&](const FEValuesBase<dim> &values,
                               const Complex            factor,
                               const auto               term) {
      for (const unsigned int i : values.dof_indices())
        for (const unsigned int j : values.dof_indices_ending_at(i))
          {
            double integral = 0;
            for (const unsigned int q : values.quadrature_point_indices())
              integral += (this->*term)(i, j, q) * values.JxW(q);
            result(i, j) += factor * integral;
            result(j, i) = result(i, j);
          }
    };

    volume.reinit(cell);
    integrate(volume, 1, &Forms::volume_term);
    for (const unsigned int face : cell->face_indices())
      if ((walls >> face & 1U) != 0)
        {
          wall.reinit(cell, face);
          integrate(wall, {0, -wavenumber}, &Forms::wall_term);
        }
    return result;
  }

  template <int dim>
  Vector<Complex>
  Forms<dim>::load(const Cell       &cell,
                   const Point<dim> &center,
                   const double      width)
  {
    constexpr std::array<double, 3> polarization = {{1, 0.7, 0.4}};

    volume.reinit(cell);
    Vector<Complex> result(volume.dofs_per_cell);
    for (const unsigned int q : volume.quadrature_point_indices())
      {
        const double r = center.distance(volume.quadrature_point(q)) / width;
        const double weight = std::exp(-r * r / 2) * volume.JxW(q);
        for (const unsigned int i : volume.dof_indices())
          for (unsigned int c = 0; c < volume.get_fe().n_components(); ++c)
            result[i] +=
              weight * polarization[c] * volume.shape_value_component(i, q, c);
      }
    return result;
  }

  template class Forms<2>;
  template class Forms<3>;
} // namespace benchmark
