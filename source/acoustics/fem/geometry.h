#ifndef GOSM_ACOUSTICS_GEOMETRY_H
#define GOSM_ACOUSTICS_GEOMETRY_H

#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/distributed/shared_tria.h>

#include <deal.II/dofs/dof_tools.h>

#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/mapping_fe_field.h>

#include <deal.II/lac/la_parallel_vector.h>

#include <mesh_io/curved_cells.h>
#include <mesh_io/triangulation.h>

#include <acoustics/model/mesh_tools.h>

namespace acoustics
{
  template <typename Number>
  using Distributed = dealii::LinearAlgebra::distributed::Vector<Number>;

  template <int dim>
  Position
  to_position(const dealii::Tensor<1, dim> &point)
  {
    Position x{};
    for (unsigned int d = 0; d < dim; ++d)
      x[d] = point[d];
    return x;
  }

  // Zeros for this rank's unknowns, and for those of the cells around its own.
  template <typename Number, int dim>
  Distributed<Number>
  zeros_on(const dealii::DoFHandler<dim> &dof_handler)
  {
    return {dof_handler.locally_owned_dofs(),
            dealii::DoFTools::extract_locally_relevant_dofs(dof_handler),
            MPI_COMM_WORLD};
  }

  // This rank's share of the mesh, and the mapping that curves its cells. The
  // whole mesh is needed only to construct it.
  template <int dim>
  class Geometry
  {
  public:
    Geometry(const Mesh &mesh, const bool stays_whole)
      : is_curved(!mesh.bulges.empty())
      , triangulation(make_triangulation(mesh, stays_whole))
      , node_handler(*triangulation)
    {
      if (is_curved)
        curve_cells(mesh);
      else
        mapping = shape().template get_default_linear_mapping<dim>().clone();
    }

    auto
    shape() const
    {
      return triangulation->get_reference_cells()[0];
    }

    const bool                                        is_curved;
    const std::unique_ptr<dealii::Triangulation<dim>> triangulation;

  private:
    dealii::DoFHandler<dim> node_handler;
    Distributed<double>     nodes;

  public:
    std::unique_ptr<const dealii::Mapping<dim>> mapping;

  private:
    // A tiny mesh stays whole, as it would leave some ranks without a cell.
    static std::unique_ptr<dealii::Triangulation<dim>>
    make_triangulation(const Mesh &mesh, const bool stays_whole)
    {
      using Shared = dealii::parallel::shared::Triangulation<dim>;
      const std::size_t n_ranks =
        dealii::Utilities::MPI::n_mpi_processes(MPI_COMM_WORLD);
      std::unique_ptr<dealii::Triangulation<dim>> result;
      if (stays_whole || n_ranks == 1 || mesh.cells.size() < 50 * n_ranks)
        result = std::make_unique<Shared>(MPI_COMM_WORLD,
                                          dealii::Triangulation<dim>::none,
                                          false,
                                          Shared::partition_metis);
      else
        result = std::make_unique<
          dealii::parallel::fullydistributed::Triangulation<dim>>(
          MPI_COMM_WORLD);
      mesh_io::fill_triangulation(mesh, *result);
      return result;
    }

    // deal.II may have turned a cell, so its corners are found by their places.
    void
    curve_cells(const Mesh &mesh)
    {
      const mesh_io::CurvedCells<dim> curved(mesh);
      node_handler.distribute_dofs(dealii::FESystem<dim>(*curved.element, dim));
      const dealii::FiniteElement<dim> &fe = node_handler.get_fe();
      nodes                                = zeros_on<double>(node_handler);

      std::vector<dealii::types::global_dof_index> dofs(fe.n_dofs_per_cell());
      for (const auto &cell : node_handler.active_cell_iterators())
        if (cell->is_locally_owned())
          {
            const Element &original =
              mesh.cells[cell->id().get_coarse_cell_id()];
            Element corners = original;
            for (const unsigned int v : cell->vertex_indices())
              for (const unsigned int w : cell->vertex_indices())
                if (mesh.vertices[original.vertices[w]] ==
                    to_position(cell->vertex(v)))
                  corners.vertices[v] = original.vertices[w];
            const std::vector<dealii::Point<dim>> points =
              curved.nodes(corners);
            cell->get_dof_indices(dofs);
            for (unsigned int i = 0; i < dofs.size(); ++i)
              {
                const auto [axis, node] = fe.system_to_component_index(i);
                if (nodes.in_local_range(dofs[i]))
                  nodes[dofs[i]] = points[node][axis];
              }
          }
      nodes.update_ghost_values();
      mapping =
        std::make_unique<dealii::MappingFEField<dim, dim, Distributed<double>>>(
          node_handler, nodes);
    }
  };
} // namespace acoustics

#endif
