#ifndef GOSM_ACOUSTICS_DISCRETIZATION_H
#define GOSM_ACOUSTICS_DISCRETIZATION_H

#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_values.h>

#include <deal.II/lac/affine_constraints.h>

#include <gosm/internal/compatibility.h>

#include <acoustics/fem/probes.h>

namespace acoustics
{
  using namespace dealii;

  constexpr Complex imaginary_unit(0, 1);

  // This class turns the model into cell matrices for a given angular
  // frequency. It knows nothing of the solver. Each rank has only its own cells
  // and one layer of cells around them.
  template <int dim>
  class Discretization
  {
  public:
    using Cell = typename DoFHandler<dim>::active_cell_iterator;

    // The `mesh` is the model's, refined. Collective.
    Discretization(const Model &model, const Mesh &mesh);

    void
    cell_matrix(double omega, const Cell &cell, FullMatrix<Complex> &matrix);

    double
    speed(const Cell &cell, const Point<dim> &point) const
    {
      return model.speed(cell->material_id(), to_position(point));
    }

    double
    density(const Cell &cell) const
    {
      return model.media.at(cell->material_id()).density;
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

    bool
    is_in_pml(const Cell &cell) const
    {
      return model.pml && model.pml->has_cell(cell->material_id(),
                                              to_position(cell->center()));
    }

    // The factor by which a PML stretches a wall.
    Complex
    face_stretch(double                omega,
                 const Cell           &cell,
                 const Point<dim>     &point,
                 const Tensor<1, dim> &normal) const;

    const Model                                    &model;
    const Geometry<dim>                             geometry;
    const Mapping<dim>                             &mapping;
    const std::unique_ptr<const FiniteElement<dim>> fe;
    DoFHandler<dim>                                 dof_handler;
    AffineConstraints<Complex>                      constraints;
    Distributed<Complex>                            zeros;
    std::map<Position, Probe>                       probes;
    FEFaceValues<dim>                               face_values;
    // Of this rank's cells.
    std::vector<std::pair<Cell, unsigned int>> boundary_faces;
    // The unknowns of cells outside the PML, and the PML's cells that have one.
    IndexSet          dofs_before_pml;
    std::vector<Cell> cells_at_pml;

  private:
    static std::unique_ptr<FiniteElement<dim>>
    make_element(const Mesh &mesh, const unsigned int degree)
    {
      if (mesh.has_simplices())
        return std::make_unique<FE_SimplexP<dim>>(degree);
      return std::make_unique<FE_Q<dim>>(degree);
    }

    void
    constrain_soft_walls();

    void
    find_start_of_pml();

    // ∇φ·∇ψ / ρ and φ ψ / (ρ c²), for each pair of shape functions j ≤ i.
    using VolumeForms = std::vector<std::array<double, 2>>;

    const VolumeForms &
    volume_forms(const Cell &cell);

    void
    pml_matrix(double omega, const Cell &cell, FullMatrix<Complex> &matrix);

    FEValues<dim> fe_values;
    // Those of each cell, or only the latest.
    std::vector<VolumeForms> kept_forms;
  };

  template <int dim>
  Discretization<dim>::Discretization(const Model &model, const Mesh &mesh)
    : model(model)
    , geometry(mesh)
    , mapping(*geometry.mapping)
    , fe(make_element(mesh, model.degree))
    , dof_handler(*geometry.triangulation)
    , face_values(mapping,
                  *fe,
                  gosm::compatibility::gauss_rule<dim - 1>(
                    fe->reference_cell().face_reference_cell(0),
                    fe->degree + 1),
                  update_values | update_normal_vectors |
                    update_quadrature_points | update_JxW_values)
    , fe_values(mapping,
                *fe,
                gosm::compatibility::gauss_rule<dim>(fe->reference_cell(),
                                                     fe->degree + 1),
                update_values | update_gradients | update_quadrature_points |
                  update_JxW_values)
  {
    dof_handler.distribute_dofs(*fe);
    zeros = zeros_on<Complex>(dof_handler);

    for (const Cell &cell : dof_handler.active_cell_iterators())
      for (const unsigned int face : cell->face_indices())
        if (cell->is_locally_owned() && cell->at_boundary(face))
          boundary_faces.emplace_back(cell, face);
    constrain_soft_walls();
    if (model.pml)
      find_start_of_pml();

    // A sweep keeps what is the same at all frequencies, up to a gigabyte.
    const unsigned int n_cells = geometry.triangulation->n_active_cells();
    const double       bytes =
      8. * fe->n_dofs_per_cell() * (fe->n_dofs_per_cell() + 1) * n_cells;
    kept_forms.resize(
      model.settings.frequencies.size() > 1 && bytes < 1e9 ? n_cells : 1);

    // Points are looked up now, so that a misplaced receiver is refused before
    // the first solve and not after it.
    std::vector<Coordinates> points;
    for (const Excitation &excitation : model.excitations)
      for (const Source &source : excitation.sources)
        if (source.type == SourceType::point)
          points.push_back(source.vector);
    for (const Receiver &receiver : model.settings.receivers)
      points.push_back(receiver.position);
    probes = make_probes(geometry, dof_handler, points);
  }

  // A soft wall has p = 0. That is the only essential condition here. Each rank
  // marks those of its own walls, and the sum of the marks tells its
  // neighbours.
  template <int dim>
  void
  Discretization<dim>::constrain_soft_walls()
  {
    Distributed<double>                  marks(zeros.get_partitioner());
    std::vector<types::global_dof_index> dofs(fe->n_dofs_per_face(0));
    for (const auto &[cell, face] : boundary_faces)
      if (wall(cell, face).type == WallType::soft)
        {
          cell->face(face)->get_dof_indices(dofs);
          for (const types::global_dof_index dof : dofs)
            marks[dof] = 1;
        }
    marks.compress(VectorOperation::add);
    marks.update_ghost_values();

    const IndexSet relevant =
      DoFTools::extract_locally_relevant_dofs(dof_handler);
    gosm::compatibility::reinit_constraints(
      constraints, dof_handler.locally_owned_dofs(), relevant);
    for (const types::global_dof_index dof : relevant)
      if (std::as_const(marks)[dof] > 0)
        constraints.add_line(dof);
    constraints.close();
  }

  template <int dim>
  void
  Discretization<dim>::find_start_of_pml()
  {
    std::vector<types::global_dof_index> dofs(fe->n_dofs_per_cell());
    std::vector<types::global_dof_index> before;
    for (const Cell &cell : dof_handler.active_cell_iterators())
      if (!cell->is_artificial() && !is_in_pml(cell))
        {
          cell->get_dof_indices(dofs);
          before.insert(before.end(), dofs.begin(), dofs.end());
        }
    std::sort(before.begin(), before.end());
    dofs_before_pml.set_size(dof_handler.n_dofs());
    dofs_before_pml.add_indices(before.begin(),
                                std::unique(before.begin(), before.end()));
    dofs_before_pml.compress();

    for (const Cell &cell : dof_handler.active_cell_iterators())
      if (cell->is_locally_owned() && is_in_pml(cell))
        {
          cell->get_dof_indices(dofs);
          if (std::any_of(dofs.begin(), dofs.end(), [&](const auto dof) {
                return dofs_before_pml.is_element(dof);
              }))
            cells_at_pml.push_back(cell);
        }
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
    fe_values.reinit(cell);
    for (const unsigned int q : fe_values.quadrature_point_indices())
      {
        const double c     = speed(cell, fe_values.quadrature_point(q));
        const double dx    = fe_values.JxW(q) / density(cell);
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

  // With the Jacobian J of the PML's stretch, gradients gain the factor J⁻¹ and
  // volumes det J. Both depend on the frequency, so nothing is kept.
  template <int dim>
  void
  Discretization<dim>::pml_matrix(const double         omega,
                                  const Cell          &cell,
                                  FullMatrix<Complex> &matrix)
  {
    fe_values.reinit(cell);
    for (const unsigned int q : fe_values.quadrature_point_indices())
      {
        const Point<dim>  &x       = fe_values.quadrature_point(q);
        const Pml::Stretch stretch = model.pml->stretch(to_position(x), omega);
        const Complex      dx =
          stretch.determinant * fe_values.JxW(q) / density(cell);
        const Complex k = wavenumber(omega, cell, x);
        for (const unsigned int i : fe_values.dof_indices())
          {
            Tensor<1, dim, Complex> gradient;
            for (unsigned int d = 0; d < dim; ++d)
              for (unsigned int e = 0; e < dim; ++e)
                gradient[d] += stretch.inverse_squared[d][e] *
                               fe_values.shape_grad(i, q)[e] * dx;
            const Complex value = k * k * dx * fe_values.shape_value(i, q);
            for (unsigned int j = 0; j <= i; ++j)
              matrix(j, i) = matrix(i, j) +=
                gradient * fe_values.shape_grad(j, q) -
                value * fe_values.shape_value(j, q);
          }
      }
  }

  template <int dim>
  Complex
  Discretization<dim>::face_stretch(const double          omega,
                                    const Cell           &cell,
                                    const Point<dim>     &point,
                                    const Tensor<1, dim> &normal) const
  {
    if (!is_in_pml(cell))
      return 1;
    const Pml::Stretch stretch = model.pml->stretch(to_position(point), omega);
    Complex            square  = 0;
    for (unsigned int d = 0; d < dim; ++d)
      for (unsigned int e = 0; e < dim; ++e)
        square += normal[d] * stretch.inverse_squared[d][e] * normal[e];
    return stretch.determinant * std::sqrt(square);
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
    if (is_in_pml(cell))
      pml_matrix(omega, cell, matrix);
    else
      {
        const Complex k_times_c =
          Complex(1, model.media.at(cell->material_id()).loss) * omega;
        const Complex squared = k_times_c * k_times_c;
        auto          entry   = volume_forms(cell).begin();
        for (unsigned int i = 0; i < matrix.m(); ++i)
          for (unsigned int j = 0; j <= i; ++j, ++entry)
            matrix(i, j) = matrix(j, i) = (*entry)[0] - squared * (*entry)[1];
      }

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
              face_stretch(omega,
                           cell,
                           face_values.quadrature_point(q),
                           face_values.normal_vector(q)) *
              face_values.JxW(q) / density(cell);
            for (const unsigned int i : face_values.dof_indices())
              for (const unsigned int j : face_values.dof_indices())
                matrix(i, j) += factor * (face_values.shape_value(i, q) *
                                          face_values.shape_value(j, q));
          }
      }
  }
} // namespace acoustics

#endif
