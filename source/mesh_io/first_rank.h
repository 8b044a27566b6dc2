#ifndef GOSM_MESH_IO_FIRST_RANK_H
#define GOSM_MESH_IO_FIRST_RANK_H

#include <mpi.h>

#include <functional>
#include <string>

namespace mesh_io
{
  /**
   * Run @p task on the first rank and return its result on all. If it throws,
   * all ranks throw an InputError with its message. Collective; also
   * works if MPI has not been started.
   */
  std::string
  on_first_rank(MPI_Comm                            communicator,
                const std::function<std::string()> &task);

  /** The result of @p task or the message of its exception, as bytes. */
  std::string
  outcome_of(const std::function<std::string()> &task);

  /** Return the result in @p outcome, or throw its message. */
  std::string
  result_of(std::string outcome);
} // namespace mesh_io

#endif
