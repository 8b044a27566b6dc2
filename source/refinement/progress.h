#ifndef GOSM_REFINEMENT_PROGRESS_H
#define GOSM_REFINEMENT_PROGRESS_H

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

namespace gosm::internal
{
  /** The decimal digits that one method has gained, step by step. */
  class Progress
  {
  public:
    /** Add a step that has multiplied the residual by @p factor. */
    void
    add_step(const double factor)
    {
      digits.push_back(digits.back());
      correct(factor);
    }

    /** The last step's residual has turned out @p factor times as large. */
    void
    correct(const double factor)
    {
      digits.back() -= std::log10(std::clamp(factor, 1e-100, 1e100));
    }

    unsigned int
    n_steps() const
    {
      return static_cast<unsigned int>(digits.size() - 1);
    }

    /** The steps for @p more digits, at the rate of the later steps so far. */
    double
    steps_for(const double more) const
    {
      const unsigned int window = std::min((n_steps() + 1) / 2, 30U);
      const double       gain   = digits.back() - digits[n_steps() - window];
      return gain > 0 ? more * window / gain :
                        std::numeric_limits<double>::infinity();
    }

  private:
    std::vector<double> digits = {0};
  };
} // namespace gosm::internal

#endif
