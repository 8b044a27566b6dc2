#ifndef GOSM_PARALLEL_RUNTIME_H
#define GOSM_PARALLEL_RUNTIME_H

#include <mpi.h>

#include <array>
#include <cstdint>
#include <memory>
#include <mutex>
#include <vector>

// What the solvers in one process share: MPI, and libraries with global state.
// The locks are taken in the order LibrarySection, MpiLock, MetisSection.
namespace gosm::internal
{
  /**
   * Start MPI, and stop it at exit, unless the program has started it. Throws
   * if MPI has ended, or if its thread level forbids this thread to call it.
   */
  void
  ensure_mpi();

  bool
  mpi_has_ended();

  /** Whether it has started, and not ended. */
  bool
  mpi_is_running();

  /** Whether the program has promised MPI that it has only one thread. */
  bool
  mpi_forbids_threads();

  /** The size of a communicator; that of MPI_COMM_SELF needs no MPI. */
  int
  size_of(MPI_Comm communicator);

  /** Whether they have the same ranks in the same order. */
  bool
  have_same_ranks(MPI_Comm a, MPI_Comm b);

  /** Let go of an object that can no longer be destroyed safely. */
  template <typename T>
  void
  abandon(std::unique_ptr<T> object)
  {
    // Still reachable, so that leak checkers know it is deliberate.
    static auto *const abandoned = new std::vector<std::unique_ptr<T>>;
    static std::mutex  mutex;
    const std::lock_guard<std::mutex> lock(mutex);
    if (object)
      abandoned->push_back(std::move(object));
  }

  /**
   * Held around MPI calls that do not wait for other ranks, since deal.II
   * starts MPI for one thread at a time. With MPI_THREAD_MULTIPLE it locks
   * nothing.
   */
  class MpiLock
  {
  public:
    MpiLock();

  private:
    std::unique_lock<std::recursive_mutex> lock;
  };

  /** MPI_Waitall, during which other threads can use MPI. */
  void
  wait_for(MPI_Request *requests, std::size_t count);

  /** Begin a non-blocking operation by @p start(request), and wait for it. */
  template <typename Start>
  void
  start_and_wait(const Start &start)
  {
    MPI_Request request = MPI_REQUEST_NULL;
    {
      const MpiLock lock;
      start(&request);
    }
    wait_for(&request, 1);
  }

  /**
   * Held around MUMPS and Tpetra, which keep global state, and around all else
   * that makes blocking MPI calls. One thread of a process is inside at a time.
   * The ranks of a communicator enter together: with a plain lock, two ranks
   * could admit different solvers and wait for each other.
   *
   * Inside, a thread may wait only for the ranks that it has entered with.
   */
  class LibrarySection
  {
  public:
    /** Collective, so call Communicator::agree() first. It may be nested. */
    explicit LibrarySection(MPI_Comm communicator = MPI_COMM_SELF);

  private:
    std::unique_lock<std::recursive_mutex> turn;
    MpiLock                                mpi;
  };

  /**
   * Held around METIS, and whatever else seeds or draws from rand(). One call
   * runs at a time, so that its result repeats, and the application gets its
   * own sequence back afterwards. It cannot be nested.
   */
  class MetisSection
  {
  public:
    MetisSection();
    MetisSection(const MetisSection &) = delete;
    MetisSection &
    operator=(const MetisSection &) = delete;
    ~MetisSection();

  private:
    std::lock_guard<std::mutex> lock;
    /** As large as the C library's default, which it thus imitates. */
    std::array<std::int32_t, 32> own_state = {};
    char                        *applications_state;
  };


} // namespace gosm::internal

#endif
