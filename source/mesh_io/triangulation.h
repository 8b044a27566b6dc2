#ifndef GOSM_MESH_IO_TRIANGULATION_H
#define GOSM_MESH_IO_TRIANGULATION_H

#include <deal.II/grid/tria.h>

#include <mesh_io/mesh.h>

namespace mesh_io
{
  /**
   * Create the empty @p triangulation from @p mesh, with Element::id as
   * material and boundary ids. It may be serial, shared (ask for
   * `partition_metis`), fully distributed (METIS partitions it) or, without
   * simplices, distributed by p4est. Collective.
   */
  template <int dim>
  void
  fill_triangulation(const Mesh                 &mesh,
                     dealii::Triangulation<dim> &triangulation);
} // namespace mesh_io

#endif
