#include <deal.II/dofs/dof_renumbering.h>
#include <deal.II/dofs/dof_tools.h>

#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_nedelec.h>
#include <deal.II/fe/fe_nedelec_sz.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/fe/mapping_q.h>

#include <gosm/internal/compatibility.h>

#include "discretization.h"
#include "integrator.h"
#include "model_mesh.h"

#include <random>

namespace gosm_problems
{
  using namespace dealii;

  namespace
  {
    template <int dim>
    std::unique_ptr<FiniteElement<dim>>
    make_base(const Element      element,
              const bool         is_simplex,
              const unsigned int degree)
    {
      if (element == Element::nedelec)
        return std::make_unique<FE_Nedelec<dim>>(degree - 1);
      if (element == Element::nedelec_sz)
        return std::make_unique<FE_NedelecSZ<dim>>(degree - 1);
      if (element == Element::discontinuous)
        return std::make_unique<FE_DGQ<dim>>(degree);
      if (is_simplex)
        return std::make_unique<FE_SimplexP<dim>>(degree);
      return std::make_unique<FE_Q<dim>>(degree);
    }

    Complex
    in_convention(const Model &model, const Complex z)
    {
      return model.convention == gosm::TimeConvention::plus_i_omega_t ?
               std::conj(z) :
               z;
    }

    /** The real or the imaginary part in the real form, otherwise all of z. */
    Complex
    part_of(const Model &model, const Complex z, const bool is_imaginary)
    {
      if (!model.is_real())
        return z;
      return is_imaginary ? z.imag() : z.real();
    }

    /** What an unknown is multiplied by to give its share of the field. */
    Complex
    unit_of(const bool is_imaginary)
    {
      return is_imaginary ? Complex(0, 1) : Complex(1);
    }

    struct RealPair
    {
      std::array<Dof, 2> dofs;
      bool               is_imaginary;
    };

    /** Rewrite complex weights, which couple real and imaginary parts. */
    void
    add_real_line(const Model                                      &model,
                  const AffineConstraints<Complex>::ConstraintLine &line,
                  const std::map<Dof, RealPair>                    &pairs,
                  AffineConstraints<Complex>                       &constraints)
    {
      constraints.add_line(line.index);
      for (const auto &[master, weight] : line.entries)
        if (weight.imag() == 0)
          constraints.add_entry(line.index, master, weight);
        else
          for (const bool is_imaginary : {false, true})
            constraints.add_entry(line.index,
                                  pairs.at(master).dofs[is_imaginary ? 1 : 0],
                                  part_of(model,
                                          weight * unit_of(is_imaginary),
                                          pairs.at(line.index).is_imaginary));
    }
  } // namespace

  template <int dim>
  Discretization<dim>::Discretization(const Model   &model,
                                      const MPI_Comm communicator)
    : model(model)
    , mesh(make_mesh<dim>(model, communicator))
    , dof_handler(*mesh)
  {
    const bool has_simplices =
      model.shape == Shape::simplices || model.shape == Shape::given;
    for (unsigned int n = 0; n < model.n_degrees; ++n)
      add_element(has_simplices, model.degree + n);
    if (model.shape == Shape::mixed)
      add_element(/* is_simplex = */ true, model.degree);
  }

  template <int dim>
  Discretization<dim>::~Discretization() = default;

  template <int dim>
  void
  Discretization<dim>::add_element(const bool         is_simplex,
                                   const unsigned int degree)
  {
    const auto         base = make_base<dim>(model.element, is_simplex, degree);
    const unsigned int n_copies =
      model.element == Element::displacement ? dim : 1;
    const unsigned int e = elements.size();
    if (n_copies == 1)
      complex_elements.push_back(*base);
    else
      complex_elements.push_back(FESystem<dim>(*base, n_copies));
    if (model.is_real())
      elements.push_back(FESystem<dim>(*base, 2 * n_copies));
    else
      elements.push_back(complex_elements[e]);

    std::vector<Slot> &element_slots = slots.emplace_back();
    for (unsigned int i = 0; i < elements[e].n_dofs_per_cell(); ++i)
      if (model.is_real())
        {
          const auto [copy, index] = elements[e].system_to_base_index(i);
          element_slots.push_back(
            {n_copies == 1 ? index :
                             complex_elements[e].component_to_system_index(
                               copy.second % n_copies, index),
             copy.second >= n_copies});
        }
      else
        element_slots.push_back({i, false});

    if (is_simplex)
      mappings.push_back(
        MappingFE<dim>(FE_SimplexP<dim>(model.mapping_degree)));
    else
      mappings.push_back(MappingQ<dim>(model.mapping_degree));
    integrators.push_back(std::make_unique<Integrator<dim>>(
      model, mappings[e], complex_elements[e]));
  }

  template <int dim>
  void
  Discretization<dim>::refine(
    const std::function<bool(const Position &)> &selects)
  {
    refine_where(*mesh, model, selects);
  }

  template <int dim>
  Position
  Discretization<dim>::center(const Cell &cell) const
  {
    return position_of(cell->center(), model);
  }

  template <int dim>
  void
  Discretization<dim>::distribute_dofs()
  {
    for (const auto &cell : dof_handler.active_cell_iterators())
      if (cell->is_locally_owned() && elements.size() > 1)
        {
          const Position p  = center(cell);
          const auto stripe = static_cast<unsigned int>(3 * p[0] + 2 * p[1]);
          cell->set_active_fe_index(cell->reference_cell() ==
                                        elements[0].reference_cell() ?
                                      stripe % model.n_degrees :
                                      model.n_degrees);
        }
    dof_handler.distribute_dofs(elements);

    if (model.numbering == Numbering::cuthill_mckee)
      DoFRenumbering::Cuthill_McKee(dof_handler);
    else if (model.numbering == Numbering::by_component)
      DoFRenumbering::block_wise(dof_handler);
    else if (model.numbering == Numbering::shuffled)
      {
        std::vector<Dof> numbers;
        for (const Dof dof : dof_handler.locally_owned_dofs())
          numbers.push_back(dof);
        std::shuffle(numbers.begin(), numbers.end(), std::mt19937(model.seed));
        dof_handler.renumber_dofs(numbers);
      }
  }

  template <int dim>
  std::map<Dof, Complex>
  Discretization<dim>::wall_values() const
  {
    std::map<Dof, Complex> values;
    for (const auto &cell : dof_handler.active_cell_iterators())
      for (const unsigned int f : cell->face_indices())
        {
          if (cell->is_artificial() || !cell->at_boundary(f) ||
              cell->has_periodic_neighbor(f))
            continue;
          const Wall wall = model.walls[cell->face(f)->boundary_id()];
          if (wall != Wall::soft && wall != Wall::driven)
            continue;

          const unsigned int e = cell->active_fe_index();
          std::vector<Dof>   dofs(elements[e].n_dofs_per_cell());
          cell->get_dof_indices(dofs);
          for (unsigned int k = 0; k < elements[e].n_dofs_per_face(f); ++k)
            {
              const unsigned int i     = elements[e].face_to_cell_index(k, f);
              Complex           &value = values[dofs[i]];
              if (wall == Wall::soft)
                continue;
              const Slot       slot  = slots[e][i];
              const Point<dim> point = mappings[e].transform_unit_to_real_cell(
                cell, elements[e].unit_support_point(i));
              const Complex wave =
                plane_wave(model, position_of(point, model))
                  .value[complex_elements[e]
                           .system_to_component_index(slot.index)
                           .first];
              value =
                part_of(model, in_convention(model, wave), slot.is_imaginary);
            }
        }
    return values;
  }

  template <int dim>
  void
  Discretization<dim>::make_constraints()
  {
    const IndexSet relevant =
      DoFTools::extract_locally_relevant_dofs(dof_handler);
    AffineConstraints<Complex> ties;
    gosm::compatibility::reinit_constraints(
      ties, dof_handler.locally_owned_dofs(), relevant);
    if ((model.element != Element::nedelec_sz ||
         gosm::compatibility::nedelec_sz_has_hanging_nodes) &&
        model.shape != Shape::mixed)
      DoFTools::make_hanging_node_constraints(dof_handler, ties);
    if (model.bloch_angle)
      DoFTools::make_periodicity_constraints(
        dof_handler,
        0,
        1,
        0,
        ties,
        ComponentMask(),
        std::polar(1., *model.bloch_angle));

    std::map<Dof, RealPair> pairs;
    for (const auto &cell : dof_handler.active_cell_iterators())
      if (model.is_real() && model.bloch_angle && !cell->is_artificial())
        {
          const std::vector<Slot> &cell_slots = slots[cell->active_fe_index()];
          std::vector<Dof>         dofs(cell_slots.size());
          cell->get_dof_indices(dofs);
          std::vector<std::array<Dof, 2>> parts(dofs.size() / 2);
          for (unsigned int i = 0; i < dofs.size(); ++i)
            parts[cell_slots[i].index][cell_slots[i].is_imaginary ? 1 : 0] =
              dofs[i];
          for (unsigned int i = 0; i < dofs.size(); ++i)
            pairs[dofs[i]] = {parts[cell_slots[i].index],
                              cell_slots[i].is_imaginary};
        }

    AffineConstraints<Complex> &constraints = contributions.constraints;
    gosm::compatibility::reinit_constraints(
      constraints, dof_handler.locally_owned_dofs(), relevant);
    if (model.is_real())
      for (const auto &line : ties.get_lines())
        add_real_line(model, line, pairs, constraints);
    else
      constraints.merge(ties);

    contributions.boundary_values.clear();
    for (const auto &[dof, value] : wall_values())
      if (constraints.is_constrained(dof))
        continue;
      else if (model.dirichlet >= Dirichlet::apply_boundary_values)
        contributions.boundary_values[dof] = value;
      else
        {
          constraints.add_line(dof);
          constraints.set_inhomogeneity(dof, value);
        }
    constraints.close();
  }

  template <int dim>
  CellSystem
  Discretization<dim>::integrate(const Cell &cell) const
  {
    const std::vector<Slot> &cell_slots = slots[cell->active_fe_index()];
    const auto [matrix, load] =
      integrators[cell->active_fe_index()]->system(cell);

    const unsigned int n = cell_slots.size();
    CellSystem         result{
      std::vector<Dof>(n), FullMatrix<Complex>(n), std::vector<Complex>(n)};
    cell->get_dof_indices(result.dofs);
    for (unsigned int i = 0; i < n; ++i)
      {
        const Slot    row = cell_slots[i];
        const Complex factor =
          row.is_imaginary && model.second_equation == SecondEquation::negated ?
            -model.scale :
            model.scale;
        result.load[i] = part_of(model,
                                 factor * in_convention(model, load[row.index]),
                                 row.is_imaginary);
        for (unsigned int j = 0; j < n; ++j)
          result.matrix(i, j) = part_of(
            model,
            factor *
              in_convention(model, matrix(row.index, cell_slots[j].index)) *
              unit_of(cell_slots[j].is_imaginary),
            row.is_imaginary);
      }
    return result;
  }

  template <int dim>
  void
  Discretization<dim>::discretize()
  {
    distribute_dofs();
    make_constraints();
    contributions.communicator = gosm::compatibility::communicator_of(*mesh);
    contributions.owned        = dof_handler.locally_owned_dofs();
    contributions.cells.assign(mesh->n_active_cells(), CellSystem());
    for (const auto &cell : dof_handler.active_cell_iterators())
      if (cell->is_locally_owned())
        contributions.cells[cell->active_cell_index()] = integrate(cell);
  }

  template <int dim>
  gosm::AdditionalData<dim>
  Discretization<dim>::data(const gosm::Options &options) const
  {
    gosm::AdditionalData<dim> result;
    static_cast<gosm::Options &>(result) = options;
    result.condensation                  = model.condensation;
    if (options.wavenumber == 0 && !model.medium)
      result.wavenumber = model.wavenumber();
    else if (options.wavenumber == 0)
      result.local_wavenumber = [this](const Cell &cell) {
        return model.wavenumber() *
               std::sqrt(model.medium(center(cell)).squared_index).real();
      };

    if (model.element == Element::displacement && !model.medium)
      result.elasticity = gosm::ElasticSpeeds{Medium().speed_ratio, 1};
    else if (model.element == Element::displacement)
      result.local_elasticity = [this](const Cell &cell) {
        return gosm::ElasticSpeeds{model.medium(center(cell)).speed_ratio, 1};
      };
    return result;
  }

  template <int dim>
  void
  Discretization<dim>::copy_impedance(const Cell                &cell,
                                      const FullMatrix<Complex> &form,
                                      FullMatrix<double>        &result) const
  {
    const std::vector<Slot> &cell_slots = slots[cell->active_fe_index()];
    for (unsigned int i = 0; i < cell_slots.size(); ++i)
      for (unsigned int j = 0; j < cell_slots.size(); ++j)
        if (!cell_slots[i].is_imaginary && !cell_slots[j].is_imaginary)
          result(i, j) = std::abs(model.scale) *
                         form(cell_slots[i].index, cell_slots[j].index).real();
  }

  template <int dim>
  void
  Discretization<dim>::cell_impedance(const Cell         &cell,
                                      FullMatrix<double> &result) const
  {
    copy_impedance(cell,
                   integrators[cell->active_fe_index()]->volume_matrix(
                     cell, VolumeForm::positive),
                   result);
  }

  template <int dim>
  void
  Discretization<dim>::face_impedance(const Cell         &cell,
                                      const unsigned int  face,
                                      FullMatrix<double> &result) const
  {
    copy_impedance(
      cell,
      integrators[cell->active_fe_index()]->face_matrix(cell, face),
      result);
  }

  template <int dim>
  double
  Discretization<dim>::plane_wave_error(std::vector<Complex> solution) const
  {
    for (const auto &line : contributions.constraints.get_lines())
      {
        solution[line.index] = line.inhomogeneity;
        for (const auto &[master, weight] : line.entries)
          solution[line.index] += weight * solution[master];
      }

    double squares = 0;
    for (const auto &cell : dof_handler.active_cell_iterators())
      if (cell->is_locally_owned())
        {
          const unsigned int      e = cell->active_fe_index();
          const std::vector<Dof> &dofs =
            contributions.cells[cell->active_cell_index()].dofs;
          std::vector<Complex> coefficients(
            complex_elements[e].n_dofs_per_cell());
          for (unsigned int i = 0; i < dofs.size(); ++i)
            coefficients[slots[e][i].index] += in_convention(
              model, unit_of(slots[e][i].is_imaginary) * solution[dofs[i]]);
          squares += integrators[e]->squared_error(cell, coefficients);
        }
    return std::sqrt(Utilities::MPI::sum(squares, contributions.communicator));
  }

  template class Discretization<2>;
  template class Discretization<3>;
} // namespace gosm_problems
