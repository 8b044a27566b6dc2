#ifndef GOSM_ACOUSTICS_LOADS_H
#define GOSM_ACOUSTICS_LOADS_H

#include <acoustics/fem/discretization.h>

namespace acoustics
{
  // The right-hand side of some sources at one angular frequency.
  template <int dim>
  class Load
  {
  public:
    // Collective.
    Load(Discretization<dim> &problem,
         const double         omega,
         const Excitation    &excitation)
      : vector(problem.zeros)
      , problem(problem)
      , face_values(problem.face_values)
      , omega(omega)
      , dofs(problem.fe->n_dofs_per_cell())
    {
      for (const Source &source : excitation.sources)
        if (source.type == SourceType::point)
          add_point(source);
        else
          add_walls(source);
      for (const Source &source : excitation.sources)
        if (source.type == SourceType::plane_wave)
          for (const Cell &cell : problem.cells_at_pml)
            add_wave_from_pml(source, cell);
      vector.compress(VectorOperation::add);
      problem.constraints.set_zero(vector);
    }

    Distributed<Complex> vector;

  private:
    using Cell = typename Discretization<dim>::Cell;

    // A point source loads the shape functions that do not vanish at its place.
    void
    add_point(const Source &source)
    {
      const Probe &probe = problem.probes.at(source.vector.x);
      for (unsigned int i = 0; i < probe.dofs.size(); ++i)
        if (std::abs(probe.weights[i]) > 1e-12)
          vector[probe.dofs[i]] +=
            source.amplitude * probe.weights[i] /
            problem.model.media.at(probe.material_id).density;
    }

    // A plane wave at a point, and its gradient over its value.
    std::pair<Complex, Tensor<1, dim, Complex>>
    wave(const Source &source, const Cell &cell, const Point<dim> &x) const
    {
      Tensor<1, dim> direction;
      for (unsigned int d = 0; d < dim; ++d)
        direction[d] = source.vector.x[d];
      const Complex ik = imaginary_unit * problem.wavenumber(omega, cell, x);
      return {source.amplitude * std::exp(ik * (direction * x)),
              ik * direction};
    }

    template <typename Function>
    void
    integrate(const Cell        &cell,
              const unsigned int face,
              const Function    &load_at)
    {
      face_values.reinit(cell, face);
      cell->get_dof_indices(dofs);
      for (const unsigned int q : face_values.quadrature_point_indices())
        {
          const Complex load = load_at(face_values.quadrature_point(q),
                                       face_values.normal_vector(q)) *
                               face_values.JxW(q);
          for (const unsigned int i : face_values.dof_indices())
            vector[dofs[i]] += load * face_values.shape_value(i, q);
        }
    }

    // A wall that moves with the velocity v gives −i ω v. A plane wave gives
    // what it leaves over in the condition of an absorbing wall, (∂ₙ − i k) p /
    // ρ, so that the wall absorbs only the scattered field.
    void
    add_walls(const Source &source)
    {
      for (const auto &[cell, face] : problem.boundary_faces)
        {
          const Wall &wall = problem.wall(cell, face);
          if (source.type == SourceType::moving_wall &&
              wall.type == WallType::velocity && source.group == wall.group)
            integrate(cell,
                      face,
                      [&, &cell = cell](const Point<dim>     &x,
                                        const Tensor<1, dim> &normal) {
                        return -imaginary_unit * omega * source.amplitude *
                               problem.face_stretch(omega, cell, x, normal);
                      });
          if (source.type == SourceType::plane_wave &&
              wall.type == WallType::absorbing && !problem.is_in_pml(cell))
            integrate(cell,
                      face,
                      [&, &cell = cell](const Point<dim>     &x,
                                        const Tensor<1, dim> &normal) {
                        const auto [value, slope] = wave(source, cell, x);
                        return (slope * normal -
                                imaginary_unit *
                                  problem.wavenumber(omega, cell, x)) *
                               value / problem.density(cell);
                      });
        }
    }

    // In a PML the unknown is the scattered field, which is all that it should
    // absorb. So its cells take the plane wave off the unknowns that they share
    // with the rest, and supply the wave's flux through their common faces.
    void
    add_wave_from_pml(const Source &source, const Cell &cell)
    {
      for (const unsigned int face : cell->face_indices())
        if (!cell->at_boundary(face) &&
            !problem.is_in_pml(cell->neighbor(face)))
          integrate(
            cell, face, [&](const Point<dim> &x, const Tensor<1, dim> &normal) {
              const auto [value, slope] = wave(source, cell, x);
              return -(slope * normal) * value / problem.density(cell);
            });

      FullMatrix<Complex> matrix(dofs.size());
      problem.cell_matrix(omega, cell, matrix);
      cell->get_dof_indices(dofs);
      for (unsigned int j = 0; j < dofs.size(); ++j)
        if (problem.dofs_before_pml.is_element(dofs[j]))
          {
            const Point<dim> x = problem.mapping.transform_unit_to_real_cell(
              cell, problem.fe->unit_support_point(j));
            const Complex value = wave(source, cell, x).first;
            for (unsigned int i = 0; i < dofs.size(); ++i)
              vector[dofs[i]] += matrix(i, j) * value;
          }
    }

    Discretization<dim>                 &problem;
    FEFaceValues<dim>                   &face_values;
    const double                         omega;
    std::vector<types::global_dof_index> dofs;
  };
} // namespace acoustics

#endif
