#include <deal.II/base/multithread_info.h>
#include <deal.II/base/thread_management.h>

#include <base/blas_threads.h>
#include <parallel/threads.h>

#ifdef __linux__
#  include <sched.h>
#endif
#ifdef DEAL_II_WITH_TBB
#  include <tbb/task_arena.h>
#endif

#include <atomic>
#include <cstdlib>
#include <mutex>
#include <thread>

namespace gosm::internal
{
  namespace
  {
    thread_local unsigned int thread_limit  = most_threads;
    thread_local unsigned int worker_number = 0;

    /** Threads at work in the loops of all solvers, which share the cores. */
    std::atomic<unsigned int> n_busy_threads{0};

#ifdef __SANITIZE_THREAD__
    // The sanitizer does not see how TBB hands work to another thread.
    using Helper = std::thread;
#else
    using Helper = dealii::Threads::Task<void>;
#endif

    class Loop
    {
    public:
      Loop(const std::size_t count, const std::function<void(Index)> &body)
        : body(body)
        , count(count)
        , failed_item(count)
      {}

      void
      work_as(const unsigned int worker) noexcept
      {
        const ThreadLimit   no_nested_loops(1);
        const OneBlasThread one_blas_thread;
        const unsigned int  outer = std::exchange(worker_number, worker);
        for (std::size_t item = next++; item < count; item = next++)
          try
            {
              body(static_cast<Index>(item));
            }
          catch (...)
            {
              next = count;
              const std::lock_guard<std::mutex> lock(mutex);
              if (item < failed_item)
                {
                  failed_item = item;
                  failure     = std::current_exception();
                }
            }
        worker_number = outer;
      }

      std::exception_ptr failure;

    private:
      const std::function<void(Index)> &body;
      const std::size_t                 count;
      std::atomic<std::size_t>          next{0};
      std::mutex                        mutex;
      std::size_t                       failed_item;
    };

    /** Run a @p loop on up to @p n_workers threads, while fewer than @p limit
     * are busy. */
    void
    share(Loop &loop, const std::size_t n_workers, const unsigned int limit)
    {
      std::vector<Helper> helpers;
      helpers.reserve(limit);
      ++n_busy_threads;
      for (unsigned int worker = 1;
           worker < n_workers && n_busy_threads < limit;
           ++worker)
        try
          {
            ++n_busy_threads;
            helpers.emplace_back(
              std::function<void()>([&loop, worker] { loop.work_as(worker); }));
          }
        catch (const std::exception &)
          {
            // Without room for another task, fewer threads do the work.
            --n_busy_threads;
            break;
          }
      loop.work_as(0);
      for (Helper &helper : helpers)
        helper.join();
      n_busy_threads -= static_cast<unsigned int>(helpers.size()) + 1;
    }
  } // namespace

  unsigned int
  n_threads()
  {
    return std::min(thread_limit, dealii::MultithreadInfo::n_threads());
  }

  unsigned int
  this_worker()
  {
    return worker_number;
  }

  void
  parallel_for(const std::size_t count, const std::function<void(Index)> &body)
  {
    const unsigned int limit = n_threads();
    if (limit == 1 || count <= 1)
      {
        for (Index item = 0; item < count; ++item)
          body(item);
        return;
      }

    Loop       loop(count, body);
    const auto run = [&] {
      share(loop, std::min<std::size_t>(limit, count), limit);
    };
#ifdef DEAL_II_WITH_TBB
    // While it waits, this thread must not take up a task of the user's, which
    // might wait for the very solver that this thread is in.
    tbb::this_task_arena::isolate(run);
#else
    run();
#endif
    if (loop.failure)
      std::rethrow_exception(loop.failure);
  }

  void
  parallel_ranges(const std::size_t                                    count,
                  const std::size_t                                    grain,
                  const std::function<void(std::size_t, std::size_t)> &body)
  {
    parallel_for((count + grain - 1) / grain, [&](const std::size_t range) {
      body(range * grain, std::min(count, (range + 1) * grain));
    });
  }

  ThreadLimit::ThreadLimit(const unsigned int limit)
    : previous(std::exchange(thread_limit, std::clamp(limit, 1U, thread_limit)))
  {}

  ThreadLimit::~ThreadLimit()
  {
    thread_limit = previous;
  }

  unsigned int
  cores_of_rank(unsigned int n_ranks_on_machine)
  {
    // The solver's communicator may leave out ranks of the same job.
    for (const char *name : {"OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS"})
      if (const char *const value = std::getenv(name))
        n_ranks_on_machine =
          std::max(n_ranks_on_machine,
                   static_cast<unsigned int>(std::max(1, std::atoi(value))));
    // To count them the system reads files.
    static const unsigned int n_cores = dealii::MultithreadInfo::n_cores();
    unsigned int              cores   = n_cores / n_ranks_on_machine;
#ifdef __linux__
    if (cpu_set_t allowed; sched_getaffinity(0, sizeof(allowed), &allowed) == 0)
      cores = std::min(cores, static_cast<unsigned int>(CPU_COUNT(&allowed)));
#endif
    return std::max(cores, 1U);
  }
} // namespace gosm::internal
