#ifndef GOSM_MESH_IO_CELL_SHAPES_H
#define GOSM_MESH_IO_CELL_SHAPES_H

#include <mesh_io/mesh.h>

// The geometry of single elements whose corners are in Gmsh's order.
namespace mesh_io
{
  using Vertices = std::vector<std::array<double, 3>>;

  /** The faces of a cell of dimension @p dim, as cycles of its corners. */
  const std::vector<std::vector<unsigned int>> &
  faces_of(const Element &cell, unsigned int dim);

  /** The face of @p cell with the given @p corners. */
  Element
  face_of(const Element &cell, const std::vector<unsigned int> &corners);

  /** @p element with its vertices sorted by number: its identity. */
  Element
  sorted(Element element);

  /** Whether corners coincide, as in a hexahedron that stands for a prism. */
  bool
  is_collapsed(const Element &element);

  /** Split @p elements into simplices that match across shared faces. */
  std::vector<Element>
  split_into_simplices(const std::vector<Element> &elements, unsigned int dim);

  /**
   * A simplex, quadrilateral or hexahedron with positive orientation and its
   * corners in deal.II's order. Refuses a flat or tangled cell.
   */
  Element
  oriented(Element cell, const Vertices &vertices, unsigned int dim);

  /** The mean of the corners of @p element. */
  std::array<double, 3>
  centre_of(const Element &element, const Vertices &vertices);

  /** Where @p element is, for a message. */
  std::string
  position_of(const Element &element, const Vertices &vertices);
} // namespace mesh_io

#endif
