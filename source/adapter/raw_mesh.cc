#include <deal.II/fe/fe.h>

#include <adapter/elements.h>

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
            const Pairing                 &pairing,
            OwnedCells<dim>               &cells)
  {
    RawMesh     mesh;
    MeshTables &tables  = mesh.tables;
    tables.dim          = dim;
    tables.has_labels   = static_cast<bool>(data.subdomain_of_cell);
    mesh.n_dofs         = dof_handler.n_dofs();
    mesh.owned_dofs     = dof_handler.locally_owned_dofs();
    mesh.n_active_cells = dof_handler.get_triangulation().n_active_cells();
    read_elements(dof_handler, data, pairing, mesh);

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
            const Pairing &,
            OwnedCells<2> &);
  template RawMesh
  read_mesh(const dealii::DoFHandler<3> &,
            const AdditionalData<3> &,
            const Pairing &,
            OwnedCells<3> &);
} // namespace gosm::internal
