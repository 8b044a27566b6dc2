#include <fcntl.h>
#include <mesh_io/child_process.h>
#include <mesh_io/first_rank.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <system_error>

namespace mesh_io
{
  namespace
  {
    // The child must not run the parent's exit or signal handlers, which
    // belong to MPI, nor print backtraces or leave a core file.
    void
    detach_from_parent(const std::optional<unsigned int> cpu_seconds)
    {
      std::atexit([] { _exit(EXIT_FAILURE); });
      for (const int signal : {SIGSEGV, SIGABRT, SIGBUS, SIGFPE, SIGXCPU})
        std::signal(signal, SIG_DFL);
      const int null = open("/dev/null", O_RDWR);
      for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
        dup2(null, stream);

      const rlimit no_core{0, 0};
      setrlimit(RLIMIT_CORE, &no_core);
      if (cpu_seconds)
        {
          const rlimit time{*cpu_seconds, *cpu_seconds};
          setrlimit(RLIMIT_CPU, &time);
        }
    }

    [[noreturn]] void
    reply_and_exit(const std::string &outcome, const int pipe)
    {
      FILE      *out = fdopen(pipe, "w");
      const bool sent =
        out != nullptr &&
        std::fwrite(outcome.data(), 1, outcome.size(), out) == outcome.size() &&
        std::fclose(out) == 0;
      _exit(sent ? EXIT_SUCCESS : EXIT_FAILURE);
    }

    std::string
    read_all(const int pipe)
    {
      std::string             bytes;
      std::array<char, 65536> buffer{};
      while (true)
        {
          const ssize_t n = read(pipe, buffer.data(), buffer.size());
          if (n > 0)
            bytes.append(buffer.data(), n);
          else if (n == 0 || errno != EINTR)
            return bytes;
        }
    }
  } // namespace

  std::optional<std::string>
  in_child_process(const std::function<std::string()> &task,
                   const std::optional<unsigned int>   cpu_seconds)
  {
    std::array<int, 2> ends{};
    const pid_t        child = pipe(ends.data()) == 0 ? fork() : -1;
    if (child == -1)
      throw std::system_error(errno,
                              std::generic_category(),
                              "No process can be started to read the mesh");
    if (child == 0)
      {
        close(ends[0]);
        detach_from_parent(cpu_seconds);
        reply_and_exit(outcome_of(task), ends[1]);
      }

    close(ends[1]);
    std::string outcome = read_all(ends[0]);
    close(ends[0]);
    int status = 0;
    while (waitpid(child, &status, 0) == -1 && errno == EINTR)
      {}
    if (status != 0 || outcome.empty())
      return std::nullopt;
    return result_of(std::move(outcome));
  }
} // namespace mesh_io
