#ifndef GOSM_BASE_BLAS_THREADS_H
#define GOSM_BASE_BLAS_THREADS_H

#include <array>
#include <cstddef>

namespace gosm::internal
{
  /**
   * Holds OpenBLAS, MKL, BLIS, FlexiBLAS and OpenMP to one thread, since gosm's
   * ranks and threads already fill the cores. Every thread that works needs its
   * own, as some of these settings belong to a thread. Those that belong to the
   * process come back when the last holder ends.
   */
  class OneBlasThread
  {
  public:
    OneBlasThread();
    OneBlasThread(const OneBlasThread &) = delete;
    OneBlasThread &
    operator=(const OneBlasThread &) = delete;
    ~OneBlasThread();

    static constexpr std::size_t n_libraries = 3;

  private:
    /** The settings that this thread came with. */
    std::array<int, n_libraries> previous        = {};
    int                          previous_openmp = 1;
    int                          previous_mkl    = 0;
  };
} // namespace gosm::internal

#endif
