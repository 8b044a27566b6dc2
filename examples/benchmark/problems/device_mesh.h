#ifndef GOSM_PROBLEMS_DEVICE_MESH_H
#define GOSM_PROBLEMS_DEVICE_MESH_H

#include <deal.II/grid/tria.h>

#include <memory>

#include "device.h"

namespace gosm_problems
{
  template <int dim>
  Position
  to_position(const dealii::Tensor<1, dim> &point)
  {
    Position position{};
    for (unsigned int d = 0; d < dim; ++d)
      position[d] = point[d];
    return position;
  }

  /**
   * The whole mesh on every rank, with the regions as material ids. Gmsh's
   * meshes are kept in the folder @p cache, and read from there the next time.
   */
  template <int dim>
  std::unique_ptr<dealii::Triangulation<dim>>
  make_device_mesh(const Device      &device,
                   const std::string &cache,
                   MPI_Comm           communicator);
} // namespace gosm_problems

#endif
