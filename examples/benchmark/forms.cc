#include "forms.h"

#include <deal.II/dofs/dof_accessor.h>

#include <gosm/internal/compatibility.h>

#include "meshes.h"

namespace benchmark
{
  using namespace dealii;

  template <int dim>
  Forms<dim>::Forms(const Case               &job,
                    const FiniteElement<dim> &element,
                    const double              wavenumber)
    : job(job)
    , equation(job.problem.equation)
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
  Tensor<1, dim>
  Forms<dim>::depth_in_layer(const Point<dim> &point) const
  {
    const double   layer = job.layer_depth();
    Tensor<1, dim> depth;
    for (unsigned int d = 0; d < dim && layer > 0; ++d)
      depth[d] =
        std::max(0., 1 - std::min(point[d], job.cells - point[d]) / layer);
    return depth;
  }

  template <int dim>
  typename Forms<dim>::Stretched
  Forms<dim>::stretched(const unsigned int             i,
                        const unsigned int             q,
                        const Tensor<1, dim, Complex> &s) const
  {
    Stretched u;
    for (unsigned int c = 0; c < volume.get_fe().n_components(); ++c)
      {
        // An electric field is stretched as a gradient is.
        const Complex factor = equation == Equation::maxwell ? 1. / s[c] : 1.;
        const Tensor<1, dim> gradient = volume.shape_grad_component(i, q, c);
        u.value[c] = factor * volume.shape_value_component(i, q, c);
        for (unsigned int d = 0; d < dim; ++d)
          u.gradient[c][d] = factor * gradient[d] / s[d];
      }

    u.flux = u.gradient;
    if (equation == Equation::maxwell)
      u.flux -= transpose(u.gradient);
    else if (equation == Equation::elasticity)
      {
        constexpr double lambda = pressure_speed * pressure_speed - 2;
        u.flux += transpose(u.gradient);
        for (unsigned int d = 0; d < dim; ++d)
          u.flux[d][d] += lambda * trace(u.gradient);
      }
    return u;
  }

  template <int dim>
  void
  Forms<dim>::add_volume(const Material      &material,
                         FullMatrix<Complex> &result) const
  {
    // A wave that crosses the layer twice is damped by exp(-8).
    const double damping =
      job.layer_depth() > 0 ? 12 / (wavenumber * job.layer_depth()) : 0;
    const Complex mass = wavenumber * wavenumber * material.beta;

    std::vector<Stretched> u(volume.dofs_per_cell);
    for (const unsigned int q : volume.quadrature_point_indices())
      {
        const Tensor<1, dim> depth = depth_in_layer(volume.quadrature_point(q));
        Tensor<1, dim, Complex> s;
        Complex                 weight = volume.JxW(q);
        for (unsigned int d = 0; d < dim; ++d)
          {
            s[d] = Complex(1, damping * depth[d] * depth[d]);
            weight *= s[d];
          }
        for (const unsigned int i : volume.dof_indices())
          {
            u[i] = stretched(i, q, s);
            for (const unsigned int j : volume.dof_indices_ending_at(i))
              result(i, j) +=
                weight *
                (material.alpha * scalar_product(u[i].flux, u[j].gradient) -
                 mass * (u[i].value * u[j].value));
          }
      }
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
  void
  Forms<dim>::add_wall(FullMatrix<Complex> &result) const
  {
    for (const unsigned int q : wall.quadrature_point_indices())
      for (const unsigned int i : wall.dof_indices())
        for (const unsigned int j : wall.dof_indices_ending_at(i))
          result(i, j) -=
            Complex(0, wavenumber * wall_term(i, j, q) * wall.JxW(q));
  }

  template <int dim>
  FullMatrix<Complex>
  Forms<dim>::matrix(const Cell &cell, const unsigned int walls)
  {
    FullMatrix<Complex> result(volume.dofs_per_cell);
    volume.reinit(cell);
    add_volume(material_of(job.problem, cell->material_id()), result);
    for (const unsigned int face : cell->face_indices())
      if ((walls >> face & 1U) != 0)
        {
          wall.reinit(cell, face);
          add_wall(result);
        }
    for (const unsigned int i : volume.dof_indices())
      for (const unsigned int j : volume.dof_indices_ending_at(i))
        result(j, i) = result(i, j);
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
