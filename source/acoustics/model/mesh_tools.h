#ifndef GOSM_ACOUSTICS_MESH_TOOLS_H
#define GOSM_ACOUSTICS_MESH_TOOLS_H

#include <acoustics/basics.h>
#include <mesh_io/mesh.h>

namespace acoustics
{

  using mesh_io::SpeedTable;
  using mesh_io::Element;
  using mesh_io::Group;
  using mesh_io::Mesh;

  /**
   * Equal cells of at most @p cell_size on the box of @p table. Its sides are
   * left, right, bottom and top, and in 3D front and back along y. It is
   * refused at once if it cannot fit in memory.
   */
  Mesh
  mesh_box(const SpeedTable &table, double cell_size, double unknowns_per_cell);

  /** The bytes that this process may use, if it has the machine to itself. */
  double
  available_memory();

  /** Refuse a mesh that cannot fit in memory, with this rank's @p n_unknowns.
   */
  void
  check_mesh_fits(double n_cells, double n_unknowns = 0);

  /** The lowest and the highest corner of the box around @p mesh. */
  std::array<Position, 2>
  bounding_box(const Mesh &mesh);


  /** The first @p dim coordinates, for a message. */
  std::string
  to_string(const Position &x, unsigned int dim);

  /** The longest edge of @p cell, and the root mean square of all its edges. */
  std::pair<double, double>
  edge_lengths(const Mesh &mesh, const Element &cell);

  /** Exact for a simplex or a parallelepiped, and else an estimate. */
  double
  volume_of(const Mesh &mesh, const Element &cell);

  /** The faces of a cell of @p mesh, each with its corners in a cycle. */
  std::vector<Element>
  faces_around(const Mesh &mesh, Element cell);

  /** The centre of the cell that is nearest to the middle of the mesh. */
  Position
  inner_point(const Mesh &mesh);

  /** `12 "outer"`, for a message. */
  std::string
  label(const Group &group);

  /**
   * The group with this name or number; 0 names the @p elements that have no
   * number in the file. A message starts with @p where, and calls it a @p kind.
   */
  Group
  find_group(const std::string          &name,
             std::vector<Group>          groups,
             const std::vector<Element> &elements,
             const std::string          &where,
             const std::string          &kind);

  /** The ids of that group, which must not lie wholly on interior faces. */
  std::vector<unsigned int>
  ids_of_group(const std::string          &name,
               const std::vector<Group>   &groups,
               const std::vector<Element> &elements,
               const std::string          &where,
               const std::string          &kind);
} // namespace acoustics

#endif
