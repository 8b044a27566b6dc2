#include <base/fail.h>
#include <base/memory.h>

#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>
#ifdef __GLIBC__
#  include <malloc.h>
#endif

#include <algorithm>
#include <fstream>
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
      ProcessSize pages;
      std::ifstream("/proc/self/statm") >> pages.mapped >> pages.resident;
      return {pages.mapped * page_size(), pages.resident * page_size()};
    }

    std::size_t
    address_space_limit()
    {
      rlimit limit{RLIM_INFINITY, RLIM_INFINITY};
      getrlimit(RLIMIT_AS, &limit);
      return limit.rlim_cur;
    }

    std::size_t
    machine_memory()
    {
      std::size_t bytes =
        static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES)) * page_size();
      // A container's limit, for both versions of control groups.
      for (const char *file : {"/sys/fs/cgroup/memory.max",
                               "/sys/fs/cgroup/memory/memory.limit_in_bytes"})
        if (std::size_t limit = 0; std::ifstream(file) >> limit)
          bytes = std::min(bytes, limit);
      return bytes;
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

  MemoryBudget::MemoryBudget(const std::size_t stated_limit, const double share)
    : limit(stated_limit > 0 ? stated_limit :
                               static_cast<std::size_t>(
                                 share * static_cast<double>(machine_memory())))
    , is_stated(stated_limit > 0)
  {}

  bool
  MemoryBudget::fits(const std::size_t bytes) const
  {
    const ProcessSize size = process_size();
    return size.resident + bytes <= limit &&
           size.mapped + bytes <= address_space_limit();
  }

  std::size_t
  MemoryBudget::available() const
  {
    const auto left = [](const std::size_t allowed, const std::size_t used) {
      return allowed - std::min(allowed, used);
    };
    const ProcessSize size      = process_size();
    const std::size_t in_memory = left(limit, size.resident);
    const std::size_t addresses =
      left(address_space_limit(), size.mapped + blas_buffer);
    return addresses > in_memory / 2 ? in_memory : 2 * addresses;
  }

  void
  MemoryBudget::require(const std::size_t bytes, const char *what) const
  {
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
          limit,
          is_stated ? "memory_limit" : "this rank's share of the machine");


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
