#ifndef GOSM_PARALLEL_THREADS_H
#define GOSM_PARALLEL_THREADS_H

#include <base/types.h>

#include <array>
#include <functional>
#include <memory>

namespace gosm::internal
{
  /** The threads that a parallel_for() of this thread may use: 1 inside one. */
  unsigned int
  n_threads();

  /** Which of a parallel_for()'s threads this is; 0 outside of one. */
  unsigned int
  this_worker();

  /**
   * Run body(0), ..., body(@p count - 1) as deal.II's tasks, the calling thread
   * among them. The items, mostly subdomains, start in ascending order. If some
   * throw, the exception of the first one is rethrown. A body must not
   * communicate, and its result must not depend on the thread that runs it.
   */
  void
  parallel_for(std::size_t count, const std::function<void(Index)> &body);

  /** The same for body(first, last) on ranges of @p grain items. */
  void
  parallel_ranges(std::size_t                                          count,
                  std::size_t                                          grain,
                  const std::function<void(std::size_t, std::size_t)> &body);

  /** f(0), ..., f(@p count - 1), for an f that takes a few nanoseconds. */
  template <typename Function>
  void
  for_each_entry(const std::size_t count, const Function &f)
  {
    parallel_ranges(
      count, 8192, [&](const std::size_t first, const std::size_t last) {
        for (std::size_t e = first; e < last; ++e)
          f(e);
      });
  }

  /** Limits n_threads() in this thread while it lives. */
  class ThreadLimit
  {
  public:
    explicit ThreadLimit(unsigned int limit);
    ThreadLimit(const ThreadLimit &) = delete;
    ThreadLimit &
    operator=(const ThreadLimit &) = delete;
    ~ThreadLimit();

  private:
    unsigned int previous;
  };

  /** The cores that a rank has to itself, among @p n_ranks_on_machine. */
  unsigned int
  cores_of_rank(unsigned int n_ranks_on_machine);

  /** No parallel_for() has more threads. */
  inline constexpr unsigned int most_threads = 256;

  /** Scratch of which each thread of a parallel_for() gets its own. */
  template <typename T>
  class PerThread
  {
  public:
    /** This thread's object, which is made from the @p arguments at first. */
    template <typename... Arguments>
    T &
    get(Arguments &&...arguments)
    {
      std::unique_ptr<T> &object = objects[this_worker()];
      if (!object)
        object = std::make_unique<T>(std::forward<Arguments>(arguments)...);
      return *object;
    }

  private:
    std::array<std::unique_ptr<T>, most_threads> objects;
  };
} // namespace gosm::internal

#endif
