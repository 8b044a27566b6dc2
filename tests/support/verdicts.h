#ifndef GOSM_TESTS_SUPPORT_VERDICTS_H
#define GOSM_TESTS_SUPPORT_VERDICTS_H

#include <gosm/cause.h>

#include <functional>
#include <sstream>
#include <string>
#include <vector>

// Start-up and verdicts. The file `output` gets verdicts only, so that it is
// the same on every machine; figures go to stderr.
// The build gives each test program the folder of its source.
#ifndef SOURCE_DIR
#  define SOURCE_DIR "."
#endif

namespace tests
{
  /** A named group of checks. */
  struct Case
  {
    std::string           name;
    std::function<void()> body;
  };

  enum class StartMpi
  {
    yes,
    no
  };

  /**
   * The whole of main(): run the cases whose name contains the program's first
   * argument, or all of them, and return a nonzero status if a check failed.
   */
  int
  run_cases(int                      argc,
            char                   **argv,
            const std::vector<Case> &cases,
            StartMpi                 start_mpi        = StartMpi::yes,
            const char              *source_directory = SOURCE_DIR);

  unsigned int
  this_rank();

  unsigned int
  n_ranks();

  bool
  is_last_rank();

  /** Print whether @p condition holds on all ranks. Collective. */
  void
  check(const std::string &name,
        bool               condition,
        const std::string &detail = "");

  /** Check that value ≤ bound, which NaN is not. Collective. */
  void
  check_at_most(const std::string &name, double value, double bound);

  /** Check @p steps against the bound that step_bounds.h has. Collective. */
  void
  check_steps(const std::string &name, unsigned int steps);

  /** Whether @p message has all @p words, in any letter case. */
  bool
  mentions(const std::string &message, const std::vector<std::string> &words);

  /**
   * Check that @p action throws, on every rank, a gosm::Error of this @p cause
   * whose message has all the @p words. Collective.
   */
  void
  expect_error(const std::string              &name,
               gosm::Cause                     cause,
               const std::vector<std::string> &words,
               const std::function<void()>    &action);

  /** The arguments as a stream prints them. */
  template <typename... Parts>
  std::string
  text(const Parts &...parts)
  {
    std::ostringstream out;
    (out << ... << parts);
    return out.str();
  }
} // namespace tests

#endif
