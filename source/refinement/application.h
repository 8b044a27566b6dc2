#ifndef GOSM_REFINEMENT_APPLICATION_H
#define GOSM_REFINEMENT_APPLICATION_H

#include <refinement/refinement.h>

namespace gosm::internal
{
  /**
   * The applications of one method as a preconditioner: a single cycle each,
   * from zero. One application is too short to judge the method by, so its
   * progress is counted over all of them. Everything is collective.
   */
  class Applications
  {
  public:
    struct Effort
    {
      double       reduction;
      unsigned int max_steps;
    };

    /** Correct the @p iterate once, and add the steps' estimates to @p history.
     */
    Verdict
    apply(GmresDriver         &driver,
          Iterate             &iterate,
          const Effort        &effort,
          const Alternatives  &alternatives,
          std::vector<double> &history);

  private:
    bool
    gives_way(const Alternatives &alternatives) const;

    Progress      progress;
    std::uint64_t count = 0;
    /** Whether the last true residual belied the method's estimate. */
    bool is_suspect = false;
  };
} // namespace gosm::internal

#endif
