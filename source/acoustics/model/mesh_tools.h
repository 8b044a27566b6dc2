#ifndef GOSM_ACOUSTICS_MESH_TOOLS_H
#define GOSM_ACOUSTICS_MESH_TOOLS_H

#include <deal.II/base/point.h>

#include <mesh_io/mesh.h>

#include <mesh_io/speed_table.h>

namespace acoustics
{
  using mesh_io::Position;
  using mesh_io::SpeedTable;
  using mesh_io::Element;
  using mesh_io::Group;
  using mesh_io::Mesh;

  /**
   * Equal cells of at most @p cell_size on the box of @p table. Its sides are
   * left, right, bottom and top, and in 3D front and back along y.
   */
  Mesh
  mesh_box(const SpeedTable &table, double cell_size);

  /** Refuse a mesh of @p n_cells that cannot fit in this machine's memory. */
  void
  check_mesh_fits(double n_cells);

  /** The lowest and the highest corner of the box around @p mesh. */
  std::array<Position, 2>
  bounding_box(const Mesh &mesh);

  double
  distance(const Position &a, const Position &b);

  /** The first @p dim coordinates, for a message. */
  std::string
  to_string(const Position &x, unsigned int dim);

  template <int dim>
  Position
  to_position(const dealii::Point<dim> &point)
  {
    Position x{};
    for (unsigned int d = 0; d < dim; ++d)
      x[d] = point[d];
    return x;
  }

  double
  longest_edge(const Mesh &mesh, const Element &cell);

  /** The centre of the cell that is nearest to the middle of the mesh. */
  Position
  inner_point(const Mesh &mesh);

  /** `12 "outer"`, for a message. */
  std::string
  label(const Group &group);

  /**
   * The ids of the group with this name or number; 0 names the @p elements
   * that have no number in the file. A message starts with @p where, and calls
   * it a @p kind.
   */
  std::vector<unsigned int>
  ids_of_group(const std::string          &name,
               std::vector<Group>          groups,
               const std::vector<Element> &elements,
               const std::string          &where,
               const std::string          &kind);
} // namespace acoustics

#endif
