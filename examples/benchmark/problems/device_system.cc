#include "device_system.h"

#include <deal.II/base/work_stream.h>

#include <deal.II/dofs/dof_tools.h>

#include <deal.II/fe/fe_nedelec.h>
#include <deal.II/fe/fe_nothing.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_system.h>

#include <deal.II/lac/dynamic_sparsity_pattern.h>

#include "device_integrator.h"

namespace gosm_problems
{
  using namespace dealii;

  namespace
  {
    template <int dim>
    hp::FECollection<dim>
    device_elements(const Device &device, const bool has_simplices)
    {
      using Elements              = hp::FECollection<dim>;
      using Joined                = FESystem<dim>;
      const auto            nodal = has_simplices ?
                                      FE_SimplexP<dim>(device.degree).clone() :
                                      FE_Q<dim>(device.degree).clone();
      const FE_Nothing<dim> nothing(nodal->reference_cell());
      switch (device.unknowns)
        {
          case Unknowns::scalar:
            return Elements(*nodal);
          case Unknowns::displacement:
            return Elements(Joined(*nodal, dim));
          case Unknowns::displacement_and_potential:
            return Elements(Joined(*nodal, dim + 1));
          case Unknowns::displacement_or_pressure:
            return Elements(Joined(nothing, dim, *nodal, 1),
                            Joined(*nodal, dim, nothing, 1));
          case Unknowns::edges:
            return Elements(FE_Nedelec<dim>(device.degree - 1));
          default:
            return Elements(
              Joined(FE_Nedelec<dim>(device.degree - 1), 1, *nodal, 1));
        }
    }
  } // namespace

  template <int dim>
  DeviceSystem<dim>::DeviceSystem(const Device      &device,
                                  const std::string &cache,
                                  const MPI_Comm     communicator)
    : device(device)
    , mesh(make_device_mesh<dim>(device, cache, communicator))
    , dof_handler(*mesh)
  {
    if (device.unknowns == Unknowns::displacement_or_pressure)
      for (const Cell &cell : dof_handler.active_cell_iterators())
        if (cell->is_locally_owned())
          cell->set_active_fe_index(
            device.regions[cell->material_id()].material.equation ==
                Equation::elasticity ?
              solid_element :
              fluid_element);
    dof_handler.distribute_dofs(device_elements<dim>(
      device, !mesh->all_reference_cells_are_hyper_cube()));
    label_unknowns();
    make_constraints();
  }

  template <int dim>
  void
  DeviceSystem<dim>::label_unknowns()
  {
    components.resize(dof_handler.n_dofs());
    regions.assign(dof_handler.n_dofs(), device.regions.size());
    for (const Cell &cell : dof_handler.active_cell_iterators())
      {
        const auto dofs = dofs_of(cell);
        for (unsigned int i = 0; i < dofs.size(); ++i)
          {
            components[dofs[i]] = cell->get_fe()
                                    .get_nonzero_components(i)
                                    .first_selected_component();
            regions[dofs[i]] =
              std::min<unsigned int>(regions[dofs[i]], cell->material_id());
          }
      }
  }

  template <int dim>
  void
  DeviceSystem<dim>::make_constraints()
  {
    if (mesh->has_hanging_nodes())
      DoFTools::make_hanging_node_constraints(dof_handler, constraints);

    std::vector<types::global_dof_index> dofs;
    if (device.fixed_value)
      for (const Cell &cell : dof_handler.active_cell_iterators())
        for (const unsigned int face : cell->face_indices())
          {
            const Site site = site_of_face(cell, face);
            for (unsigned int c = 0; c < device.fields.size(); ++c)
              if (const std::optional<double> value =
                    device.fixed_value(site, c))
                {
                  dofs.resize(cell->get_fe().n_dofs_per_face(face));
                  cell->face(face)->get_dof_indices(dofs,
                                                    cell->active_fe_index());
                  for (const auto dof : dofs)
                    if (components[dof] == c &&
                        !constraints.is_constrained(dof))
                      {
                        constraints.add_line(dof);
                        constraints.set_inhomogeneity(dof, *value);
                      }
                }
          }
    constraints.close();
  }

  template <int dim>
  void
  DeviceSystem<dim>::make_pattern()
  {
    DynamicSparsityPattern entries(dof_handler.n_dofs());
    for (const Cell &cell : dof_handler.active_cell_iterators())
      {
        const auto dofs = dofs_of(cell);
        constraints.add_entries_local_to_global(dofs, entries, false);
        for (const unsigned int face : cell->face_indices())
          if (is_wet(cell, face))
            for (const auto pressure : dofs_of(cell->neighbor(face)))
              for (const auto displacement : dofs)
                {
                  entries.add(displacement, pressure);
                  entries.add(pressure, displacement);
                }
      }
    matrix.clear();
    pattern.copy_from(entries);
    matrix.reinit(pattern);
  }

  template <int dim>
  void
  DeviceSystem<dim>::assemble()
  {
    make_pattern();
    rhs.reinit(dof_handler.n_dofs());
    const double squared_omega = std::pow(device.angular_frequency, 2);
    WorkStream::run(
      dof_handler.begin_active(),
      dof_handler.end(),
      [](const Cell            &cell,
         DeviceIntegrator<dim> &integrator,
         CellShare             &share) { integrator.integrate(cell, share); },
      [&](const CellShare &share) {
        constraints.distribute_local_to_global(
          share.matrix, share.load, share.dofs, matrix, rhs);
        // The pressure loads the solid, whose acceleration drives the fluid.
        // No unknown there is constrained.
        for (const CellShare::WetFace &wet : share.wet_faces)
          for (unsigned int i = 0; i < wet.matrix.m(); ++i)
            for (unsigned int j = 0; j < wet.matrix.n(); ++j)
              {
                matrix.add(share.dofs[i], wet.fluid_dofs[j], wet.matrix(i, j));
                matrix.add(wet.fluid_dofs[j],
                           share.dofs[i],
                           squared_omega * wet.matrix(i, j));
              }
      },
      DeviceIntegrator<dim>(device, dof_handler.get_fe_collection()),
      CellShare());
  }

  template <int dim>
  std::vector<FullMatrix<Complex>>
  DeviceSystem<dim>::cell_matrices() const
  {
    if (device.unknowns == Unknowns::displacement_or_pressure)
      throw std::invalid_argument(
        "Cell matrices cannot couple a fluid and a solid.");
    std::vector<FullMatrix<Complex>> matrices(mesh->n_active_cells());
    WorkStream::run(
      dof_handler.begin_active(),
      dof_handler.end(),
      [&](
        const Cell &cell, DeviceIntegrator<dim> &integrator, CellShare &share) {
        if (!cell->is_locally_owned())
          return;
        integrator.integrate(cell, share);
        matrices[cell->active_cell_index()] = share.matrix;
      },
      [](const CellShare &) {},
      DeviceIntegrator<dim>(device, dof_handler.get_fe_collection()),
      CellShare());
    return matrices;
  }

  template <int dim>
  gosm::AdditionalData<dim>
  DeviceSystem<dim>::data() const
  {
    gosm::AdditionalData<dim> result;
    result.wavenumber = device.wavenumber;
    if (device.regions.size() > 1)
      result.local_wavenumber = [this](const Cell &cell) {
        const double local =
          std::sqrt(
            device.regions[cell->material_id()].material.squared_wavenumber)
            .real();
        return local > 0 ? local : device.wavenumber;
      };
    if (device.unknowns == Unknowns::displacement)
      result.local_elasticity = [this](const Cell &cell) {
        return gosm::ElasticSpeeds{
          device.regions[cell->material_id()].material.speed_ratio, 1};
      };
    return result;
  }

  template <int dim>
  Vector<double>
  DeviceSystem<dim>::symmetrizing_factors() const
  {
    Vector<double> factors(device.is_symmetric ? components.size() : 0);
    for (std::size_t dof = 0; dof < factors.size(); ++dof)
      factors[dof] = device.unknowns == Unknowns::displacement_or_pressure &&
                         components[dof] == dim ?
                       std::pow(device.angular_frequency, -2) :
                       1;
    return factors;
  }

  template class DeviceSystem<2>;
  template class DeviceSystem<3>;
} // namespace gosm_problems
