#include "meshes.h"

#include <deal.II/distributed/shared_tria.h>
#include <deal.II/distributed/tria.h>

#include <deal.II/grid/grid_generator.h>

#include <common/triangulation.h>

#include <sstream>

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
      return mesh;
    }

    template <int dim>
    std::unique_ptr<Triangulation<dim>>
    make_tetrahedra(const Case &job)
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

      using Shared = parallel::shared::Triangulation<dim>;
      auto mesh    = std::make_unique<Shared>(MPI_COMM_WORLD,
                                           Triangulation<dim>::none,
                                           true,
                                           Shared::partition_metis);
      gosm_examples::fill_triangulation(
        gosm_examples::mesh_from_geo(script.str(), MPI_COMM_WORLD), *mesh);
      return mesh;
    }
  } // namespace

  template <int dim>
  std::unique_ptr<Triangulation<dim>>
  make_mesh(const Case &job)
  {
    return job.problem.shape == Shape::obstacle ? make_tetrahedra<dim>(job) :
                                                  make_grid<dim>(job);
  }

  template std::unique_ptr<Triangulation<2>>
  make_mesh(const Case &);
  template std::unique_ptr<Triangulation<3>>
  make_mesh(const Case &);
} // namespace benchmark
