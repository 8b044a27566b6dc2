#ifndef GOSM_EXAMPLES_CURVATURE_H
#define GOSM_EXAMPLES_CURVATURE_H

#include <common/raw_mesh.h>

// The curved geometry of a mesh while it is read. Corners are in Gmsh's order.
namespace gosm_examples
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
} // namespace gosm_examples

#endif
