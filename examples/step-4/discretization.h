#ifndef GOSM_STEP_4_DISCRETIZATION_H
#define GOSM_STEP_4_DISCRETIZATION_H

#include <deal.II/distributed/shared_tria.h>

#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_values.h>

#include <deal.II/lac/affine_constraints.h>

#include <gosm/internal/compatibility.h>

#include <common/triangulation.h>

#include "probes.h"

namespace Step4
{
  using namespace dealii;

  constexpr Complex imaginary_unit(0, 1);

  // This class turns the model into cell matrices and right-hand sides for a
  // given angular frequency. It knows nothing of the solver.
  //
  // The triangulation is shared: each rank has all cells and owns some. gosm
  // then accepts plain `Vector`s as full copies on every rank, which keeps
  // sources, receivers and pictures free of communication. The matrices and
  // their factors, which take far more memory, are distributed all the same.
  template <int dim>
  class Discretization
  {
  public:
    using Cell = typename DoFHandler<dim>::active_cell_iterator;

    explicit Discretization(const Model &model);

    void
    cell_matrix(double omega, const Cell &cell, FullMatrix<Complex> &matrix);

    Vector<Complex>
    right_hand_side(double omega, const Excitation &excitation);

    double
    speed(const Cell &cell, const Point<dim> &point) const
    {
      return model.speed(cell->material_id(), to_position(point));
    }

    const Model                                    &model;
    const std::unique_ptr<const FiniteElement<dim>> fe;
    const Mapping<dim>                             &mapping;
    parallel::shared::Triangulation<dim>            triangulation;
    DoFHandler<dim>                                 dof_handler;
    AffineConstraints<Complex>                      constraints;
    std::map<Position, Probe>                       probes;

  private:
    static std::unique_ptr<FiniteElement<dim>>
    make_element(const Model &model)
    {
      if (model.mesh.has_simplices())
        return std::make_unique<FE_SimplexP<dim>>(model.degree);
      return std::make_unique<FE_Q<dim>>(model.degree);
    }

    static const Mapping<dim> &
    linear_mapping(const FiniteElement<dim> &element)
    {
      const auto shape = element.reference_cell();
      return shape.template get_default_linear_mapping<dim>();
    }

    Complex
    wavenumber(const double      omega,
               const Cell       &cell,
               const Point<dim> &point) const
    {
      return Complex(1, model.media.at(cell->material_id()).loss) * omega /
             speed(cell, point);
    }

    const Wall &
    wall(const Cell &cell, const unsigned int face) const
    {
      return model.walls.at(cell->face(face)->boundary_id());
    }

    void
    constrain_soft_walls();

    // ∇φ·∇ψ / ρ and φ ψ / (ρ c²), for each pair of shape functions j ≤ i.
    using VolumeForms = std::vector<std::array<double, 2>>;

    const VolumeForms &
    volume_forms(const Cell &cell);

    Complex
    wall_load(double        omega,
              const Source &source,
              const Cell   &cell,
              const Wall   &wall,
              unsigned int  q) const;

    std::vector<std::pair<Cell, unsigned int>> boundary_faces;
    FEValues<dim>                              fe_values;
    FEFaceValues<dim>                          face_values;
    // Those of each cell, or only the latest.
    std::vector<VolumeForms> kept_forms;
  };

  template <int dim>
  Discretization<dim>::Discretization(const Model &model)
    : model(model)
    , fe(make_element(model))
    , mapping(linear_mapping(*fe))
    , triangulation(MPI_COMM_WORLD,
                    Triangulation<dim>::none,
                    false,
                    parallel::shared::Triangulation<dim>::partition_metis)
    , dof_handler(triangulation)
    , fe_values(mapping,
                *fe,
                gosm::compatibility::gauss_rule<dim>(fe->reference_cell(),
                                                     fe->degree + 1),
                update_values | update_gradients | update_quadrature_points |
                  update_JxW_values)
    , face_values(mapping,
                  *fe,
                  gosm::compatibility::gauss_rule<dim - 1>(
                    fe->reference_cell().face_reference_cell(0),
                    fe->degree + 1),
                  update_values | update_normal_vectors |
                    update_quadrature_points | update_JxW_values)
  {
    gosm_examples::fill_triangulation(model.mesh, triangulation);
    triangulation.refine_global(model.settings.n_refinements);
    dof_handler.distribute_dofs(*fe);

    for (const Cell &cell : dof_handler.active_cell_iterators())
      for (const unsigned int face : cell->face_indices())
        if (cell->at_boundary(face))
          boundary_faces.emplace_back(cell, face);
    constrain_soft_walls();

    // A sweep keeps what is the same at all frequencies, up to a gigabyte.
    const double bytes = 8. * fe->n_dofs_per_cell() *
                         (fe->n_dofs_per_cell() + 1) *
                         triangulation.n_locally_owned_active_cells();
    kept_forms.resize(model.settings.frequencies.size() > 1 && bytes < 1e9 ?
                        triangulation.n_active_cells() :
                        1);

    // Points are looked up now, so that a misplaced receiver is refused before
    // the first solve and not after it.
    std::vector<Coordinates> points;
    for (const Excitation &excitation : model.excitations)
      for (const Source &source : excitation.sources)
        if (source.type == SourceType::point)
          points.push_back(source.vector);
    for (const Receiver &receiver : model.settings.receivers)
      points.push_back(receiver.position);
    probes = make_probes(mapping, dof_handler, points);
  }

  // A soft wall has p = 0. That is the only essential condition here.
  template <int dim>
  void
  Discretization<dim>::constrain_soft_walls()
  {
    std::vector<types::global_dof_index> dofs(fe->n_dofs_per_face(0));
    for (const auto &[cell, face] : boundary_faces)
      if (wall(cell, face).type == WallType::soft)
        {
          cell->face(face)->get_dof_indices(dofs);
          for (const types::global_dof_index dof : dofs)
            constraints.add_line(dof);
        }
    constraints.close();
  }

  template <int dim>
  const typename Discretization<dim>::VolumeForms &
  Discretization<dim>::volume_forms(const Cell &cell)
  {
    const bool   is_kept = kept_forms.size() > 1;
    VolumeForms &forms   = kept_forms[is_kept ? cell->active_cell_index() : 0];
    if (is_kept && !forms.empty())
      return forms;

    const unsigned int n = fe->n_dofs_per_cell();
    forms.assign(n * (n + 1) / 2, {});
    const double density = model.media.at(cell->material_id()).density;
    fe_values.reinit(cell);
    for (const unsigned int q : fe_values.quadrature_point_indices())
      {
        const double c     = speed(cell, fe_values.quadrature_point(q));
        const double dx    = fe_values.JxW(q) / density;
        auto         entry = forms.begin();
        for (unsigned int i = 0; i < n; ++i)
          {
            const Tensor<1, dim> gradient = fe_values.shape_grad(i, q) * dx;
            const double value = fe_values.shape_value(i, q) * dx / (c * c);
            for (unsigned int j = 0; j <= i; ++j, ++entry)
              {
                (*entry)[0] += gradient * fe_values.shape_grad(j, q);
                (*entry)[1] += value * fe_values.shape_value(j, q);
              }
          }
      }
    return forms;
  }

  // The weak form of the introduction: (∇p·∇φ − k² p φ) / ρ in the cell, and
  // −i k p φ / ρ on an absorbing wall, with ω / (c ζ) in place of k on a wall
  // of impedance ζ. No global matrix is ever assembled from these.
  template <int dim>
  void
  Discretization<dim>::cell_matrix(const double         omega,
                                   const Cell          &cell,
                                   FullMatrix<Complex> &matrix)
  {
    const auto   &medium    = model.media.at(cell->material_id());
    const double  density   = medium.density;
    const Complex k_times_c = Complex(1, medium.loss) * omega;
    const Complex squared   = k_times_c * k_times_c;
    auto          entry     = volume_forms(cell).begin();
    for (unsigned int i = 0; i < matrix.m(); ++i)
      for (unsigned int j = 0; j <= i; ++j, ++entry)
        matrix(i, j) = matrix(j, i) = (*entry)[0] - squared * (*entry)[1];

    for (const unsigned int face : cell->face_indices())
      {
        if (!cell->at_boundary(face))
          continue;
        const Wall &here = wall(cell, face);
        if (here.type != WallType::absorbing &&
            here.type != WallType::impedance)
          continue;
        face_values.reinit(cell, face);
        for (const unsigned int q : face_values.quadrature_point_indices())
          {
            const Complex k =
              wavenumber(omega, cell, face_values.quadrature_point(q));
            const Complex factor =
              -imaginary_unit *
              (here.type == WallType::absorbing ? k : k.real() / here.value) *
              face_values.JxW(q) / density;
            for (const unsigned int i : face_values.dof_indices())
              for (const unsigned int j : face_values.dof_indices())
                matrix(i, j) += factor * (face_values.shape_value(i, q) *
                                          face_values.shape_value(j, q));
          }
      }
  }

  // Two kinds of source act on walls. A wall that moves with the velocity v
  // gives −i ω v. A plane wave gives what it leaves over in the condition of an
  // absorbing wall, (∂ₙ − i k) p / ρ, so that the wall absorbs only the
  // scattered field.
  template <int dim>
  Complex
  Discretization<dim>::wall_load(const double       omega,
                                 const Source      &source,
                                 const Cell        &cell,
                                 const Wall        &wall,
                                 const unsigned int q) const
  {
    if (source.type == SourceType::moving_wall &&
        wall.type == WallType::velocity && source.group == wall.group)
      return -imaginary_unit * omega * source.amplitude;
    if (source.type != SourceType::plane_wave ||
        wall.type != WallType::absorbing)
      return 0;

    Tensor<1, dim> direction;
    for (unsigned int d = 0; d < dim; ++d)
      direction[d] = source.vector.x[d];
    const Point<dim> &x  = face_values.quadrature_point(q);
    const Complex     ik = imaginary_unit * wavenumber(omega, cell, x);
    return ik * (direction * face_values.normal_vector(q) - 1) *
           source.amplitude * std::exp(ik * (direction * x)) /
           model.media.at(cell->material_id()).density;
  }

  // A point source loads the shape functions that do not vanish at its place.
  // Every rank computes the whole vector; it costs only a walk along the walls.
  template <int dim>
  Vector<Complex>
  Discretization<dim>::right_hand_side(const double      omega,
                                       const Excitation &excitation)
  {
    Vector<Complex> rhs(dof_handler.n_dofs());
    for (const Source &source : excitation.sources)
      if (source.type == SourceType::point)
        {
          const Probe &probe = probes.at(source.vector.x);
          for (unsigned int i = 0; i < probe.dofs.size(); ++i)
            if (std::abs(probe.weights[i]) > 1e-12)
              rhs[probe.dofs[i]] += source.amplitude * probe.weights[i] /
                                    model.media.at(probe.material_id).density;
        }

    std::vector<types::global_dof_index> dofs(fe->n_dofs_per_cell());
    for (const auto &[cell, face] : boundary_faces)
      {
        face_values.reinit(cell, face);
        cell->get_dof_indices(dofs);
        for (const unsigned int q : face_values.quadrature_point_indices())
          {
            Complex load = 0;
            for (const Source &source : excitation.sources)
              load += wall_load(omega, source, cell, wall(cell, face), q);
            for (const unsigned int i : face_values.dof_indices())
              rhs[dofs[i]] +=
                load * face_values.shape_value(i, q) * face_values.JxW(q);
          }
      }
    constraints.set_zero(rhs);
    return rhs;
  }
} // namespace Step4

#endif
