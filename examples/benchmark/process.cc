#include "process.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <sstream>
#include <system_error>

namespace benchmark
{
  namespace
  {
    std::vector<std::string>
    read_lines(const int descriptor)
    {
      std::stringstream      text;
      std::array<char, 4096> buffer{};
      for (ssize_t count = 0;
           (count = read(descriptor, buffer.data(), buffer.size())) != 0;)
        if (count > 0)
          text.write(buffer.data(), count);
        else if (errno != EINTR)
          break;

      std::vector<std::string> lines;
      for (std::string line; std::getline(text, line);)
        lines.push_back(line);
      return lines;
    }
  } // namespace

  Outcome
  run_process(std::vector<std::string> command)
  {
    std::vector<char *> words;
    words.reserve(command.size() + 1);
    for (std::string &word : command)
      words.push_back(word.data());
    words.push_back(nullptr);

    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0)
      throw std::system_error(
        errno, std::generic_category(), "Cannot open a pipe");

    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(
      &actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDERR_FILENO);
    pid_t     child = 0;
    const int error =
      posix_spawnp(&child, words[0], &actions, nullptr, words.data(), environ);
    posix_spawn_file_actions_destroy(&actions);
    close(ends[1]);

    Outcome outcome;
    outcome.lines = read_lines(ends[0]);
    close(ends[0]);
    if (error != 0)
      throw std::system_error(
        error, std::generic_category(), "Cannot start " + command[0]);

    int status = 0;
    while (waitpid(child, &status, 0) < 0 && errno == EINTR)
      ;
    outcome.exit_code =
      WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
    return outcome;
  }
} // namespace benchmark
