#ifndef GOSM_DIRECT_MUMPS_FACTORS_H
#define GOSM_DIRECT_MUMPS_FACTORS_H

#include <direct/mumps_rows.h>
#include <direct/sparse_factors.h>

namespace gosm::internal
{
  /**
   * Factors by MUMPS. If @p rows spread them over several ranks, every function
   * is collective, the destructor too: each rank gives some of the entries and
   * its rows of the vectors, and rank 0 gives the structure.
   */
  std::unique_ptr<SparseFactors>
  make_mumps_factors(const LocalSolverOptions  &options,
                     const char                *name,
                     std::unique_ptr<MumpsRows> rows = nullptr);

  /**
   * Whether another instance may start. Each keeps two of MPI's communicators,
   * of which MPICH has 2048 for the whole program, and aborts if they run out.
   */
  bool
  has_room_for_mumps();
} // namespace gosm::internal

#endif
