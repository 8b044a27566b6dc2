#ifndef GOSM_DIRECT_MUMPS_FACTORS_H
#define GOSM_DIRECT_MUMPS_FACTORS_H

#include <direct/sparse_factors.h>
#include <mpi.h>

#include <functional>

namespace gosm::internal
{
  /**
   * Factors by MUMPS. On several ranks every function is collective, the
   * destructor too: each rank gives some of the entries, and rank 0 gives the
   * structure and the vectors. @p before_call runs ahead of each call of MUMPS.
   */
  std::unique_ptr<SparseFactors>
  make_mumps_factors(const LocalSolverOptions &options,
                     const char               *name,
                     MPI_Comm                  communicator,
                     std::function<void()>     before_call);

  /**
   * Whether another instance may start. Each keeps two of MPI's communicators,
   * of which MPICH has 2048 for the whole program, and aborts if they run out.
   */
  bool
  has_room_for_mumps();
} // namespace gosm::internal

#endif
