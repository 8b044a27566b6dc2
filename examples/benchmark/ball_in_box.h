#ifndef GOSM_BENCHMARK_BALL_IN_BOX_H
#define GOSM_BENCHMARK_BALL_IN_BOX_H

#include <deal.II/grid/tria.h>

#include "case.h"

namespace benchmark
{
  /**
   * Mesh a cube with a ball of the obstacle's size in it, without Gmsh. The
   * layer along the walls is a grid of unit cells. Inside it, shells turn from
   * a cube into the sphere, and from that into a small cube at the centre. For
   * tetrahedra, each of these hexahedra is cut into six, along random
   * diagonals.
   */
  void
  fill_ball_in_box(const Case &job, dealii::Triangulation<3> &mesh);
} // namespace benchmark

#endif
