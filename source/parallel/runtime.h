#ifndef GOSM_PARALLEL_RUNTIME_H
#define GOSM_PARALLEL_RUNTIME_H

#include <mpi.h>

#include <array>
#include <cstdint>
#include <memory>
#include <mutex>
#include <vector>

namespace gosm::internal
{
  /** Start MPI, and stop it at exit, unless the program has started it. */
  void
  ensure_mpi();

  bool
  mpi_has_ended();

  /** Let go of an object that can no longer be destroyed safely. */
  template <typename T>
  void
  abandon(std::unique_ptr<T> object)
  {
    // Still reachable, so that leak checkers know it is deliberate.
    static auto *const abandoned = new std::vector<std::unique_ptr<T>>;
    if (object)
      abandoned->push_back(std::move(object));
  }

  /**
   * Held during every call into gosm. MUMPS and Trilinos keep global state, and
   * deal.II starts MPI for one thread at a time, so solvers in several threads
   * take turns. The ranks of a communicator get their turn together: with a
   * plain lock, two ranks could admit different solvers and wait for each
   * other.
   *
   * The holder also gets one BLAS thread, since parallelism comes from MPI.
   */
  class ExclusiveSection
  {
  public:
    enum class Purpose
    {
      work,
      teardown
    };

    /**
     * Collective; may be nested within one thread. It is refused if the ranks
     * come for different purposes, or if this rank is unwinding from an
     * exception and the others do not come: a destructor must not turn that
     * into a hang.
     */
    ExclusiveSection(MPI_Comm communicator, Purpose purpose);
    ExclusiveSection(const ExclusiveSection &) = delete;
    ExclusiveSection &
    operator=(const ExclusiveSection &) = delete;
    ~ExclusiveSection();

    bool
    is_granted() const
    {
      return granted;
    }

  private:
    bool granted      = true;
    int  blas_threads = 1;
  };

  /**
   * Held around each call of METIS, which seeds and draws from rand(). One call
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
