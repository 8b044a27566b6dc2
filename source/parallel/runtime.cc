#include <base/fail.h>
#include <parallel/runtime.h>

#include <atomic>
#include <chrono>
#include <cstdlib>
#include <random>
#include <thread>

namespace gosm::internal
{
  namespace
  {
    std::recursive_mutex library_mutex;
    std::recursive_mutex mpi_mutex;
    std::mutex           metis_mutex;
    std::atomic<bool>    mpi_is_thread_safe{false};

    bool
    mpi_has_started()
    {
      int has_started = 0;
      MPI_Initialized(&has_started);
      return has_started != 0;
    }

    int
    mpi_thread_level()
    {
      int level = MPI_THREAD_SINGLE;
      MPI_Query_thread(&level);
      return level;
    }

    void
    start_mpi()
    {
      const LibrarySection section;
      // A lone process needs no Open MPI daemon, which is slow to start.
      setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
      int provided = 0;
      MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
      std::atexit([] {
        if (!mpi_has_ended())
          MPI_Finalize();
      });
    }

    std::unique_lock<std::recursive_mutex>
    wait_for_turn(const MPI_Comm communicator)
    {
      if (size_of(communicator) == 1)
        return std::unique_lock<std::recursive_mutex>(library_mutex);

      // Nobody claims the turn before all have come. A claim that waited for a
      // rank could keep out the very solver which that rank is busy with.
      start_and_wait(
        [&](MPI_Request *request) { MPI_Ibarrier(communicator, request); });
      while (true)
        {
          std::unique_lock<std::recursive_mutex> claim(library_mutex,
                                                       std::try_to_lock);
          int all_have_claimed = claim.owns_lock() ? 1 : 0;
          start_and_wait([&](MPI_Request *request) {
            MPI_Iallreduce(MPI_IN_PLACE,
                           &all_have_claimed,
                           1,
                           MPI_INT,
                           MPI_MIN,
                           communicator,
                           request);
          });
          if (all_have_claimed != 0)
            return claim;

          // A random pause breaks the tie between two threads.
          claim = {};
          thread_local std::minstd_rand random(static_cast<unsigned int>(
            std::chrono::steady_clock::now().time_since_epoch().count()));
          std::this_thread::sleep_for(
            std::chrono::microseconds(random() % 500));
        }
    }
  } // namespace

  void
  ensure_mpi()
  {
    static std::once_flag started;
    std::call_once(started, [] {
      if (!mpi_has_started())
        start_mpi();
    });
    if (mpi_has_ended())
      fail(Cause::invalid_input,
           "MPI has been finalized. Keep the MPI_InitFinalize object alive for "
           "as long as gosm is used.");

    const int level    = mpi_thread_level();
    mpi_is_thread_safe = level == MPI_THREAD_MULTIPLE;
    int may_call       = 1;
    if (level < MPI_THREAD_SERIALIZED)
      MPI_Is_thread_main(&may_call);
    if (may_call == 0)
      fail(Cause::invalid_input,
           "This solver needs MPI, whose thread level allows only the main "
           "thread to call it. Call gosm from that thread, or start MPI with "
           "MPI_THREAD_SERIALIZED or more, as MPI_InitFinalize does.");
  }

  bool
  mpi_is_running()
  {
    int has_started = 0;
    MPI_Initialized(&has_started);
    return has_started != 0 && !mpi_has_ended();
  }

  bool
  mpi_has_ended()
  {
    int has_ended = 0;
    MPI_Finalized(&has_ended);
    return has_ended != 0;
  }

  bool
  mpi_forbids_threads()
  {
    return mpi_has_started() && !mpi_has_ended() &&
           mpi_thread_level() == MPI_THREAD_SINGLE;
  }

  int
  size_of(const MPI_Comm communicator)
  {
    int size = 1;
    if (communicator != MPI_COMM_SELF)
      {
        const MpiLock lock;
        MPI_Comm_size(communicator, &size);
      }
    return size;
  }

  bool
  have_same_ranks(const MPI_Comm a, const MPI_Comm b)
  {
    if (a == b || (size_of(a) == 1 && size_of(b) == 1))
      return true;
    const MpiLock lock;
    int           relation = MPI_UNEQUAL;
    MPI_Comm_compare(a, b, &relation);
    return relation == MPI_CONGRUENT || relation == MPI_IDENT;
  }

  MpiLock::MpiLock()
    : lock(mpi_mutex, std::defer_lock)
  {
    if (!mpi_is_thread_safe)
      lock.lock();
  }

  void
  wait_for(MPI_Request *const requests, const std::size_t count)
  {
    const auto n = static_cast<int>(count);
    if (mpi_is_thread_safe)
      {
        MPI_Waitall(n, requests, MPI_STATUSES_IGNORE);
        return;
      }
    const auto are_done = [&] {
      const MpiLock lock;
      int           answer = 0;
      MPI_Testall(n, requests, &answer, MPI_STATUSES_IGNORE);
      return answer != 0;
    };
    while (!are_done())
      std::this_thread::yield();
  }

  LibrarySection::LibrarySection(const MPI_Comm communicator)
    : turn(wait_for_turn(communicator))
  {}

  MetisSection::MetisSection()
    : lock(metis_mutex)
    , applications_state(initstate(1,
                                   reinterpret_cast<char *>(own_state.data()),
                                   sizeof(own_state)))
  {}

  MetisSection::~MetisSection()
  {
    setstate(applications_state);
  }
} // namespace gosm::internal
