#include "meshes.h"

#include <deal.II/distributed/shared_tria.h>
#include <deal.II/distributed/tria.h>

#include <deal.II/grid/grid_generator.h>

#include <mesh_io/first_rank.h>
#include <mesh_io/mesh_bytes.h>
#include <mesh_io/text_file.h>
#include <mesh_io/triangulation.h>

#include <filesystem>
#include <sstream>

#include "ball_in_box.h"

namespace benchmark
{
  using namespace dealii;

  namespace
  {
    /** As few coarse cells as the count allows, refined by p4est. */
    template <int dim>
    std::unique_ptr<Triangulation<dim>>
    make_grid(const Case &job)
    {
      unsigned int n_coarse      = job.cells;
      unsigned int n_refinements = 0;
      for (; n_coarse % 2 == 0; n_coarse /= 2)
        ++n_refinements;

      std::vector<unsigned int> subdivisions(dim);
      Point<dim>                corner;
      for (unsigned int d = 0; d < dim; ++d)
        {
          subdivisions[d] = n_coarse * job.copies_by_axis()[d];
          corner[d]       = job.cells * job.copies_by_axis()[d];
        }
      auto mesh = std::make_unique<parallel::distributed::Triangulation<dim>>(
        MPI_COMM_WORLD);
      GridGenerator::subdivided_hyper_rectangle(
        *mesh, subdivisions, Point<dim>(), corner);
      mesh->refine_global(n_refinements);

      constexpr double ball_radius = 0.3;
      if (job.problem.ball)
        for (const auto &cell : mesh->active_cell_iterators())
          if (cell->center().distance(corner / 2.) < ball_radius * job.cells)
            cell->set_material_id(ball_id);
      return mesh;
    }

    /** Run Gmsh, unless the @p file has the mesh of this very @p script. */
    mesh_io::Mesh
    kept_mesh(const std::string &script, const std::string &file)
    {
      using namespace mesh_io;
      if (file.empty())
        return mesh_from_geo(script, MPI_COMM_WORLD);

      const std::string bytes = on_first_rank(MPI_COMM_WORLD, [&] {
        return std::filesystem::exists(file) ? read_bytes(file) : "";
      });
      if (bytes.rfind(script, 0) == 0)
        return unpack(bytes.substr(script.size()));
      if (!bytes.empty())
        throw std::invalid_argument(
          "--mesh-file " + file +
          " holds something other than this mesh. Choose another path.");

      Mesh mesh = mesh_from_geo(script, MPI_COMM_WORLD);
      on_first_rank(MPI_COMM_WORLD, [&] {
        // A run that is ended meanwhile must not leave half a file.
        write_bytes(file + ".part", script + pack(mesh));
        std::filesystem::rename(file + ".part", file);
        return std::string();
      });
      return mesh;
    }

    mesh_io::Mesh
    around_obstacle(const Case &job)
    {
      std::ostringstream script;
      script
        << "SetFactory(\"OpenCASCADE\");\n"
        << "side = " << job.cells << "; r = side * " << obstacle_radius << ";\n"
        << "Box(1) = {0, 0, 0, side, side, side};\n"
           "Sphere(2) = {side / 2, side / 2, side / 2, r};\n"
           "BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};\n"
           "a = side / 2 - 1.1 * r; b = side - a;\n"
           "Physical Volume(1) = {3};\n"
        << "Physical Surface(" << obstacle_id
        << ") = Surface In BoundingBox{a, a, a, b, b, b};\n"
        << "Mesh.MeshSizeMin = 1; Mesh.MeshSizeMax = 1;\n";
      return kept_mesh(script.str(), job.mesh_file);
    }

    template <int dim>
    std::unique_ptr<Triangulation<dim>>
    make_unstructured(const Case &job)
    {
      using Shared = parallel::shared::Triangulation<dim>;
      auto mesh    = std::make_unique<Shared>(MPI_COMM_WORLD,
                                           Triangulation<dim>::none,
                                           true,
                                           Shared::partition_metis);
      if (job.problem.shape == Shape::obstacle)
        mesh_io::fill_triangulation(around_obstacle(job), *mesh);
      else if constexpr (dim == 3)
        fill_ball_in_box(job, *mesh);
      return mesh;
    }
  } // namespace

  template <int dim>
  std::unique_ptr<Triangulation<dim>>
  make_mesh(const Case &job)
  {
    return job.problem.is_grid() ? make_grid<dim>(job) :
                                   make_unstructured<dim>(job);
  }

  template std::unique_ptr<Triangulation<2>>
  make_mesh(const Case &);
  template std::unique_ptr<Triangulation<3>>
  make_mesh(const Case &);
} // namespace benchmark
