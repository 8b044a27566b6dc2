// All ranks get the same mesh or the same error, and a parallel triangulation
// keeps the groups.

#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/distributed/shared_tria.h>

#include <gmsh.h>
#include <mesh_io/mesh_bytes.h>
#include <mesh_io/triangulation.h>

#include "check.h"

namespace
{
  using namespace dealii;
  using namespace mesh_io;

  void
  verdict_of_all(const std::string &claim, const bool holds)
  {
    const int n_failures = Utilities::MPI::sum(holds ? 0 : 1, MPI_COMM_WORLD);
    if (Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0)
      verdict(claim, n_failures == 0);
  }

  void
  build_rectangle()
  {
    gmsh::model::occ::addRectangle(0, 0, 0, 3, 1);
    gmsh::model::occ::synchronize();
    gmsh::model::addPhysicalGroup(1, {1}, 7);
    gmsh::model::addPhysicalGroup(2, {1}, 5);
  }

  bool
  has_the_groups(const Mesh &mesh, Triangulation<2> &&triangulation)
  {
    fill_triangulation(mesh, triangulation);
    double area   = 0;
    double length = 0;
    for (const auto &cell : triangulation.active_cell_iterators())
      if (cell->is_locally_owned() && cell->material_id() == 5)
        {
          area += cell->measure();
          for (const auto &face : cell->face_iterators())
            length += face->boundary_id() == 7 ? face->measure() : 0;
        }
    const double error =
      std::abs(Utilities::MPI::sum(area, MPI_COMM_WORLD) - 3) +
      std::abs(Utilities::MPI::sum(length, MPI_COMM_WORLD) - 3);
    return error < 1e-12 && area < 2;
  }
} // namespace

int
main(int argc, char **argv)
{
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);

  const Mesh mesh   = mesh_from_gmsh(build_rectangle, MPI_COMM_WORLD);
  const auto copies = Utilities::MPI::all_gather(MPI_COMM_WORLD, pack(mesh));
  verdict_of_all("the same mesh", copies.front() == copies.back());

  using Shared = parallel::shared::Triangulation<2>;
  verdict_of_all(
    "shared",
    has_the_groups(
      mesh,
      Shared(MPI_COMM_WORLD, Shared::none, false, Shared::partition_metis)));
  verdict_of_all(
    "fully distributed",
    has_the_groups(
      mesh, parallel::fullydistributed::Triangulation<2>(MPI_COMM_WORLD)));

  std::string message;
  try
    {
      read_mesh("none.msh", MPI_COMM_WORLD);
    }
  catch (const InputError &error)
    {
      message = error.what();
    }
  verdict_of_all("the same error", message.rfind("none.msh: ", 0) == 0);
}
