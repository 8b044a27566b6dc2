#include <parallel/collective_call.h>
#include <parallel/runtime.h>

#include <chrono>
#include <thread>

namespace gosm::internal
{
  namespace
  {
    using Deadline = std::chrono::steady_clock::time_point;

    /** Whether all ranks give the same @p opinion before the @p deadline. */
    bool
    is_unanimous(const MPI_Comm communicator,
                 const bool     opinion,
                 const Deadline deadline)
    {
      auto        ballot  = std::make_unique<int>(opinion ? 1 : 2);
      MPI_Request request = MPI_REQUEST_NULL;
      {
        const MpiLock lock;
        MPI_Iallreduce(MPI_IN_PLACE,
                       ballot.get(),
                       1,
                       MPI_INT,
                       MPI_BAND,
                       communicator,
                       &request);
      }
      for (; std::chrono::steady_clock::now() < deadline;
           std::this_thread::yield())
        {
          const MpiLock lock;
          int           is_counted = 0;
          MPI_Test(&request, &is_counted, MPI_STATUS_IGNORE);
          if (is_counted != 0)
            return *ballot != 0;
        }
      abandon(std::move(ballot)); // MPI may still write to it
      return false;
    }

    bool
    all_have_come(const MPI_Comm                communicator,
                  const CollectiveCall::Purpose purpose)
    {
      const bool is_work = purpose == CollectiveCall::Purpose::work;
      if (is_work && communicator != MPI_COMM_SELF)
        ensure_mpi();
      if (size_of(communicator) == 1)
        return true;
      if (is_work)
        return is_unanimous(communicator, is_work, Deadline::max());

      const auto soon = [] {
        return std::chrono::steady_clock::now() + std::chrono::seconds(10);
      };
      // The ballot of a rank that has given up still counts, so ask twice.
      return is_unanimous(communicator,
                          is_work,
                          std::uncaught_exceptions() > 0 ||
                              purpose == CollectiveCall::Purpose::failure ?
                            soon() :
                            Deadline::max()) &&
             is_unanimous(communicator, is_work, soon());
    }
  } // namespace

  CollectiveCall::CollectiveCall(const MPI_Comm communicator,
                                 const Purpose  purpose)
    : granted(all_have_come(communicator, purpose))
    , allowed_by_mpi(mpi_forbids_threads() ? 1 : most_threads)
  {}
} // namespace gosm::internal
