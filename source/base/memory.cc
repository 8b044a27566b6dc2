#include <base/fail.h>
#include <base/free_memory.h>
#include <base/memory.h>

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>
#ifdef __GLIBC__
#  include <malloc.h>
#endif

#include <algorithm>
#include <array>
#include <cstdlib>
#include <limits>
#include <memory>
#include <new>

namespace gosm::internal
{
  namespace
  {
    constexpr std::size_t mebibyte  = std::size_t(1) << 20U;
    constexpr std::size_t huge_page = 2 * mebibyte;
    // OpenBLAS maps a buffer on its first call, and never returns if it cannot.
    constexpr std::size_t blas_buffer = 160 * mebibyte;

    std::size_t
    page_size()
    {
      return static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
    }

    struct ProcessSize
    {
      std::size_t mapped   = 0;
      std::size_t resident = 0;
    };

    ProcessSize
    process_size()
    {
      // Without a stream, since this runs often, and when memory is short.
      std::array<char, 128> text = {};
      const int file = open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
      if (file < 0)
        return {};
      const bool has_text = ::read(file, text.data(), text.size() - 1) > 0;
      close(file);
      if (!has_text)
        return {};
      char             *rest     = nullptr;
      const std::size_t mapped   = std::strtoull(text.data(), &rest, 10);
      const std::size_t resident = std::strtoull(rest, nullptr, 10);
      return {mapped * page_size(), resident * page_size()};
    }

    std::size_t
    address_space_limit()
    {
      rlimit limit{RLIM_INFINITY, RLIM_INFINITY};
      getrlimit(RLIMIT_AS, &limit);
      return limit.rlim_cur;
    }


  } // namespace

  std::size_t
  resident_bytes()
  {
    return process_size().resident;
  }

  void
  release_free_memory()
  {
#ifdef __GLIBC__
    malloc_trim(0);
#endif
  }

  void
  prefer_huge_pages([[maybe_unused]] void       *first,
                    [[maybe_unused]] std::size_t bytes)
  {
#ifdef MADV_HUGEPAGE
    if (bytes >= 2 * huge_page &&
        std::align(huge_page, huge_page, first, bytes) != nullptr)
      madvise(first, bytes / huge_page * huge_page, MADV_HUGEPAGE);
#endif
  }

  MemoryBudget::MemoryBudget(const std::size_t stated_limit, const double share)
    : is_limited(true)
    , stated_limit(stated_limit)
    , share(share)
    , resident_at_start(resident_bytes())
    , free_at_start(stated_limit > 0 ? 0 : free_memory())
  {}

  std::size_t
  MemoryBudget::limit_for(const std::size_t resident,
                          const std::size_t bytes) const
  {
    // A large page, or many small blocks, may come unannounced.
    if (stated_limit > 0)
      return bytes_left(stated_limit, huge_page);
    const auto share_of = [&](const std::size_t free) {
      return static_cast<std::size_t>(share * static_cast<double>(free));
    };
    const std::size_t limit = resident_at_start + share_of(free_at_start);
    // Look again before a refusal: the program may have loaded more data since.
    return bytes < bytes_left(limit, resident) ?
             limit :
             std::max(limit, resident + share_of(free_memory()));
  }

  bool
  MemoryBudget::fits(const std::size_t bytes) const
  {
    if (!is_limited)
      return true;
    const ProcessSize size = process_size();
    return size.resident + bytes <= limit_for(size.resident, bytes) &&
           size.mapped + bytes <= address_space_limit();
  }

  std::size_t
  MemoryBudget::available() const
  {
    if (!is_limited)
      return std::numeric_limits<std::size_t>::max();
    const ProcessSize size      = process_size();
    const std::size_t in_memory = bytes_left(
      limit_for(size.resident, std::numeric_limits<std::size_t>::max()),
      size.resident);
    const std::size_t addresses =
      bytes_left(address_space_limit(), size.mapped + blas_buffer);
    return addresses > in_memory / 2 ? in_memory : 2 * addresses;
  }

  void
  MemoryBudget::require(const std::size_t bytes, const char *what) const
  {
    if (!is_limited)
      return;
    const auto check = [&](const std::size_t in_use,
                           const std::size_t allowed,
                           const char       *origin) {
      if (in_use + bytes > allowed)
        fail(Cause::out_of_memory,
             "Not enough memory: ",
             what,
             " would take about ",
             bytes / mebibyte + 1,
             " MiB on one rank, on top of ",
             in_use / mebibyte,
             " MiB in use, but the limit is ",
             allowed / mebibyte,
             " MiB (",
             origin,
             "). Raise the limit, use more machines or more subdomains, or "
             "coarsen the mesh.");
    };

    const ProcessSize size = process_size();
    check(size.resident,
          limit_for(size.resident, bytes),
          stated_limit > 0 ? "memory_limit, less a reserve" :
                             "this rank's share of the free memory");


    check(size.mapped + blas_buffer + bytes / 2,
          address_space_limit(),
          "ulimit -v, which counts address space");
  }

  Pages::~Pages()
  {
    release();
  }

  void
  Pages::release()
  {
    if (mapping != nullptr)
      munmap(mapping, mapped_bytes);
    mapping = first = nullptr;
  }

  void
  Pages::allocate(const std::size_t bytes, const std::size_t n_kept)
  {
    release();
    const std::size_t huge_bytes =
      std::min(bytes, n_kept) / huge_page * huge_page;
    size              = bytes;
    mapped_bytes      = bytes + (huge_bytes > 0 ? huge_page : 0);
    void *const pages = mmap(nullptr,
                             mapped_bytes,
                             PROT_READ | PROT_WRITE,
                             MAP_PRIVATE | MAP_ANONYMOUS,
                             -1,
                             0);
    if (pages == MAP_FAILED) // NOLINT(performance-no-int-to-ptr)
      throw std::bad_alloc();
    mapping = first = pages;
#ifdef MADV_HUGEPAGE
    // Fewer page faults while factorising, fewer TLB misses in every step.
    if (huge_bytes > 0)
      {
        std::size_t space = mapped_bytes;
        std::align(huge_page, bytes, first, space);
        madvise(first, huge_bytes, MADV_HUGEPAGE);
      }
#endif
  }

  void
  Pages::discard_from(const std::size_t offset)
  {
    const std::size_t kept = (offset / page_size() + 1) * page_size();
    if (kept < size)
      madvise(static_cast<char *>(first) + kept, size - kept, MADV_DONTNEED);
  }
} // namespace gosm::internal
