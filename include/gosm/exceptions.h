#ifndef GOSM_EXCEPTIONS_H
#define GOSM_EXCEPTIONS_H

#include <deal.II/base/exceptions.h>

#include <deal.II/lac/solver_control.h>

#include <ostream>
#include <string>

namespace gosm
{
  /** The kinds of failure that a program may want to tell apart. */
  enum class Cause
  {
    /** An option is out of range, or two options contradict each other. */
    invalid_option,
    /** A matrix, vector or constraint set is unusable as it stands. */
    invalid_input,
    /** The input is valid, but outside what gosm solves. */
    unsupported,
    /** A function was called before a successful initialize(). */
    not_initialized,
    /** A matrix that has to be factorised is singular. */
    singular_matrix,
    /** The problem does not fit in the memory limit. */
    out_of_memory,
    /** MUMPS, UMFPACK, METIS or LAPACK reported an error of another kind. */
    library_failure,
    /** Another rank threw an exception that is not an Error. */
    other_rank
  };

  /**
   * A failure, with a message that names its cause and the remedy. It is
   * thrown on all ranks, in release mode too.
   */
  class Error : public dealii::ExceptionBase
  {
  public:
    /** The @p message is what what() returns, after the prefix "gosm: ". */
    Error(Cause cause, const std::string &message);

    /** The kind of failure. */
    Cause
    cause() const;

    /** The cause and the remedy, in words. */
    const char *
    what() const noexcept override;

    /** Write what() to @p out. */
    void
    print_info(std::ostream &out) const override;

  private:
    Cause       kind;
    std::string text;
  };

  /**
   * deal.II's SolverControl::NoConvergence, with the likely reason. The
   * solution vector holds the last iterate when it is thrown.
   */
  class NoConvergence : public dealii::SolverControl::NoConvergence
  {
  public:
    /** The @p hint says why the iteration failed and what to try. */
    NoConvergence(unsigned int step, double residual, const std::string &hint);

    /** The step, the true residual and the hint. */
    const char *
    what() const noexcept override;

    /** Write what() to @p out. */
    void
    print_info(std::ostream &out) const override;

  private:
    std::string text;
  };
} // namespace gosm

#endif
