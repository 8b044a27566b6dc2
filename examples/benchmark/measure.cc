#include "measure.h"

#include <dlfcn.h>
#include <malloc.h>
#include <sched.h>

#include <algorithm>
#include <cstring>
#include <fstream>
#include <future>
#include <stdexcept>
#include <string>
#include <vector>

namespace benchmark
{
  namespace
  {
    double
    reduced(double value, MPI_Op operation)
    {
      MPI_Allreduce(
        MPI_IN_PLACE, &value, 1, MPI_DOUBLE, operation, MPI_COMM_WORLD);
      return value;
    }

    double
    total_megabytes(const std::string &key)
    {
      std::ifstream status("/proc/self/status");
      for (std::string line; std::getline(status, line);)
        if (line.rfind(key, 0) == 0)
          return reduced(std::stod(line.substr(key.size())) * 1024 / 1e6,
                         MPI_SUM);
      throw std::runtime_error("/proc/self/status has no " + key +
                               " line. Memory can only be measured on Linux.");
    }
  } // namespace

  double
  seconds_of(const std::function<void()> &work)
  {
    MPI_Barrier(MPI_COMM_WORLD);
    const double start = MPI_Wtime();
    work();
    return reduced(MPI_Wtime() - start, MPI_MAX);
  }

  void
  restart_peak_memory()
  {
#ifdef __GLIBC__
    malloc_trim(0);
#endif
    // Where the kernel refuses this, the peak includes the meshing.
    std::ofstream("/proc/self/clear_refs") << "5";
  }

  double
  resident_megabytes()
  {
    return total_megabytes("VmRSS:");
  }

  double
  peak_megabytes()
  {
    return total_megabytes("VmHWM:");
  }

  double
  read_gb_per_second(const unsigned int n_threads)
  {
    const double n_readers = reduced(n_threads, MPI_SUM);
    const auto   bytes =
      static_cast<std::size_t>(std::max(1024e6 / n_readers, 64e6));
    const std::vector<char> array(bytes * n_threads, 1);

    // The C library's search uses the widest loads that the processor has.
    const auto read_part = [&](const unsigned int part) {
      if (std::memchr(&array[part * bytes], 0, bytes) != nullptr)
        throw std::logic_error("The array of ones holds a zero.");
    };
    const auto read = [&]() {
      std::vector<std::future<void>> others;
      for (unsigned int part = 1; part < n_threads; ++part)
        others.push_back(std::async(std::launch::async, read_part, part));
      read_part(0);
      for (std::future<void> &other : others)
        other.get();
    };
    double seconds = seconds_of(read);
    for (unsigned int repetition = 0; repetition < 4; ++repetition)
      seconds = std::min(seconds, seconds_of(read));
    return n_readers * static_cast<double>(bytes) / seconds / 1e9;
  }

  void
  prepare_threads(const unsigned int n_threads,
                  const unsigned int n_blas_threads)
  {
    cpu_set_t cores;
    if (sched_getaffinity(0, sizeof(cores), &cores) == 0 &&
        static_cast<unsigned int>(CPU_COUNT(&cores)) < n_threads)
      throw std::invalid_argument(
        "--threads " + std::to_string(n_threads) +
        ": this process may use only " + std::to_string(CPU_COUNT(&cores)) +
        " of the cores. Ask for fewer threads, or give mpirun --bind-to none.");

    // OpenBLAS has read its environment already, if it is the BLAS in use.
    if (void *const set_threads =
          dlsym(RTLD_DEFAULT, "openblas_set_num_threads"))
      reinterpret_cast<void (*)(int)>(set_threads)(
        static_cast<int>(n_blas_threads));
  }
} // namespace benchmark
