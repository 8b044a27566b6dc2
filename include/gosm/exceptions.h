#ifndef GOSM_EXCEPTIONS_H
#define GOSM_EXCEPTIONS_H

#include <deal.II/base/exceptions.h>

#include <deal.II/lac/solver_control.h>

#include <gosm/cause.h>

#include <ostream>
#include <string>

namespace gosm
{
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
   * solution vector holds the best iterate when it is thrown.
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
