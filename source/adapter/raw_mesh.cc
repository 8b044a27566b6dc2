#include <deal.II/fe/fe.h>

#include <gosm/internal/compatibility.h>

#include <adapter/raw_mesh.h>
#include <base/fail.h>

#include <atomic>

namespace gosm::internal
{
  /** Our number of each cell, by deal.II's level and index. */
  class CellNumbers
  {
  public:
    static constexpr Index refined = FaceLink::other_rank - 1;

    template <int dim>
    explicit CellNumbers(const dealii::Triangulation<dim> &triangulation)
    {
      for (unsigned int level = 0; level < triangulation.n_levels(); ++level)
        numbers.emplace_back(triangulation.n_raw_cells(level), refined);
    }

    Index &
    operator()(const int level, const int index)
    {
      return numbers[level][index];
    }

  private:
    std::vector<std::vector<Index>> numbers;
  };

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
    std::vector<std::vector<unsigned int>>
    functions_by_component(const FiniteElement<dim> &fe)
    {
      std::vector<std::vector<unsigned int>> of_component(fe.n_components());
      for (unsigned int i = 0; i < fe.n_dofs_per_cell(); ++i)
        of_component[fe.get_nonzero_components(i).first_selected_component()]
          .push_back(i);
      return of_component;
    }

    template <int dim>
    bool
    has_two_halves(const FiniteElement<dim> &fe)
    {
      const auto         of_component = functions_by_component(fe);
      const unsigned int n_components = fe.n_components() / 2;
      bool               are_equal    = fe.n_components() % 2 == 0;
      for (unsigned int c = 0; c < n_components && are_equal; ++c)
        are_equal =
          fe.base_element(fe.component_to_base_index(c).first).get_name() ==
            fe.base_element(fe.component_to_base_index(c + n_components).first)
              .get_name() &&
          of_component[c].size() == of_component[c + n_components].size();
      return are_equal;
    }

    /** Whether a real matrix stands for a complex one. */
    template <int dim>
    bool
    is_real_form(const dealii::hp::FECollection<dim> &elements,
                 const AdditionalData<dim>           &data)
    {
      if (data.real_form != Toggle::automatic)
        return data.real_form == Toggle::on;
      if ((data.elasticity || data.local_elasticity) &&
          elements.n_components() == dim)
        return false;
      for (unsigned int e = 0; e < elements.size(); ++e)
        if (!has_two_halves(elements[e]))
          return false;
      return true;
    }

    template <int dim>
    ElementParts
    split_element(const FiniteElement<dim> &fe, const bool real_form)
    {
      const unsigned int n_components = fe.n_components() / (real_form ? 2 : 1);
      const auto         of_component = functions_by_component(fe);
      if (real_form && !has_two_halves(fe))
        fail(Cause::invalid_input,
             "real_form is on, but the element ",
             fe.get_name(),
             " does not consist of two equal components or halves for the real "
             "and the imaginary part. Use an FESystem of two copies of one "
             "element, or leave real_form automatic.");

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
              "deal.II 9.6. Use a mesh without hanging nodes, or a newer "
              "deal.II. FE_Nedelec is a safe substitute only if all edges and "
              "faces are in standard orientation, as in a subdivided box: see "
              "\"Edge elements\" in the manual.");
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
                 " for the real form. Change the element, or leave elasticity "
                 "unset.");
          tables.equation = Equation::elasticity;
        }
      tables.n_polarizations =
        tables.equation == Equation::maxwell ? dim - 1 : mesh.n_components;
    }

    /** Store the cell's centre, and tell whether it is a box along the axes. */
    template <typename Cell>
    bool
    read_geometry(const Cell &cell, std::array<double, 3> &stored_center)
    {
      constexpr int      dim        = Cell::AccessorType::dimension;
      const unsigned int n_vertices = cell->n_vertices();
      std::array<dealii::Point<dim>, (1 << dim)> vertices;
      dealii::Point<dim>                         center;
      for (unsigned int v = 0; v < n_vertices; ++v)
        center += vertices[v] = cell->vertex(v);
      center /= n_vertices;
      stored_center = {{center[0], center[1], dim == 3 ? center[dim - 1] : 0.}};

      if (n_vertices != vertices.size())
        return false;
      bool is_box = true;
      for (unsigned int d = 0; d < dim; ++d)
        {
          const double half_side = std::abs(vertices[0][d] - center[d]);
          for (unsigned int v = 1; v < vertices.size(); ++v)
            is_box &= std::abs(std::abs(vertices[v][d] - center[d]) -
                               half_side) <= 1e-6 * half_side;
        }
      return is_box;
    }

    /** Write one link for each face, and append those of its other children to
     * @p more_links. */
    template <typename Cell>
    void
    read_links(const Cell            &cell,
               CellNumbers           &number_of,
               const Span<FaceLink>   links,
               std::vector<FaceLink> &more_links)
    {
      for (std::uint16_t f = 0; f < links.size(); ++f)
        {
          const int index = cell->neighbor_index(f);
          links[f]        = {index < 0 ? FaceLink::boundary :
                                         number_of(cell->neighbor_level(f), index),
                      f,
                      1};
          if (links[f].neighbor != CellNumbers::refined)
            continue;

          const auto face    = cell->face(f);
          const auto n_parts = static_cast<std::uint16_t>(
            face->has_children() ? face->n_active_descendants() : 1);
          for (unsigned int part = 0; part < n_parts; ++part)
            {
              // With anisotropic refinement a refined neighbour may keep the
              // face.
              auto child = cell->neighbor(f);
              if (face->has_children())
                child = cell->neighbor_child_on_subface(f, part);
              while (child->has_children())
                child = child->child(
                  child->child(0)->face(cell->neighbor_face_no(f)) == face ? 0 :
                                                                             1);
              (part == 0 ? links[f] : more_links.emplace_back()) =
                FaceLink{number_of(child->level(), child->index()), f, n_parts};
            }
        }
    }

    /** Put each face's other links after its first. */
    void
    insert_links(Ragged<FaceLink>                         &links,
                 const std::vector<std::vector<FaceLink>> &more_links)
    {
      std::vector<FaceLink> more;
      for (const std::vector<FaceLink> &of_range : more_links)
        more.insert(more.end(), of_range.begin(), of_range.end());
      if (more.empty())
        return;

      Ragged<FaceLink> all;
      all.items.reserve(links.items.size() + more.size());
      auto next = more.begin();
      for (Index cell = 0; cell < links.size(); ++cell)
        {
          for (const FaceLink &link : links[cell])
            {
              all.items.push_back(link);
              for (unsigned int part = 1; part < link.n_parts; ++part)
                all.items.push_back(*next++);
            }
          all.close_list();
        }
      links = std::move(all);
    }

    /** List the owned cells, and size the tables that have an item for each. */
    template <int dim>
    void
    list_cells(const dealii::DoFHandler<dim> &dof_handler,
               RawMesh                       &mesh,
               OwnedCells<dim>               &cells,
               CellNumbers                   &number_of)
    {
      // A serial triangulation's subdomain ids do not affect
      // is_locally_owned().
      cells.dof_handler = &dof_handler;
      cells.places.reserve(mesh.n_active_cells);
      for (const auto &cell :
           dof_handler.get_triangulation().active_cell_iterators())
        {
          const bool is_owned = cell->is_locally_owned();
          number_of(cell->level(), cell->index()) =
            is_owned ? cells.size() : FaceLink::other_rank;
          if (is_owned)
            cells.places.emplace_back(cell->level(), cell->index());
        }

      const auto size_lists =
        [&](auto &lists, const bool are_equal, const auto &length_of) {
          const std::size_t common = cells.size() > 0 ? length_of(cells[0]) : 0;
          lists.start.reserve(cells.size() + 1);
          for (Index c = 0; c < cells.size(); ++c)
            lists.start.push_back(lists.start.back() +
                                  (are_equal ? common : length_of(cells[c])));
          lists.items.resize(lists.start.back());
        };
      // Fresh memory is slow to touch, so each table is a task.
      const std::array<std::function<void()>, 3> tasks = {
        {[&] {
           size_lists(
             mesh.tables.links,
             dof_handler.get_triangulation().get_reference_cells().size() == 1,
             [](const auto &cell) { return cell->n_faces(); });
         },
         [&] {
           size_lists(
             mesh.real_dofs, mesh.elements.size() == 1, [&](const auto &cell) {
               return mesh.elements[cell->active_fe_index()].real.size();
             });
           const std::size_t n_items = mesh.real_dofs.items.size();
           mesh.imaginary_dofs.resize(mesh.real_form ? n_items : 0);
           mesh.components.resize(mesh.has_components() ? n_items : 0);
         },
         [&] {
           mesh.tables.centers.resize(cells.size());
           mesh.active_cell_index.resize(cells.size());
         }}};
      parallel_for(tasks.size(), [&](const Index task) { tasks[task](); });
    }

    template <typename Cell>
    void
    read_dofs(const Cell       &cell,
              std::size_t       item,
              RawMesh          &mesh,
              std::vector<Dof> &dofs)
    {
      const ElementParts &parts = mesh.elements[cell->active_fe_index()];
      dofs.resize(cell->get_fe().n_dofs_per_cell());
      cell->get_dof_indices(dofs);
      if (mesh.has_components())
        std::copy(parts.component.begin(),
                  parts.component.end(),
                  mesh.components.data() + item);
      for (std::size_t i = 0; i < parts.imaginary.size(); ++i)
        mesh.imaginary_dofs[item + i] = dofs[parts.imaginary[i]];
      for (const unsigned int i : parts.real)
        mesh.real_dofs.items[item++] = dofs[i];
    }
  } // namespace

  template <int dim>
  RawMesh
  read_mesh(const dealii::DoFHandler<dim> &dof_handler,
            const AdditionalData<dim>     &data,
            const bool                     is_real,
            OwnedCells<dim>               &cells)
  {
    RawMesh     mesh;
    MeshTables &tables = mesh.tables;
    tables.dim         = dim;
    tables.has_labels  = static_cast<bool>(data.subdomain_of_cell);
    mesh.real_form =
      is_real && is_real_form(dof_handler.get_fe_collection(), data);
    mesh.n_dofs         = dof_handler.n_dofs();
    mesh.owned_dofs     = dof_handler.locally_owned_dofs();
    mesh.n_active_cells = dof_handler.get_triangulation().n_active_cells();
    read_elements(dof_handler, data, mesh);

    CellNumbers number_of(dof_handler.get_triangulation());
    list_cells(dof_handler, mesh, cells, number_of);

    constexpr Index                    grain = 2048;
    std::vector<std::vector<FaceLink>> more_links(cells.size() / grain + 1);
    std::atomic<bool>                  is_cartesian(true);
    parallel_ranges(
      cells.size(), grain, [&](const Index first, const Index last) {
        std::vector<Dof> dofs;
        FaceLink *const  links     = tables.links.items.data();
        bool             are_boxes = true;
        for (Index c = first; c < last; ++c)
          {
            const auto cell           = cells[c];
            mesh.active_cell_index[c] = cell->active_cell_index();
            read_dofs(cell, mesh.real_dofs.start[c], mesh, dofs);
            are_boxes &= read_geometry(cell, tables.centers[c]);
            read_links(cell,
                       number_of,
                       {links + tables.links.start[c],
                        links + tables.links.start[c + 1]},
                       more_links[first / grain]);
          }
        if (!are_boxes)
          is_cartesian = false;
      });
    tables.is_cartesian = is_cartesian;
    insert_links(tables.links, more_links);

    if (tables.has_labels)
      {
        tables.labels.resize(cells.size());
        cells.for_callables(data, [&](const Index c) {
          tables.labels[c] = data.subdomain_of_cell(cells[c]);
        });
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
