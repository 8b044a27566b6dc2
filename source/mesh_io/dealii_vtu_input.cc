#include <deal.II/grid/grid_in.h>
#include <deal.II/grid/tria.h>
#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>

#include <mesh_io/input_error.h>
#include <mesh_io/readers.h>

// Loading an archive starts no task, unlike the other ways to fill a
// Triangulation, and so it works in a forked process.
namespace mesh_io
{
  namespace
  {
    using namespace dealii;

    template <typename Iterator>
    Element
    to_element(const Iterator &object, const unsigned int id)
    {
      const auto kind = object->reference_cell();
      const bool has_square_base =
        kind.is_hyper_cube() || kind == ReferenceCells::Pyramid;

      Element element;
      element.n_vertices = object->n_vertices();
      element.id         = id;
      for (const unsigned int v : object->vertex_indices())
        element.vertices[has_square_base ? other_corner[v] : v] =
          object->vertex_index(v);
      return element;
    }

    template <int dim, int spacedim>
    RawMesh
    cells_of_triangulation(const Triangulation<dim, spacedim> &triangulation)
    {
      RawMesh raw;
      for (const Point<spacedim> &point : triangulation.get_vertices())
        {
          std::array<double, 3> &vertex = raw.vertices.emplace_back();
          for (unsigned int d = 0; d < spacedim; ++d)
            vertex[d] = point[d];
        }
      for (const auto &cell : triangulation.active_cell_iterators())
        {
          raw.elements[dim].push_back(to_element(cell, cell->material_id()));
          for (const unsigned int f : cell->face_indices())
            if (cell->at_boundary(f))
              raw.elements[dim - 1].push_back(
                to_element(cell->face(f), cell->face(f)->boundary_id()));
            else if (cell->face(f)->has_children())
              refuse("The mesh has hanging nodes. Save its coarse mesh.");
        }
      return raw;
    }

    template <int dim>
    RawMesh
    load_triangulation(const std::string &text)
    {
      Triangulation<dim> triangulation;
      std::istringstream in(text);
      GridIn<dim>(triangulation).read_vtu(in);
      return cells_of_triangulation(triangulation);
    }

  } // namespace

  RawMesh
  read_dealii_vtu(const std::string &text, const unsigned int dim)
  {
    try
      {
        return dim == 3 ? load_triangulation<3>(text) :
                          load_triangulation<2>(text);
      }
    catch (const InputError &)
      {
        throw;
      }
    catch (const std::exception &)
      {
        refuse("The triangulation in this file is damaged, or from another "
               "version of deal.II. Save it as .vtk or .msh.");
      }
  }
} // namespace mesh_io
