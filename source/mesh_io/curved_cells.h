#ifndef GOSM_MESH_IO_CURVED_CELLS_H
#define GOSM_MESH_IO_CURVED_CELLS_H

#include <deal.II/base/point.h>

#include <deal.II/fe/fe.h>

#include <mesh_io/mesh.h>

namespace mesh_io
{
  /** The cells of a Mesh as images of the reference cell, of second order. */
  template <int dim>
  class CurvedCells
  {
  public:
    using Points = std::vector<dealii::Point<dim>>;

    explicit CurvedCells(const Mesh &mesh);

    /** The images of the element's support points, for these @p corners. */
    Points
    nodes(const Element &corners) const;

    /** The image of @p unit in the cell with these @p nodes. */
    dealii::Point<dim>
    image(const Points &nodes, const dealii::Point<dim> &unit) const;

    /** The scalar Lagrange element of degree two. */
    std::unique_ptr<const dealii::FiniteElement<dim>> element;
    /** For each of its support points, the corners whose middle it is. */
    std::vector<std::vector<unsigned int>> corners_of_node;

  private:
    const Mesh &mesh;
  };

  /** Make those cells straight that fold over themselves, and say so in a note.
   */
  template <int dim>
  void
  straighten_folded_cells(Mesh &mesh);

  /** @p mesh with each edge halved @p n_times. Curved cells keep their shape.
   */
  template <int dim>
  Mesh
  refined(Mesh mesh, unsigned int n_times);
} // namespace mesh_io

#endif
