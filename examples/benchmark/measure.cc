#include "measure.h"

#include <malloc.h>

#include <algorithm>
#include <cstring>
#include <fstream>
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
  read_gb_per_second()
  {
    const double            n_ranks        = reduced(1, MPI_SUM);
    const double            bytes_per_rank = std::max(512e6 / n_ranks, 64e6);
    const std::vector<char> array(static_cast<std::size_t>(bytes_per_rank), 1);

    // The C library's search uses the widest loads that the processor has.
    const auto read = [&]() {
      if (std::memchr(array.data(), 0, array.size()) != nullptr)
        throw std::logic_error("The array of ones holds a zero.");
    };
    double seconds = seconds_of(read);
    for (unsigned int repetition = 0; repetition < 4; ++repetition)
      seconds = std::min(seconds, seconds_of(read));
    return n_ranks * bytes_per_rank / seconds / 1e9;
  }
} // namespace benchmark
