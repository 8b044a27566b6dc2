#include <gosm/exceptions.h>

#include <base/fail.h>

namespace gosm
{
  Error::Error(const Cause cause, const std::string &message)
    : kind(cause)
    , text("gosm: " + message)
  {}

  Cause
  Error::cause() const
  {
    return kind;
  }

  const char *
  Error::what() const noexcept
  {
    return text.c_str();
  }

  void
  Error::print_info(std::ostream &out) const
  {
    out << text << '\n';
  }

  NoConvergence::NoConvergence(const unsigned int step,
                               const double       residual,
                               const std::string &hint)
    : dealii::SolverControl::NoConvergence(step, residual)
  {
    std::ostringstream message;
    message << "gosm: No convergence: the residual is " << residual << " after "
            << step << " steps. " << hint;
    text = message.str();
  }

  const char *
  NoConvergence::what() const noexcept
  {
    return text.c_str();
  }

  void
  NoConvergence::print_info(std::ostream &out) const
  {
    out << text << '\n';
  }

  void
  internal::throw_error(const Cause cause, const std::string &message)
  {
    throw Error(cause, message);
  }
} // namespace gosm
