#ifndef GOSM_ADAPTER_EDGE_ORIENTATION_H
#define GOSM_ADAPTER_EDGE_ORIENTATION_H

#include <deal.II/dofs/dof_handler.h>

#include <parallel/communicator.h>

namespace gosm::internal
{
  /**
   * FE_NedelecSZ orients edges and faces by the numbers of their vertices, and
   * each rank of a distributed mesh has its own numbers. Throw on all ranks if
   * two of them so get different shape functions for one unknown. Collective.
   */
  template <int dim>
  void
  check_edge_orientation(const Communicator            &comm,
                         const dealii::DoFHandler<dim> &dof_handler);
} // namespace gosm::internal

#endif
