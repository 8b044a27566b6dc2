#include <base/memory.h>
#include <direct/factor_memory.h>
#include <sys/mman.h>
#include <unistd.h>

#include <mutex>
#include <new>

namespace gosm::internal
{
  namespace
  {
    constexpr std::size_t least_pooled_bytes = 128 << 10;
    constexpr std::size_t most_pooled_bytes  = 16 << 20;
    constexpr std::size_t pool_bytes         = 64 << 20;

    std::shared_ptr<Pages>
    map_huge_pages(const std::size_t bytes)
    {
      auto pages = std::make_shared<Pages>();
      pages->allocate(bytes, bytes);
      return pages;
    }

    std::shared_ptr<void>
    take_from_pool(std::size_t bytes)
    {
      // A pool lives as long as one of its blocks.
      static std::mutex           mutex;
      static std::weak_ptr<Pages> current;
      static std::size_t          n_taken = 0;

      const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
      bytes           = (bytes + page - 1) / page * page;
      const std::lock_guard<std::mutex> lock(mutex);
      std::shared_ptr<Pages>            pool = current.lock();
      if (!pool || n_taken + bytes > pool_bytes)
        {
          if (pool)
            pool->discard_from(n_taken);
          current = pool = map_huge_pages(pool_bytes);
          n_taken        = 0;
        }
      char *const block = static_cast<char *>(pool->data()) + n_taken;
      n_taken += bytes;
      return {block, [pool, bytes](void *first) {
                madvise(first, bytes, MADV_DONTNEED);
              }};
    }
  } // namespace

  std::shared_ptr<void>
  allocate_for_factors(const std::size_t bytes)
  {
    constexpr std::align_val_t alignment{64};
    if (bytes < least_pooled_bytes)
      return {::operator new(bytes, alignment),
              [](void *block) { ::operator delete(block, alignment); }};
    if (bytes <= most_pooled_bytes)
      return take_from_pool(bytes);
    const std::shared_ptr<Pages> pages = map_huge_pages(bytes);
    return {pages, pages->data()};
  }
} // namespace gosm::internal
