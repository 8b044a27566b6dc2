#ifndef GOSM_EXAMPLES_TRIANGULATION_H
#define GOSM_EXAMPLES_TRIANGULATION_H

#include <deal.II/grid/tria.h>

#include <common/mesh.h>

namespace gosm_examples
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
} // namespace gosm_examples

#endif
