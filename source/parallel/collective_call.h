#ifndef GOSM_PARALLEL_COLLECTIVE_CALL_H
#define GOSM_PARALLEL_COLLECTIVE_CALL_H

#include <base/blas_threads.h>
#include <mpi.h>
#include <parallel/threads.h>

namespace gosm::internal
{
  /**
   * Lives during every call into gosm. It checks that all ranks have come for
   * the same purpose, and holds BLAS to one thread. It locks nothing.
   */
  class CollectiveCall
  {
  public:
    enum class Purpose
    {
      work,
      teardown,
      /** To tell the others that this rank has thrown. */
      failure
    };

    /**
     * It is refused if the ranks come for different purposes, or if this rank
     * is unwinding from an exception and the others do not come: a destructor
     * must not turn that into a hang.
     */
    CollectiveCall(MPI_Comm communicator, Purpose purpose);

    bool
    is_granted() const
    {
      return granted;
    }

  private:
    bool          granted;
    ThreadLimit   allowed_by_mpi;
    OneBlasThread blas;
  };
} // namespace gosm::internal

#endif
