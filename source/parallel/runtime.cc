#include <base/fail.h>
#include <parallel/runtime.h>

#include <dlfcn.h>


#include <array>
#include <chrono>
#include <cstdlib>
#include <mutex>
#include <random>
#include <thread>
#include <utility>

namespace gosm::internal
{
  namespace
  {
    // Held for all MPI calls: by the thread whose turn it is, or briefly to
    // vote.
    std::mutex                mpi_mutex;
    std::mutex                metis_mutex;
    bool                      turn_is_claimed = false;
    thread_local unsigned int section_depth   = 0;

    /** Returns true with the mutex locked, once all ranks have claimed the
     * turn. */
    bool
    wait_for_turn(const MPI_Comm                  communicator,
                  const ExclusiveSection::Purpose purpose)
    {
      using Clock = std::chrono::steady_clock;
      const int is_teardown =
        purpose == ExclusiveSection::Purpose::teardown ? 1 : 0;
      constexpr std::chrono::seconds patience(10);
      Clock::time_point              deadline =
        is_teardown != 0 && std::uncaught_exceptions() > 0 ?
                       Clock::now() + patience :
                       Clock::time_point::max();
      // The ballot of a rank that has given up still counts, so teardown asks
      // twice.
      bool is_confirmed = is_teardown == 0;

      std::unique_lock<std::mutex> lock(mpi_mutex);
      while (true)
        {
          const bool claimed = !std::exchange(turn_is_claimed, true);
          auto ballot = std::make_unique<std::array<int, 3>>(std::array<int, 3>{
            {claimed ? 1 : 0, is_teardown, 1 - is_teardown}});
          MPI_Request vote = MPI_REQUEST_NULL;
          MPI_Iallreduce(MPI_IN_PLACE,
                         ballot->data(),
                         3,
                         MPI_INT,
                         MPI_MIN,
                         communicator,
                         &vote);
          int is_counted = 0;
          while (MPI_Test(&vote, &is_counted, MPI_STATUS_IGNORE),
                 is_counted == 0 && Clock::now() < deadline)
            {
              lock.unlock();
              std::this_thread::yield();
              lock.lock();
            }

          const auto [all_claimed, all_tear_down, all_work] = *ballot;
          const bool is_unanimous =
            is_counted != 0 && all_tear_down + all_work > 0;
          if (is_unanimous && all_claimed != 0 && is_confirmed)
            {
              lock.release();
              return true;
            }
          if (claimed)
            turn_is_claimed = false;
          if (is_counted == 0)
            abandon(std::move(ballot)); // MPI may still write to it
          if (!is_unanimous)
            return false;

          if (!std::exchange(is_confirmed, true))
            {
              deadline = Clock::now() + patience;
              continue;
            }
          deadline = Clock::time_point::max();

          // A random pause breaks the tie between two threads.
          lock.unlock();
          std::this_thread::sleep_for(
            std::chrono::microseconds(std::random_device()() % 2000));
          lock.lock();
        }
    }

    /** Set OpenBLAS's thread count, and return the old one. Other BLAS: no-op.
     */
    int
    exchange_blas_threads(const int n_threads)
    {
      static const auto get = reinterpret_cast<int (*)()>(
        dlsym(RTLD_DEFAULT, "openblas_get_num_threads"));
      static const auto set = reinterpret_cast<void (*)(int)>(
        dlsym(RTLD_DEFAULT, "openblas_set_num_threads"));
      if (get == nullptr || set == nullptr)
        return n_threads;
      const int previous = get();
      if (previous != n_threads)
        set(n_threads);
      return previous;
    }
  } // namespace

  void
  ensure_mpi()
  {
    static std::once_flag started;
    std::call_once(started, [] {
      int is_running = 0;
      MPI_Initialized(&is_running);
      if (is_running != 0)
        return;
      // A lone process needs no Open MPI daemon, which is slow to start.
      setenv("OMPI_MCA_ess_singleton_isolated",
             "1",
             0); // NOLINT(concurrency-mt-unsafe)
      int provided = 0;
      MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
      std::atexit([] {
        if (!mpi_has_ended())
          MPI_Finalize();
      });
    });
    if (mpi_has_ended())
      fail(Cause::invalid_input,
           "MPI has been finalized. Keep the MPI_InitFinalize object alive for "
           "as long as gosm is used.");
  }

  bool
  mpi_has_ended()
  {
    int has_ended = 0;
    MPI_Finalized(&has_ended);
    return has_ended != 0;
  }

  ExclusiveSection::ExclusiveSection(const MPI_Comm communicator,
                                     const Purpose  purpose)
    : granted(section_depth > 0 || wait_for_turn(communicator, purpose))
  {
    if (granted && section_depth++ == 0)
      blas_threads = exchange_blas_threads(1);
  }

  ExclusiveSection::~ExclusiveSection()
  {
    if (!granted || --section_depth > 0)
      return;
    exchange_blas_threads(blas_threads);
    turn_is_claimed = false;
    mpi_mutex.unlock();
  }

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
