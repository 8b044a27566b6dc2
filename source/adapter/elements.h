#ifndef GOSM_ADAPTER_ELEMENTS_H
#define GOSM_ADAPTER_ELEMENTS_H

#include <adapter/raw_mesh.h>

namespace gosm::internal
{
  /** Those that a @p is_real matrix may have, the likeliest first. There is at
   * least one. */
  template <int dim>
  std::vector<Pairing>
  possible_pairings(const dealii::DoFHandler<dim> &dof_handler,
                    const AdditionalData<dim>     &data,
                    bool                           is_real);

  /** Fill in what the elements tell of the unknowns and of the equation. */
  template <int dim>
  void
  read_elements(const dealii::DoFHandler<dim> &dof_handler,
                const AdditionalData<dim>     &data,
                const Pairing                 &pairing,
                RawMesh                       &mesh);
} // namespace gosm::internal

#endif
