#ifndef GOSM_DIRECT_WORK_ARRAY_H
#define GOSM_DIRECT_WORK_ARRAY_H

#include <base/memory.h>

#include <cstring>
#include <memory>
#include <new>

namespace gosm::internal
{
  /** Aligned numbers that are not initialised, and take no memory until used.
   */
  template <typename T>
  class WorkArray
  {
  public:
    /** Make room for @p count numbers, and keep the first @p n_kept. */
    T *
    reserve(const std::size_t count, const std::size_t n_kept = 0)
    {
      if (count <= capacity)
        return first;
      if (n_kept == 0)
        *this = {};

      WorkArray         larger;
      const std::size_t bytes = count * sizeof(T);
      if (bytes < least_mapped_bytes)
        {
          larger.block.reset(::operator new(bytes, alignment));
          larger.first = static_cast<T *>(larger.block.get());
        }
      else
        {
          larger.pages = std::make_unique<Pages>();
          larger.pages->allocate(bytes, bytes);
          larger.first = static_cast<T *>(larger.pages->data());
        }
      larger.capacity = count;
      if (n_kept > 0)
        std::memcpy(
          static_cast<void *>(larger.first), first, n_kept * sizeof(T));
      *this = std::move(larger);
      return first;
    }

    T *
    data() const
    {
      return first;
    }

    std::size_t
    bytes() const
    {
      return capacity * sizeof(T);
    }

  private:
    static constexpr std::size_t      least_mapped_bytes = 2 << 20;
    static constexpr std::align_val_t alignment{64};

    struct Free
    {
      void
      operator()(void *block) const
      {
        ::operator delete(block, alignment);
      }
    };

    std::unique_ptr<void, Free> block;
    std::unique_ptr<Pages>      pages;
    T                          *first    = nullptr;
    std::size_t                 capacity = 0;
  };

  /**
   * Scratch that a thread keeps from call to call unless it is large, since
   * fresh pages cost as much as a small solve. It leaves the thread's keeping
   * while in use: a thread that waits for others may be given another solve.
   */
  template <typename Scratch>
  class Borrowed
  {
  public:
    Borrowed()
      : scratch(kept() ? std::move(kept()) : std::make_unique<Scratch>())
    {}

    Borrowed(const Borrowed &) = delete;
    Borrowed &
    operator=(const Borrowed &) = delete;

    ~Borrowed()
    {
      if (scratch->bytes() <= most_kept_bytes)
        kept() = std::move(scratch);
    }

    Scratch *
    operator->() const
    {
      return scratch.get();
    }

  private:
    static constexpr std::size_t most_kept_bytes = 16 << 20;

    static std::unique_ptr<Scratch> &
    kept()
    {
      thread_local std::unique_ptr<Scratch> object;
      return object;
    }

    std::unique_ptr<Scratch> scratch;
  };
} // namespace gosm::internal

#endif
