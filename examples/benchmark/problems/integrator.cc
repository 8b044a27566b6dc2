#include <gosm/internal/compatibility.h>

#include "integrator.h"
#include "model_mesh.h"

namespace gosm_problems
{
  using namespace dealii;

  namespace
  {
    Complex
    dot(const Triple &a, const Triple &b)
    {
      return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
    }
  } // namespace

  template <int dim>
  Integrator<dim>::Integrator(const Model              &model,
                              const Mapping<dim>       &mapping,
                              const FiniteElement<dim> &element)
    : model(model)
    , values(mapping,
             element,
             gosm::compatibility::gauss_rule<dim>(
               element.reference_cell(),
               model.n_gauss_points.value_or(element.degree + 1)),
             update_values | update_gradients | update_quadrature_points |
               update_JxW_values)
    , face_values(mapping,
                  element,
                  gosm::compatibility::gauss_rule<dim - 1>(
                    element.reference_cell().face_reference_cell(0),
                    model.n_gauss_points.value_or(element.degree + 1)),
                  update_values | update_normal_vectors |
                    update_quadrature_points | update_JxW_values)
  {}

  template <int dim>
  Position
  Integrator<dim>::normal(const unsigned int q) const
  {
    Position result{};
    for (unsigned int d = 0; d < dim; ++d)
      result[d] = face_values.normal_vector(q)[d];
    return result;
  }

  template <int dim>
  typename Integrator<dim>::Matrix
  Integrator<dim>::volume_matrix(const Cell &cell, const VolumeForm form)
  {
    values.reinit(cell);
    Matrix matrix(values.dofs_per_cell);
    integral.add(
      values,
      [&](const unsigned int q, const Field &u, std::vector<Term> &terms) {
        volume_terms(model,
                     form,
                     position_of(values.quadrature_point(q), model),
                     u,
                     terms);
      },
      Symmetry::symmetric,
      matrix);
    return matrix;
  }

  template <int dim>
  typename Integrator<dim>::Matrix
  Integrator<dim>::face_matrix(const Cell &cell, const unsigned int face)
  {
    face_values.reinit(cell, face);
    // Other shape functions have no trace there, up to rounding.
    std::vector<unsigned int> on_face;
    for (unsigned int i = 0; i < values.get_fe().n_dofs_per_face(face); ++i)
      on_face.push_back(values.get_fe().face_to_cell_index(i, face));

    Matrix              matrix(values.dofs_per_cell);
    std::vector<Triple> traces(values.dofs_per_cell);
    for (const unsigned int q : face_values.quadrature_point_indices())
      {
        const Position position =
          position_of(face_values.quadrature_point(q), model);
        for (const unsigned int i : on_face)
          traces[i] = shape_function(face_values, i, q).value;
        for (const unsigned int j : on_face)
          {
            const Triple flux =
              wall_impedance(model, position, normal(q), traces[j]);
            for (const unsigned int i : on_face)
              matrix(i, j) += dot(traces[i], flux) * face_values.JxW(q);
          }
      }
    return matrix;
  }

  template <int dim>
  void
  Integrator<dim>::add_load(
    const FEValuesBase<dim>                                     &at,
    const std::function<Triple(const Position &, unsigned int)> &density,
    std::vector<Complex>                                        &load) const
  {
    for (const unsigned int q : at.quadrature_point_indices())
      {
        const Triple f = density(position_of(at.quadrature_point(q), model), q);
        for (const unsigned int i : at.dof_indices())
          for (unsigned int c = 0; c < at.get_fe().n_components(); ++c)
            load[i] += f[c] * (at.shape_value_component(i, q, c) * at.JxW(q));
      }
  }

  template <int dim>
  void
  Integrator<dim>::add_sheet(const Cell &cell, Matrix &matrix)
  {
    for (const unsigned int f : cell->face_indices())
      if (const Position center = position_of(cell->face(f)->center(), model);
          std::abs(center[1] - 0.5) < 1e-9)
        {
          // Each side adds half, without the medium that face_matrix() holds.
          const Medium medium = model.medium_at(center);
          matrix.add(Complex(0, -0.5) * model.sheet_conductivity /
                       (medium.coefficient * std::sqrt(medium.squared_index)),
                     face_matrix(cell, f));
        }
  }

  template <int dim>
  std::pair<typename Integrator<dim>::Matrix, std::vector<Complex>>
  Integrator<dim>::system(const Cell &cell)
  {
    Matrix               matrix = volume_matrix(cell, VolumeForm::wave);
    std::vector<Complex> load(values.dofs_per_cell);

    if (model.source == Source::bump)
      add_load(
        values,
        [&](const Position &p, unsigned int) { return bump(model, p); },
        load);

    for (const unsigned int f : cell->face_indices())
      if (cell->at_boundary(f) && !cell->has_periodic_neighbor(f) &&
          model.walls[cell->face(f)->boundary_id()] == Wall::absorbing)
        {
          matrix.add(Complex(0, -1) / model.wall_impedance,
                     face_matrix(cell, f));
          if (model.source == Source::plane_wave ||
              model.source == Source::wall_data)
            add_load(
              face_values,
              [&](const Position &p, const unsigned int q) {
                return model.source == Source::wall_data ?
                         plane_wave(model, p).value :
                         incoming_wave(model, p, normal(q));
              },
              load);
        }
    if (model.sheet_conductivity != 0.)
      add_sheet(cell, matrix);
    return {matrix, load};
  }

  template <int dim>
  double
  Integrator<dim>::squared_error(const Cell                 &cell,
                                 const std::vector<Complex> &coefficients)
  {
    values.reinit(cell);
    double sum = 0;
    for (const unsigned int q : values.quadrature_point_indices())
      {
        Triple error =
          plane_wave(model, position_of(values.quadrature_point(q), model))
            .value;
        for (unsigned int c = 0; c < values.get_fe().n_components(); ++c)
          {
            for (const unsigned int i : values.dof_indices())
              error[c] -=
                coefficients[i] * values.shape_value_component(i, q, c);
            sum += std::norm(error[c]) * values.JxW(q);
          }
      }
    return sum;
  }

  template class Integrator<2>;
  template class Integrator<3>;
} // namespace gosm_problems
