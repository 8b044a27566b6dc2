#include <refinement/application.h>

namespace gosm::internal
{
  bool
  Applications::gives_way(const Alternatives &alternatives) const
  {
    if (progress.n_steps() < alternatives.first_verdict)
      return false;
    // The caller's iteration will want about eight digits.
    const double needed = progress.steps_for(8);
    return needed > 2 * alternatives.brisk_steps &&
           alternatives.is_cheaper(progress.n_steps(), needed);
  }

  Verdict
  Applications::apply(GmresDriver         &driver,
                      Iterate             &iterate,
                      const Effort        &effort,
                      const Alternatives  &alternatives,
                      std::vector<double> &history)
  {
    const double start = iterate.worst(&Assessment::plain);
    if (start == 0)
      return {};
    const double goal =
      std::max(0.7 * effort.reduction, driver.equation.attainable_reduction);

    double       latest    = 1;
    unsigned int n_steps   = 0;
    bool         gave_way  = false;
    const bool   is_finite = iterate.correct(
      driver,
      [&](const std::vector<double> &estimates) {
        progress.add_step(estimates[0] / latest);
        latest = estimates[0];
        history.push_back(start * latest);
        gave_way = latest > goal && gives_way(alternatives);
        iterate.communicator().agree();
        return ++n_steps < effort.max_steps && latest > goal && !gave_way;
      },
      Start::afresh);
    if (!is_finite)
      return {Ending::diverged, true};
    if (n_steps == 0)
      {
        progress.add_step(1);
        history.push_back(0);
      }

    // A true residual costs half a step, so an honest method is seldom asked.
    ++count;
    if (is_suspect || n_steps == 0 || (count & (count - 1)) == 0)
      {
        iterate.measure();
        history.back()       = iterate.worst(&Assessment::plain);
        const double reached = iterate.worst(&Assessment::plain) / start;
        if (latest > 0)
          progress.correct(reached / latest);
        const double believed = n_steps > 0 ? latest : 0;
        is_suspect = !(reached < std::max(30 * believed, effort.reduction));
        if (is_suspect)
          {
            Accuracy accuracy;
            accuracy.target = accuracy.tolerance = effort.reduction * start;
            iterate.aim_at(accuracy);
            is_suspect = !iterate.is_near_rounding();
          }
        if (is_suspect && !(reached < 0.5))
          return {Ending::stalled, true};
        gave_way =
          gave_way || (reached > effort.reduction && gives_way(alternatives));
      }
    if (gave_way)
      return {Ending::too_slow, is_suspect};
    return {n_steps == effort.max_steps && latest > goal ?
              Ending::out_of_steps :
              Ending::converged,
            false};
  }
} // namespace gosm::internal
