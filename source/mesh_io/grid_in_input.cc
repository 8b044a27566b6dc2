#include <deal.II/grid/grid_in.h>
#include <deal.II/grid/tria.h>
#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>

#include <mesh_io/input_error.h>
#include <mesh_io/raw_mesh.h>

#include <fstream>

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
    to_raw_mesh(const Triangulation<dim, spacedim> &triangulation)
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

    template <int dim, int spacedim>
    RawMesh
    read(const std::string &path, const GridInFormat format)
    {
      Triangulation<dim, spacedim> triangulation;
      GridIn<dim, spacedim>        reader(triangulation);
      std::ifstream                in(path);
      switch (format)
        {
          case GridInFormat::vtk:
            reader.read_vtk(in);
            break;
          case GridInFormat::vtu:
            reader.read_vtu(in);
            break;
          case GridInFormat::unv:
            reader.read_unv(in);
            break;
          case GridInFormat::ucd:
            reader.read_ucd(in);
            break;
          case GridInFormat::xda:
            reader.read_xda(in);
            break;
          case GridInFormat::tecplot:
            reader.read_tecplot(in);
            break;
          case GridInFormat::comsol:
            reader.read_comsol_mphtxt(in);
            break;
          case GridInFormat::exodus:
            reader.read_exodusii(path);
            break;
        }
      if (triangulation.n_active_cells() == 0)
        refuse("no cells");
      return to_raw_mesh(triangulation);
    }

    // The cause alone, without deal.II's source position and stack trace.
    std::string
    cause_of(const ExceptionBase &error)
    {
      std::stringstream info;
      error.print_info(info);
      std::string cause;
      for (std::string word; info >> word;)
        cause += (cause.empty() ? "" : " ") + word;
      return cause;
    }
  } // namespace

  RawMesh
  read_with_grid_in(const std::string &path,
                    const GridInFormat format,
                    const unsigned int dim)
  {
    // Where GridIn can keep the third coordinate it does, so that a curved
    // surface is not taken for its shadow. GridIn then also leaves clockwise
    // cells alone.
    const bool has_z = format == GridInFormat::vtk ||
                       format == GridInFormat::unv ||
                       format == GridInFormat::ucd;
    try
      {
        if (dim == 3)
          return read<3, 3>(path, format);
        return has_z ? read<2, 3>(path, format) : read<2, 2>(path, format);
      }
    catch (const ExceptionBase &error)
      {
        refuse(cause_of(error));
      }
  }
} // namespace mesh_io
