#ifndef GOSM_MESH_IO_CURVATURE_H
#define GOSM_MESH_IO_CURVATURE_H

#include <mesh_io/raw_mesh.h>

// The curved geometry of a mesh while it is read. Corners are in Gmsh's order.
namespace mesh_io
{
  /** Note that the middle of the edge, face or cell @p part is at @p middle. */
  void
  bend(RawMesh &raw, const Element &part, const std::array<double, 3> &middle);

  /**
   * Give each quadrilateral and hexahedron that lacks a middle node the one
   * that follows from its edges. The diagonals of quadrilaterals pass through
   * it, if the cells @p will_be_split.
   */
  void
  complete_bulges(RawMesh &raw, unsigned int dim, bool will_be_split);
} // namespace mesh_io

#endif
