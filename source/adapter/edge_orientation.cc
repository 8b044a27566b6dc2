#include <deal.II/base/geometry_info.h>

#include <deal.II/dofs/dof_accessor.h>

#include <adapter/edge_orientation.h>
#include <base/fail.h>

#include <array>

namespace gosm::internal
{
  namespace
  {
    /** What an element orients by vertex numbers. */
    enum class Oriented
    {
      nothing,
      edges,
      edges_and_faces
    };

    template <int dim>
    Oriented
    oriented_by(const dealii::FiniteElement<dim> &fe)
    {
      if (fe.get_name().rfind("FE_NedelecSZ", 0) == 0)
        return dim == 3 && fe.max_dofs_per_quad() > 0 ?
                 Oriented::edges_and_faces :
                 Oriented::edges;
      Oriented most = Oriented::nothing;
      for (unsigned int b = 0; b < fe.n_base_elements(); ++b)
        if (&fe.base_element(b) != &fe)
          most = std::max(most, oriented_by(fe.base_element(b)));
      return most;
    }

    /** One bit for each edge of a cell, and then three for each face. */
    using OrientationBits = std::uint32_t;

    constexpr OrientationBits
    bits_of_face(const unsigned int face, const OrientationBits value)
    {
      return value << (12 + 3 * face);
    }

    /** It is told in the cell's own numbering, which all ranks share. */
    template <typename Cell>
    OrientationBits
    orientation_of(const Cell &cell)
    {
      constexpr int dim    = Cell::AccessorType::dimension;
      using Geometry       = dealii::GeometryInfo<dim>;
      OrientationBits bits = 0;
      for (const unsigned int l : cell->line_indices())
        if (cell->vertex_index(Geometry::line_to_cell_vertices(l, 0)) <
            cell->vertex_index(Geometry::line_to_cell_vertices(l, 1)))
          bits |= 1U << l;
      if constexpr (dim == 3)
        for (const unsigned int f : cell->face_indices())
          {
            // A face starts at its highest vertex, towards the higher
            // neighbour.
            std::array<unsigned int, 4> numbers = {};
            for (unsigned int v = 0; v < 4; ++v)
              numbers[v] =
                cell->vertex_index(Geometry::face_to_cell_vertices(f, v));
            const auto top = static_cast<unsigned int>(
              std::max_element(numbers.begin(), numbers.end()) -
              numbers.begin());
            bits |= bits_of_face(
              f, 2 * top + (numbers[top ^ 1U] < numbers[top ^ 2U] ? 1 : 0));
          }
      return bits;
    }

    /** The edges and faces whose orientation this rank's cells depend on. */
    template <int dim>
    class OrientedParts
    {
    public:
      OrientedParts(const dealii::DoFHandler<dim> &dof_handler,
                    const std::vector<Oriented>   &of_element)
        : edges(dof_handler.get_triangulation().n_raw_lines())
        , faces(dof_handler.get_triangulation().n_raw_faces())
      {
        for (const auto &cell : dof_handler.active_cell_iterators())
          if (cell->is_locally_owned())
            {
              const Oriented oriented = of_element[cell->active_fe_index()];
              if (oriented == Oriented::nothing)
                continue;
              mark_edges(cell, true);
              if constexpr (dim == 3)
                for (const unsigned int f : cell->face_indices())
                  {
                    if (oriented == Oriented::edges_and_faces)
                      faces[cell->face_index(f)] = true;
                    // These orient the edges inside a hanging face.
                    if (!cell->at_boundary(f) && cell->neighbor_is_coarser(f))
                      mark_edges(cell->parent()->face(f), true);
                  }
            }
        for (const auto &cell : dof_handler.active_cell_iterators())
          if (!cell->is_artificial())
            replace_hanging_parts(cell);
      }

      /** The bits of those that belong to the @p cell. */
      template <typename Cell>
      OrientationBits
      mask(const Cell &cell) const
      {
        OrientationBits bits = 0;
        for (const unsigned int l : cell->line_indices())
          bits |= edges[cell->line_index(l)] ? 1U << l : 0;
        for (const unsigned int f : cell->face_indices())
          bits |= faces[cell->face_index(f)] ? bits_of_face(f, 7) : 0;
        return bits;
      }

    private:
      template <typename Object>
      void
      mark_edges(const Object &object, const bool value)
      {
        for (const unsigned int l : object->line_indices())
          edges[object->line_index(l)] = value;
      }

      /** The element orients these like their parents in the coarser @p cell.
       */
      template <typename Cell>
      void
      replace_hanging_parts(const Cell &cell)
      {
        const auto lift = [](std::vector<bool> &marks, const auto &parent) {
          for (unsigned int c = 0; c < parent->n_children(); ++c)
            if (marks[parent->child_index(c)])
              {
                marks[parent->child_index(c)] = false;
                marks[parent->index()]        = true;
              }
        };
        for (const unsigned int l : cell->line_indices())
          lift(edges, cell->line(l));
        if constexpr (dim == 3)
          for (const auto &face : cell->face_iterators())
            {
              lift(faces, face);
              for (unsigned int c = 0; c < face->n_children(); ++c)
                mark_edges(face->child(c), false);
            }
      }

      std::vector<bool> edges;
      std::vector<bool> faces;
    };
  } // namespace

  template <int dim>
  void
  check_edge_orientation(const Communicator            &comm,
                         const dealii::DoFHandler<dim> &dof_handler)
  {
    if (comm.size() == 1)
      return;
    std::vector<Oriented> of_element(dof_handler.get_fe_collection().size());
    for (unsigned int e = 0; e < of_element.size(); ++e)
      of_element[e] = oriented_by(dof_handler.get_fe(e));
    if (std::all_of(
          of_element.begin(), of_element.end(), [](const Oriented oriented) {
            return oriented == Oriented::nothing;
          }))
      return;

    // Each rank tells the owners of its ghost cells how it orients them.
    struct Report
    {
      dealii::CellId::binary_type cell;
      OrientationBits             orientation;
      OrientationBits             mask;
    };
    const OrientedParts<dim> parts(dof_handler, of_element);
    ByRank<Report>           reports;
    for (const auto &cell : dof_handler.active_cell_iterators())
      if (cell->is_ghost() && parts.mask(cell) != 0)
        reports[static_cast<int>(cell->subdomain_id())].push_back(
          {cell->id().template to_binary<dim>(),
           orientation_of(cell),
           parts.mask(cell)});

    bool differs = false;
    for (const auto &[rank, list] : comm.exchange(std::move(reports)))
      for (const Report &report : list)
        {
          const auto cell =
            dof_handler.get_triangulation().create_cell_iterator(
              dealii::CellId(report.cell));
          differs |= ((orientation_of(cell) ^ report.orientation) &
                      report.mask & parts.mask(cell)) != 0;
        }
    if (comm.any(differs))
      fail(Cause::unsupported,
           "Two ranks orient an edge or a face differently, so FE_NedelecSZ "
           "would give a wrong field with any solver. That element goes by the "
           "numbers of the vertices, which differ between the ranks of this "
           "distributed mesh. Use a parallel::shared::Triangulation or one "
           "rank, or FE_Nedelec if the mesh allows it: see \"Edge elements\" "
           "in the manual.");
  }

  template void
  check_edge_orientation(const Communicator &, const dealii::DoFHandler<2> &);
  template void
  check_edge_orientation(const Communicator &, const dealii::DoFHandler<3> &);
} // namespace gosm::internal
