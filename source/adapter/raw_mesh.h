#ifndef GOSM_ADAPTER_RAW_MESH_H
#define GOSM_ADAPTER_RAW_MESH_H

#include <deal.II/base/index_set.h>

#include <adapter/owned_cells.h>

#include <decomposition/mesh_tables.h>

namespace gosm::internal
{
  using Dof = dealii::types::global_dof_index;

  /** The shape functions of one element that stand for complex unknowns. */
  struct ElementParts
  {
    std::vector<unsigned int> real;
    /** In the real form, the partner of each of them. */
    std::vector<unsigned int> imaginary;
    /** The first vector component of each. */
    std::vector<std::uint8_t> component;
  };

  /**
   * How the components of a real element stand for complex ones: in groups,
   * each with this many real parts and then as many imaginary ones. Empty if
   * they do not.
   */
  using Pairing = std::vector<unsigned int>;

  /** A rank's cells, still in the user's numbering of degrees of freedom. */
  struct RawMesh
  {
    bool
    has_components() const
    {
      return n_components > 1 && tables.equation != Equation::maxwell;
    }

    /** Complete but for what refers to unknowns. */
    MeshTables tables;

    Dof              n_dofs = 0;
    dealii::IndexSet owned_dofs;
    bool             real_form = false;
    /** Why gosm has no model of these waves, with the remedy; empty if it has
     * one. */
    std::string obstacle;
    /** The vector components of one complex field. */
    unsigned int              n_components = 1;
    std::vector<ElementParts> elements;

    Ragged<Dof> real_dofs;
    /** In the real form, the partner of each item of real_dofs. */
    std::vector<Dof> imaginary_dofs;
    /** If has_components(), the component of each item of real_dofs.
     */
    std::vector<std::uint8_t> components;

    Index              n_active_cells = 0;
    std::vector<Index> active_cell_index;
  };


  /** Check the element and tabulate the mesh. Not collective. */
  template <int dim>
  RawMesh
  read_mesh(const dealii::DoFHandler<dim> &dof_handler,
            const AdditionalData<dim>     &data,
            const Pairing                 &pairing,
            OwnedCells<dim>               &cells);
} // namespace gosm::internal

#endif
