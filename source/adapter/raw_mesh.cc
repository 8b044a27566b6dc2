#include <deal.II/fe/fe.h>

#include <gosm/internal/compatibility.h>

#include <adapter/raw_mesh.h>
#include <base/fail.h>

namespace gosm::internal
{
  namespace
  {
    using dealii::FiniteElement;

    template <int dim>
    bool
    is_edge_element(const FiniteElement<dim> &fe)
    {
      return fe.n_dofs_per_vertex() == 0 && fe.n_dofs_per_line() > 0 &&
             fe.conforms(dealii::FiniteElementData<dim>::Hcurl);
    }

    template <int dim>
    ElementParts
    split_element(const FiniteElement<dim> &fe, const bool real_form)
    {
      const unsigned int n_components = fe.n_components() / (real_form ? 2 : 1);
      std::vector<std::vector<unsigned int>> of_component(fe.n_components());
      for (unsigned int i = 0; i < fe.n_dofs_per_cell(); ++i)
        of_component[fe.get_nonzero_components(i).first_selected_component()]
          .push_back(i);

      bool has_two_halves = fe.n_components() % 2 == 0;
      for (unsigned int c = 0; c < n_components && has_two_halves; ++c)
        has_two_halves =
          real_form &&
          fe.base_element(fe.component_to_base_index(c).first).get_name() ==
            fe.base_element(fe.component_to_base_index(c + n_components).first)
              .get_name() &&
          of_component[c].size() == of_component[c + n_components].size();
      if (real_form && !has_two_halves)
        fail(Cause::invalid_input,
             "The system is real, but its element ",
             fe.get_name(),
             " does not consist of two equal components or halves for the real "
             "and the imaginary part. Use an FESystem of two copies of one "
             "element, or pass a complex matrix.");

      ElementParts              parts;
      std::vector<unsigned int> n_seen(fe.n_components(), 0);
      for (unsigned int i = 0; i < fe.n_dofs_per_cell(); ++i)
        if (const unsigned int c =
              fe.get_nonzero_components(i).first_selected_component();
            c < n_components)
          {
            parts.real.push_back(i);
            parts.component.push_back(static_cast<std::uint8_t>(c));
            if (real_form)
              parts.imaginary.push_back(
                of_component[c + n_components][n_seen[c]++]);
          }
      return parts;
    }

    template <int dim>
    void
    read_elements(const dealii::DoFHandler<dim> &dof_handler,
                  const AdditionalData<dim>     &data,
                  RawMesh                       &mesh)
    {
      MeshTables &tables     = mesh.tables;
      const auto &collection = dof_handler.get_fe_collection();
      mesh.n_components = collection.n_components() / (mesh.real_form ? 2 : 1);
      for (unsigned int e = 0; e < collection.size(); ++e)
        {
          const FiniteElement<dim> &fe = collection[e];
          mesh.elements.push_back(split_element(fe, mesh.real_form));
          if (fe.n_dofs_per_cell() == 0)
            continue;
          if (fe.max_dofs_per_face() == 0)
            fail(Cause::unsupported,
                 "The element ",
                 fe.get_name(),
                 " is discontinuous (DG): its cells couple through fluxes, not "
                 "through shared unknowns. Use a continuous element such as "
                 "FE_Q, or a direct solver.");
          if (is_edge_element(fe) && mesh.n_components == dim)
            tables.equation = Equation::maxwell;
          tables.is_nodal =
            tables.is_nodal && fe.is_primitive() && fe.has_support_points();


          if (!compatibility::nedelec_sz_has_hanging_nodes &&
              fe.get_name().find("FE_NedelecSZ") != std::string::npos &&
              dof_handler.get_triangulation().has_hanging_nodes())
            fail(
              Cause::unsupported,
              "FE_NedelecSZ gives wrong results with hanging nodes before "
              "deal.II 9.6. Use FE_Nedelec, or a mesh without hanging nodes.");
        }

      if (data.elasticity || data.local_elasticity)
        {
          if (mesh.n_components != dim || tables.equation == Equation::maxwell)
            fail(Cause::invalid_option,
                 "Elastic speeds are given, but the element ",
                 collection[0].get_name(),
                 " is not a displacement: that takes an FESystem of ",
                 dim,
                 " nodal components, or ",
                 2 * dim,
                 " for a real matrix. Change the element, or leave elasticity "
                 "unset.");
          tables.equation = Equation::elasticity;
        }
      tables.n_polarizations =
        tables.equation == Equation::maxwell ? dim - 1 : mesh.n_components;
    }

    template <typename Cell>
    bool
    is_box_along_axes(
      const Cell                                         &cell,
      const dealii::Point<Cell::AccessorType::dimension> &center)
    {
      constexpr int dim = Cell::AccessorType::dimension;
      if (!cell->reference_cell().is_hyper_cube())
        return false;
      const auto half_diagonal = cell->vertex(0) - center;
      for (unsigned int v = 1; v < cell->n_vertices(); ++v)
        {
          const auto offset = cell->vertex(v) - center;
          for (unsigned int d = 0; d < dim; ++d)
            if (std::abs(std::abs(offset[d]) - std::abs(half_diagonal[d])) >
                1e-6 * std::abs(half_diagonal[d]))
              return false;
        }
      return true;
    }

    template <typename Cell>
    void
    append_links(const Cell               &cell,
                 const std::vector<Index> &number_of_cell,
                 Ragged<FaceLink>         &links)
    {
      for (const unsigned int f : cell->face_indices())
        {
          const auto face = static_cast<std::uint16_t>(f);
          if (cell->at_boundary(f))
            links.items.push_back({FaceLink::boundary, face, 1});
          else if (const auto neighbor = cell->neighbor(f);
                   neighbor->is_active())
            links.items.push_back(
              {number_of_cell[neighbor->active_cell_index()], face, 1});
          else
            {
              const auto n_parts = static_cast<std::uint16_t>(
                cell->face(f)->has_children() ?
                  cell->face(f)->n_active_descendants() :
                  1);
              for (unsigned int part = 0; part < n_parts; ++part)
                {
                  // With anisotropic refinement a refined neighbour may keep
                  // the face.
                  auto child = neighbor;
                  if (cell->face(f)->has_children())
                    child = cell->neighbor_child_on_subface(f, part);
                  while (child->has_children())
                    child = child->child(
                      child->child(0)->face(cell->neighbor_face_no(f)) ==
                          cell->face(f) ?
                        0 :
                        1);
                  links.items.push_back(
                    {number_of_cell[child->active_cell_index()],
                     face,
                     n_parts});
                }
            }
        }
      links.close_list();
    }
  } // namespace

  template <int dim>
  RawMesh
  read_mesh(const dealii::DoFHandler<dim> &dof_handler,
            const AdditionalData<dim>     &data,
            const bool                     real_form,
            OwnedCells<dim>               &cells)
  {
    RawMesh     mesh;
    MeshTables &tables  = mesh.tables;
    tables.dim          = dim;
    tables.has_labels   = static_cast<bool>(data.subdomain_of_cell);
    mesh.real_form      = real_form;
    mesh.n_dofs         = dof_handler.n_dofs();
    mesh.owned_dofs     = dof_handler.locally_owned_dofs();
    mesh.n_active_cells = dof_handler.get_triangulation().n_active_cells();
    read_elements(dof_handler, data, mesh);

    // A serial triangulation's subdomain ids do not affect is_locally_owned().
    std::vector<Index> number_of_cell(mesh.n_active_cells,
                                      FaceLink::other_rank);
    for (const auto &cell : dof_handler.active_cell_iterators())
      if (cell->is_locally_owned())
        {
          number_of_cell[cell->active_cell_index()] =
            static_cast<Index>(cells.size());
          mesh.active_cell_index.push_back(cell->active_cell_index());
          cells.push_back(cell);
        }

    tables.centers.reserve(cells.size());
    tables.links.items.reserve(cells.size() * 2 * dim);
    mesh.real_dofs.items.reserve(cells.size() * mesh.elements[0].real.size());
    std::vector<Dof> dofs;
    for (const auto &cell : cells)
      {
        const ElementParts &parts = mesh.elements[cell->active_fe_index()];
        dofs.resize(cell->get_fe().n_dofs_per_cell());
        cell->get_dof_indices(dofs);
        for (const unsigned int i : parts.real)
          mesh.real_dofs.items.push_back(dofs[i]);
        mesh.real_dofs.close_list();
        for (const unsigned int i : parts.imaginary)
          mesh.imaginary_dofs.push_back(dofs[i]);
        if (tables.is_nodal && mesh.n_components > 1)
          mesh.components.insert(mesh.components.end(),
                                 parts.component.begin(),
                                 parts.component.end());

        dealii::Point<dim> center;
        for (const unsigned int v : cell->vertex_indices())
          center += cell->vertex(v);
        center /= cell->n_vertices();
        tables.centers.push_back(
          {{center[0], center[1], dim == 3 ? center[dim - 1] : 0.}});
        tables.is_cartesian =
          tables.is_cartesian && is_box_along_axes(cell, center);
        append_links(cell, number_of_cell, tables.links);
        if (tables.has_labels)
          tables.labels.push_back(data.subdomain_of_cell(cell));
      }
    return mesh;
  }

  template RawMesh
  read_mesh(const dealii::DoFHandler<2> &,
            const AdditionalData<2> &,
            bool,
            OwnedCells<2> &);
  template RawMesh
  read_mesh(const dealii::DoFHandler<3> &,
            const AdditionalData<3> &,
            bool,
            OwnedCells<3> &);
} // namespace gosm::internal
