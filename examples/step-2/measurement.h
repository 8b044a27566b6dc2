#ifndef GOSM_STEP_2_MEASUREMENT_H
#define GOSM_STEP_2_MEASUREMENT_H

#include <deal.II/base/utilities.h>

#include <deal.II/lac/vector.h>

#include <sys/wait.h>
#include <unistd.h>

#ifdef __GLIBC__
#  include <malloc.h>
#endif

#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <functional>
#include <iostream>
#include <memory>

#include <common/tutorial.h>

// Time and memory of a solver. A process keeps much of the memory that it has
// freed, so two solvers can be compared only in two processes.
namespace Step2
{
  struct Cost
  {
    double seconds = 0;
    // How far the resident memory rose above its level at the start.
    double megabytes = 0;
  };

  struct Result
  {
    Cost                   cost;
    dealii::Vector<double> solution;
  };

  inline Cost
  measure(const std::function<void()> &work)
  {
    using Clock = std::chrono::steady_clock;
    dealii::Utilities::System::MemoryStats before{};
    dealii::Utilities::System::MemoryStats after{};

#ifdef __GLIBC__
    malloc_trim(0); // or the solver would reuse freed memory unseen
#endif
    dealii::Utilities::System::get_memory_stats(before);
    const auto start = Clock::now();
    work();
    const std::chrono::duration<double> elapsed = Clock::now() - start;
    dealii::Utilities::System::get_memory_stats(after);
    return {elapsed.count(),
            static_cast<double>(after.VmHWM - before.VmRSS) * 1024 / 1e6};
  }

  inline bool
  write_result(const Result &result, std::FILE *file)
  {
    const std::size_t size = result.solution.size();
    return std::fwrite(&result.cost, sizeof(Cost), 1, file) == 1 &&
           std::fwrite(&size, sizeof(size), 1, file) == 1 &&
           std::fwrite(result.solution.data(), sizeof(double), size, file) ==
             size &&
           std::fflush(file) == 0;
  }

  inline bool
  read_result(Result &result, std::FILE *file)
  {
    std::size_t size = 0;
    std::rewind(file);
    if (std::fread(&result.cost, sizeof(Cost), 1, file) != 1 ||
        std::fread(&size, sizeof(size), 1, file) != 1)
      return false;
    result.solution.reinit(size);
    return std::fread(result.solution.data(), sizeof(double), size, file) ==
           size;
  }

  // Call it before the program starts any thread: fork() copies only one.
  inline Result
  in_child_process(const std::function<Result()> &work)
  {
    const std::unique_ptr<std::FILE, int (*)(std::FILE *)> file(std::tmpfile(),
                                                                std::fclose);
    const pid_t child = file ? fork() : -1;
    if (child == -1)
      throw Tutorial::Failure("Cannot create a temporary file and a process.");
    if (child == 0)
      {
        try
          {
            if (write_result(work(), file.get()))
              std::_Exit(EXIT_SUCCESS);
          }
        catch (const std::exception &error)
          {
            std::cerr << error.what() << std::endl;
          }
        std::_Exit(EXIT_FAILURE);
      }

    int    status = 0;
    Result result;
    if (waitpid(child, &status, 0) != child || status != 0 ||
        !read_result(result, file.get()))
      throw Tutorial::Failure("The direct solver's process failed, most likely "
                              "for lack of memory. Use fewer --cells.");
    return result;
  }
} // namespace Step2

#endif
