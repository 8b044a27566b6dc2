#include "device_mesh.h"

#include <deal.II/distributed/shared_tria.h>

#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>

#ifdef DEAL_II_GMSH_WITH_API
#  include <mesh_io/gmsh_session.h>
#endif

#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <numeric>
#include <sstream>
#include <unordered_map>

namespace gosm_problems
{
  using namespace dealii;

  namespace
  {
#ifdef DEAL_II_GMSH_WITH_API
    /** The file with the mesh, which is named after all that decides it. */
    std::string
    mesh_file(const GmshGeometry &geometry, const std::string &cache)
    {
      std::ostringstream script;
      script << "// Gmsh " GMSH_API_VERSION "\nSetFactory(\"OpenCASCADE\");\n"
             << "h = " << geometry.h << ";\n"
             << geometry.script << "Physical Volume(1) = {Volume{:}};\n"
             << "Mesh.MeshSizeMax = h; Mesh.Binary = 1;\n";
      if (geometry.has_hexahedra)
        script
          << "Mesh.SubdivisionAlgorithm = 2; Mesh.SecondOrderLinear = 1;\n";
      const std::string stem =
        cache + '/' + std::to_string(std::hash<std::string>()(script.str()));
      if (std::filesystem::exists(stem + ".msh"))
        return stem + ".msh";

      std::filesystem::create_directories(cache);
      const std::string draft = stem + '-' + std::to_string(getpid());
      if (!(std::ofstream(draft + ".geo") << script.str() << std::flush))
        throw std::runtime_error("Cannot write to the folder " + cache + '.');
      const mesh_io::GmshSession session;
      gmsh::open(draft + ".geo");
      gmsh::model::mesh::generate(3);
      gmsh::write(draft + ".msh");
      // Nobody finds half a file, even if several processes mesh at once.
      std::filesystem::rename(draft + ".geo", stem + ".geo");
      std::filesystem::rename(draft + ".msh", stem + ".msh");
      return stem + ".msh";
    }

    void
    fill_from_gmsh(const GmshGeometry &geometry,
                   const std::string  &cache,
                   Triangulation<3>   &mesh)
    {
      const std::string          file = mesh_file(geometry, cache);
      const mesh_io::GmshSession session;
      gmsh::open(file);

      std::vector<std::size_t> tags;
      std::vector<double>      x;
      std::vector<double>      parameters;
      gmsh::model::mesh::getNodes(tags, x, parameters);
      std::vector<Point<3>>                         vertices(tags.size());
      std::unordered_map<std::size_t, unsigned int> vertex_of_tag;
      for (std::size_t v = 0; v < tags.size(); ++v)
        {
          vertices[v] = Point<3>(x[3 * v], x[3 * v + 1], x[3 * v + 2]);
          vertex_of_tag[tags[v]] = v;
        }

      // Gmsh's numbers of the two shapes, and its corners in deal.II's order.
      const int                       type = geometry.has_hexahedra ? 5 : 4;
      const std::vector<unsigned int> corners =
        geometry.has_hexahedra ?
          std::vector<unsigned int>{0, 1, 3, 2, 4, 5, 7, 6} :
          std::vector<unsigned int>{0, 1, 2, 3};
      std::vector<std::size_t> elements;
      std::vector<std::size_t> nodes;
      gmsh::model::mesh::getElementsByType(type, elements, nodes);
      if (elements.empty())
        throw std::runtime_error("Gmsh has made no cells. Remove " + file +
                                 ", and choose another resolution.");
      std::vector<CellData<3>> cells(elements.size(),
                                     CellData<3>(corners.size()));
      for (std::size_t c = 0; c < cells.size(); ++c)
        for (std::size_t v = 0; v < corners.size(); ++v)
          cells[c].vertices[v] =
            vertex_of_tag.at(nodes[c * corners.size() + corners[v]]);

      SubCellData faces;
      GridTools::delete_unused_vertices(vertices, cells, faces);
      if (geometry.has_hexahedra)
        GridTools::consistently_order_cells(cells);
      mesh.create_triangulation(vertices, cells, faces);
    }
#else
    void
    fill_from_gmsh(const GmshGeometry &,
                   const std::string &,
                   Triangulation<3> &)
    {
      throw std::runtime_error(
        "This device needs a deal.II with Gmsh's library.");
    }
#endif

    std::vector<double>
    cell_widths(const GridGeometry::Axis &axis, const double resolution)
    {
      std::vector<double> widths;
      double              start = axis.start;
      for (const GridGeometry::Interval &interval : axis.intervals)
        {
          std::vector<double> shares(
            std::max(1L, std::lround(interval.n_cells * resolution)), 1.);
          for (unsigned int i = 1; i < shares.size(); ++i)
            shares[i] = std::pow(interval.growth, i / (shares.size() - 1.));
          const double total =
            std::accumulate(shares.begin(), shares.end(), 0.);
          for (const double share : shares)
            widths.push_back((interval.end - start) * share / total);
          start = interval.end;
        }
      return widths;
    }

    template <int dim>
    void
    fill_grid(const GridGeometry &grid, Triangulation<dim> &mesh)
    {
      std::vector<std::vector<double>> widths;
      Point<dim>                       low;
      Point<dim>                       high;
      for (unsigned int d = 0; d < dim; ++d)
        {
          widths.push_back(cell_widths(grid.axes[d], grid.resolution));
          low[d]  = grid.axes[d].start;
          high[d] = grid.axes[d].intervals.back().end;
        }
      GridGenerator::subdivided_hyper_rectangle(mesh, widths, low, high, false);
      for (unsigned int level = 0; grid.is_refined && level < 2; ++level)
        {
          for (const auto &cell : mesh.active_cell_iterators())
            if (grid.is_refined(to_position(cell->center()), cell->diameter()))
              cell->set_refine_flag();
          mesh.execute_coarsening_and_refinement();
        }
    }
  } // namespace

  template <int dim>
  std::unique_ptr<Triangulation<dim>>
  make_device_mesh(const Device      &device,
                   const std::string &cache,
                   const MPI_Comm     communicator)
  {
    using Shared = parallel::shared::Triangulation<dim>;
    auto mesh    = Utilities::MPI::n_mpi_processes(communicator) == 1 ?
                     std::make_unique<Triangulation<dim>>() :
                     std::make_unique<Shared>(communicator,
                                           Triangulation<dim>::none,
                                           false,
                                           Shared::partition_metis);

    if (const auto *grid = std::get_if<GridGeometry>(&device.geometry))
      fill_grid(*grid, *mesh);
    else if (const auto *shell = std::get_if<ShellGeometry>(&device.geometry))
      {
        GridGenerator::hyper_shell(
          *mesh, Point<dim>(), shell->inner_radius, shell->outer_radius, 96);
        mesh->refine_global(shell->n_refinements);
      }
    else if constexpr (dim == 3)
      fill_from_gmsh(std::get<GmshGeometry>(device.geometry), cache, *mesh);

    for (const auto &cell : mesh->active_cell_iterators())
      cell->set_material_id(device.region_at(to_position(cell->center())));
    return mesh;
  }

  template std::unique_ptr<Triangulation<2>>
  make_device_mesh(const Device &, const std::string &, MPI_Comm);
  template std::unique_ptr<Triangulation<3>>
  make_device_mesh(const Device &, const std::string &, MPI_Comm);
} // namespace gosm_problems
