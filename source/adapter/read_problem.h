#ifndef GOSM_ADAPTER_READ_PROBLEM_H
#define GOSM_ADAPTER_READ_PROBLEM_H

#include <deal.II/hp/mapping_collection.h>

#include <adapter/user_vectors.h>
#include <system/problem.h>

namespace gosm::internal
{
  /** The problem, and what it takes to answer in the user's terms. */
  struct UserProblem
  {
    std::unique_ptr<UserVectors> vectors;
    Problem                      problem;
    /** deal.II's index of each of the problem's cells, and their range. */
    std::vector<Index> active_cell_index;
    Index              n_active_cells = 0;
  };

  /** Read and check the user's objects, which must outlive the Problem.
   * Collective. */
  template <int dim>
  UserProblem
  read_problem(const Communicator                       &communicator,
               const dealii::hp::MappingCollection<dim> &mappings,
               const dealii::DoFHandler<dim>            &dof_handler,
               const AdditionalData<dim>                &data,
               const SystemInput<dim>                   &input,
               const Pairing                            &pairing);

  /** The same for a matrix alone, of which this rank has the @p owned rows. */
  UserProblem
  read_problem(const Communicator     &communicator,
               const AssembledInput   &matrix,
               bool                    is_real,
               const dealii::IndexSet &owned);
} // namespace gosm::internal

#endif
