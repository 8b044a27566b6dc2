#include <deal.II/base/logstream.h>
#include <deal.II/base/mpi.h>

#include <gosm/exceptions.h>

#include <support/step_bounds.h>
#include <support/verdicts.h>

#include <algorithm>
#include <cctype>
#include <fstream>
#include <iostream>
#include <optional>

namespace tests
{
  namespace
  {
    bool         has_failed = false;
    unsigned int world_rank = 0;
    unsigned int world_size = 1;

    // The log is open only here, since solvers write digits to it.
    void
    print(const std::string &line)
    {
      if (world_rank != 0)
        return;
      dealii::deallog.depth_file(1);
      dealii::deallog << line << std::endl;
      dealii::deallog.depth_file(0);
    }

    void
    run(const Case &test_case)
    {
      print("--- " + test_case.name);
      begin_steps_of_case(test_case.name);
      try
        {
          test_case.body();
        }
      // gosm throws these on all ranks, so the next case can still run.
      catch (const gosm::Error &error)
        {
          check(test_case.name, false, error.what());
        }
      catch (const gosm::NoConvergence &error)
        {
          check(test_case.name, false, error.what());
        }
    }
  } // namespace

  int
  run_cases(int                      argc,
            char                   **argv,
            const std::vector<Case> &cases,
            const StartMpi           start_mpi,
            const char              *source_directory)
  {
    const std::string filter = argc > 1 ? argv[1] : "";

    std::optional<dealii::Utilities::MPI::MPI_InitFinalize> mpi;
    if (start_mpi == StartMpi::yes)
      {
        mpi.emplace(argc, argv, 1);
        world_rank = dealii::Utilities::MPI::this_mpi_process(MPI_COMM_WORLD);
        world_size = dealii::Utilities::MPI::n_mpi_processes(MPI_COMM_WORLD);
      }

    std::ofstream output;
    if (world_rank == 0)
      {
        output.open("output");
        dealii::deallog.attach(output, false);
      }
    read_step_bounds(source_directory, argv[0]);
    dealii::deallog.depth_console(0);
    dealii::deallog.depth_file(0);

    for (const Case &test_case : cases)
      if (test_case.name.find(filter) != std::string::npos)
        run(test_case);

    dealii::deallog.detach();
    return has_failed ? 1 : 0;
  }

  unsigned int
  this_rank()
  {
    return world_rank;
  }

  unsigned int
  n_ranks()
  {
    return world_size;
  }

  bool
  is_last_rank()
  {
    return world_rank + 1 == world_size;
  }

  void
  check(const std::string &name,
        const bool         condition,
        const std::string &detail)
  {
    unsigned int first_failure = condition ? world_size : world_rank;
    if (world_size > 1)
      first_failure =
        dealii::Utilities::MPI::min(first_failure, MPI_COMM_WORLD);
    const bool holds = first_failure == world_size;

    has_failed = has_failed || !holds;
    print(name + (holds ? ": OK" : ": FAILED"));
    if (world_rank == first_failure)
      std::cerr << text(
        "FAILED on rank ", world_rank, ": ", name, ": ", detail, '\n');
    else if (holds && world_rank == 0 && !detail.empty())
      std::cerr << text(name, ": ", detail, '\n');
  }

  void
  check_at_most(const std::string &name, const double value, const double bound)
  {
    check(name, value <= bound, text(value, " against at most ", bound));
  }

  void
  check_steps(const std::string &name, const unsigned int steps)
  {
    const std::string excess = excess_of_steps(name, steps);
    check(name + " stays within its steps",
          excess.empty(),
          text(steps, " steps", excess));
  }

  bool
  mentions(const std::string &message, const std::vector<std::string> &words)
  {
    const auto same_letter = [](const unsigned char a, const unsigned char b) {
      return std::tolower(a) == std::tolower(b);
    };
    return std::all_of(
      words.begin(), words.end(), [&](const std::string &word) {
        return std::search(message.begin(),
                           message.end(),
                           word.begin(),
                           word.end(),
                           same_letter) != message.end();
      });
  }

  void
  expect_error(const std::string              &name,
               const gosm::Cause               cause,
               const std::vector<std::string> &words,
               const std::function<void()>    &action)
  {
    bool        is_expected = false;
    std::string detail      = "nothing was thrown";
    try
      {
        action();
      }
    catch (const gosm::Error &error)
      {
        is_expected = error.cause() == cause && mentions(error.what(), words);
        detail =
          text("cause ", static_cast<int>(error.cause()), ", ", error.what());
      }
    catch (const std::exception &error)
      {
        detail = text("not a gosm::Error: ", error.what());
      }
    check(name + " is refused", is_expected, detail);
  }
} // namespace tests
