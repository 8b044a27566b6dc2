#include <fcntl.h>
#include <mesh_io/child_process.h>
#include <mesh_io/first_rank.h>
#include <poll.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <climits>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <system_error>

// The caller forks a keeper, which forks the worker. The keeper only waits
// until a pipe from the caller closes, as it does even after SIGKILL, and
// clears up.
namespace mesh_io
{
  namespace
  {
    using ChildTask = std::function<std::string(const ScratchDirectory &)>;

    constexpr const char *messages_file = "gosm-messages";
    /** The keeper's exit status if the worker has used up its time. */
    constexpr int out_of_time = 2;

    [[noreturn]] void
    throw_without_process()
    {
      throw std::system_error(errno,
                              std::generic_category(),
                              "No process can be started to read the mesh");
    }

    class Pipe
    {
    public:
      enum End
      {
        reading,
        writing
      };

      Pipe()
      {
        if (pipe(ends.data()) != 0)
          throw_without_process();
        for (const int end : ends)
          fcntl(end, F_SETFD, FD_CLOEXEC);
      }

      Pipe(const Pipe &) = delete;

      Pipe &
      operator=(const Pipe &) = delete;

      ~Pipe()
      {
        close_end(reading);
        close_end(writing);
      }

      void
      close_end(const End end)
      {
        if (ends[end] != -1)
          close(ends[end]);
        ends[end] = -1;
      }

      void
      write_all(std::string_view bytes) const
      {
        while (!bytes.empty())
          if (const ssize_t n =
                write(ends[writing],
                      bytes.data(),
                      std::min<std::size_t>(bytes.size(), INT_MAX));
              n > 0)
            bytes.remove_prefix(n);
          else if (errno != EINTR)
            return;
      }

      /** Nothing if the pipe stays open and silent for so long; -1 is for ever.
       */
      std::optional<std::string>
      read_all(const int milliseconds) const
      {
        std::string             bytes;
        std::array<char, 65536> buffer{};
        while (true)
          {
            pollfd    wanted{ends[reading], POLLIN, 0};
            const int n_ready = poll(&wanted, 1, milliseconds);
            if (n_ready == 0)
              return std::nullopt;
            const ssize_t n =
              n_ready > 0 ? read(ends[reading], buffer.data(), buffer.size()) :
                            -1;
            if (n > 0)
              bytes.append(buffer.data(), n);
            else if (n == 0 || errno != EINTR)
              return bytes;
          }
      }

    private:
      std::array<int, 2> ends{};
    };

    int
    wait_for(const pid_t child)
    {
      int status = 0;
      while (waitpid(child, &status, 0) == -1 && errno == EINTR)
        {}
      return status;
    }

    void
    lower_limit(const decltype(RLIMIT_AS) resource, const rlim_t value)
    {
      rlimit limit{};
      getrlimit(resource, &limit);
      limit.rlim_cur = std::min(limit.rlim_cur, value);
      setrlimit(resource, &limit);
    }

    // The worker must not run the caller's exit or signal handlers, which
    // belong to MPI, nor print backtraces or leave a core file.
    [[noreturn]] void
    work(const ChildTask                  &task,
         const std::optional<ChildLimits> &limits,
         const ScratchDirectory           &scratch,
         const Pipe                       &reply)
    {
      setpgid(0, 0);
      std::atexit([] { _exit(EXIT_FAILURE); });
      for (const int signal :
           {SIGSEGV, SIGABRT, SIGBUS, SIGFPE, SIGXCPU, SIGTERM, SIGINT, SIGHUP})
        std::signal(signal, SIG_DFL);
      dup2(open(scratch.file(messages_file).c_str(), O_WRONLY | O_CREAT, 0600),
           STDERR_FILENO);
      lower_limit(RLIMIT_CORE, 0);
      if (limits)
        {
          lower_limit(RLIMIT_CPU, limits->cpu_seconds);
          if (rlim_t n_pages = 0; std::ifstream("/proc/self/statm") >> n_pages)
            lower_limit(RLIMIT_AS,
                        n_pages * sysconf(_SC_PAGESIZE) + limits->bytes);
        }

      const std::string outcome = outcome_of([&] {
        try
          {
            return task(scratch);
          }
        catch (const std::bad_alloc &)
          {
            if (!limits)
              throw;
            refuse("Reading it takes more memory than there is, or than the ",
                   limits->bytes >> 20U,
                   " MiB that a file of its size may take. If it is damaged, "
                   "export it again.");
          }
      });
      // The size shows whether all has arrived.
      reply.write_all(std::to_string(outcome.size()) + '\n');
      reply.write_all(outcome);
      _exit(EXIT_SUCCESS);
    }

    [[noreturn]] void
    keep(const ChildTask                  &task,
         const std::optional<ChildLimits> &limits,
         const ScratchDirectory           &scratch,
         Pipe                             &reply,
         Pipe                             &lifeline)
    {
      setpgid(0, 0);
      for (const int signal : {SIGTERM, SIGINT, SIGHUP})
        std::signal(signal, SIG_IGN);
      std::signal(SIGCHLD, SIG_DFL);
      const int null = open("/dev/null", O_RDWR);
      for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
        dup2(null, stream);
      reply.close_end(Pipe::reading);
      lifeline.close_end(Pipe::writing);

      const pid_t worker = fork();
      if (worker == 0)
        work(task, limits, scratch, reply);
      reply.close_end(Pipe::writing);
      int status = 0;
      if (worker > 0)
        {
          setpgid(worker, worker);
          lifeline.read_all(-1);
          kill(-worker, SIGKILL);
          status = wait_for(worker);
        }
      scratch.remove();
      _exit(WIFSIGNALED(status) && WTERMSIG(status) == SIGXCPU ? out_of_time :
                                                                 EXIT_SUCCESS);
    }
  } // namespace

  std::optional<std::string>
  in_child_process(const ChildTask                  &task,
                   const std::optional<ChildLimits> &limits)
  {
    const ScratchDirectory scratch;
    Pipe                   reply;
    Pipe                   lifeline;
    const pid_t            keeper = fork();
    if (keeper == -1)
      throw_without_process();
    if (keeper == 0)
      keep(task, limits, scratch, reply, lifeline);

    reply.close_end(Pipe::writing);
    std::optional<std::string> bytes =
      reply.read_all(limits ? static_cast<int>(std::min<unsigned int>(
                                limits->wall_seconds, INT_MAX / 1000)) *
                                1000 :
                              -1);
    lifeline.close_end(Pipe::writing);
    const int status = wait_for(keeper);
    if (limits &&
        (!bytes || (WIFEXITED(status) && WEXITSTATUS(status) == out_of_time)))
      refuse("Reading it takes longer than the ",
             bytes ? limits->cpu_seconds : limits->wall_seconds,
             " s that a file of its size may take. If it is damaged, export it "
             "again.");

    const std::size_t end = bytes->find('\n');
    if (end == std::string::npos ||
        bytes->substr(0, end) != std::to_string(bytes->size() - end - 1))
      return std::nullopt;
    return result_of(std::move(bytes->erase(0, end + 1)));
  }

  std::vector<std::string>
  messages_in(const ScratchDirectory &scratch)
  {
    std::fflush(stderr);
    std::vector<std::string> lines;
    std::ifstream            in(scratch.file(messages_file));
    for (std::string line; std::getline(in, line);)
      lines.push_back(line);
    return lines;
  }
} // namespace mesh_io
