#ifndef GOSM_API_INITIALIZE_H
#define GOSM_API_INITIALIZE_H

#include <deal.II/hp/mapping_collection.h>

#include <gosm/additional_data.h>
#include <gosm/internal/system_input.h>

#include <api/solver_core.h>

namespace gosm::internal
{
  /** SolverCore::initialize() for a system on a mesh. */
  template <int dim>
  void
  initialize_on_mesh(SolverCore                               &core,
                     const dealii::hp::MappingCollection<dim> &mappings,
                     const dealii::DoFHandler<dim>            &dof_handler,
                     const AdditionalData<dim>                &data,
                     const SystemInput<dim>                   &given);

  /** The same for a matrix alone, of which this rank has the @p owned rows. */
  void
  initialize_on_matrix(SolverCore             &core,
                       MPI_Comm                communicator,
                       const AssembledInput   &matrix,
                       bool                    is_real,
                       const dealii::IndexSet &owned,
                       const Options          &options);
} // namespace gosm::internal

#endif
