#ifndef GOSM_TESTS_SUPPORT_PROCESS_SIZE_H
#define GOSM_TESTS_SUPPORT_PROCESS_SIZE_H

#include <malloc.h>
#include <unistd.h>

#include <fstream>

#ifdef __SANITIZE_ADDRESS__
// GCC has the function, but not its header.
extern "C" std::size_t
__sanitizer_get_current_allocated_bytes();
#endif

namespace tests
{
  struct ProcessSize
  {
    std::size_t mapped   = 0;
    std::size_t resident = 0;
  };

  inline ProcessSize
  process_size()
  {
    const auto  page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
    ProcessSize pages;
    std::ifstream("/proc/self/statm") >> pages.mapped >> pages.resident;
    return {pages.mapped * page, pages.resident * page};
  }

  /** Address space without the heap's free blocks, so mmap() counts too. */
  inline double
  bytes_in_use()
  {
#ifdef __SANITIZE_ADDRESS__
    // The sanitizer holds freed memory back, so it has to be asked.
    return static_cast<double>(__sanitizer_get_current_allocated_bytes());
#else
    return static_cast<double>(process_size().mapped - mallinfo2().fordblks);
#endif
  }
} // namespace tests

#endif
