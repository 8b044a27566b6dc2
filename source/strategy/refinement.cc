#include <base/fail.h>
#include <strategy/refinement.h>

namespace gosm::internal
{
  namespace
  {
    using dealii::SolverControl;

    /** The reduction to aim for in one cycle, if @p needed is needed in all. */
    double
    cycle_reduction(const double needed, const double attainable)
    {
      // A narrow miss would cost a whole cycle more.
      if (needed >= attainable)
        return 0.7 * needed;
      if (needed < 1e-20)
        return attainable;
      // Equal cycles stay furthest from what the precision allows.
      const double n_cycles =
        std::ceil(std::log(needed) / std::log(attainable));
      return std::max(attainable, 0.7 * std::pow(needed, 1 / n_cycles));
    }

    /** The least of the ranks' values, which may differ as a norm's rounding
     * does. */
    double
    common_tolerance(const Communicator &comm, const double value)
    {
      const double highest = comm.max(value);
      const double lowest  = -comm.max(-value);
      if (comm.any(std::isnan(value)) ||
          highest - lowest > 1e-5 * std::abs(lowest))
        fail(Cause::invalid_option,
             "The SolverControl differs between the ranks, or its tolerance is "
             "NaN. Compute the tolerance from a global norm of a finite "
             "right-hand side.");
      return lowest;
    }
  } // namespace

  Refinement::Refinement(Iterate       &iterate,
                         SolverControl &control,
                         const double   depth)
    : comm(iterate.communicator())
    , iterate(iterate)
    , control(control)
    , depth(depth)
  {
    const auto *const relative =
      dynamic_cast<const dealii::ReductionControl *>(&control);
    const double tolerance = common_tolerance(comm, control.tolerance());
    const double reduction =
      common_tolerance(comm, relative != nullptr ? relative->reduction() : 0.);
    if (!comm.is_same_everywhere(control.max_steps()))
      fail(Cause::invalid_option,
           "The SolverControl differs between the ranks. Give the same step "
           "limit on all.");
    if (!std::isfinite(iterate.norm()))
      fail(Cause::invalid_input,
           "The residual of the initial guess overflows. Start from zero, or "
           "rescale the system.");

    iterate.weigh_interior(std::max(tolerance, reduction * iterate.norm()));
    target = std::max(tolerance, reduction * iterate.norm());
    consult_on_iterate();
  }

  void
  Refinement::offer(const Vectors &candidate)
  {
    iterate.consider(candidate);
    ++n_steps;
    consult_on_iterate();
  }

  void
  Refinement::consult(const double value)
  {
    history.resize(n_steps + 1, value);
    history[n_steps] = value;
    // If one rank's control gives up, say on a signal, all do.
    static_assert(SolverControl::iterate < SolverControl::success &&
                  SolverControl::success < SolverControl::failure);
    state = static_cast<State>(
      comm.max<std::uint64_t>(control.check(n_steps, value)));
  }

  void
  Refinement::consult_on_iterate()
  {
    consult(iterate.norm() <= target ? iterate.plain_norm() : iterate.norm());
  }

  bool
  Refinement::gives_way(const double        value,
                        const Alternatives &alternatives) const
  {
    // Close to the step limit, an early verdict is better than none.
    const unsigned int taken = progress.n_steps();
    if (taken < (steps_allowed() > 2 ? Progress::first_verdict : 3))
      return false;
    const double end = std::max(target, 1e-15 * history[0]);
    const double needed =
      progress.steps_for(std::max(0., std::log10(value / end)));
    const double digits = std::max(8., std::log10(history[0] / end));
    return taken + needed > Progress::brisk_steps * digits / 8 &&
           alternatives.is_cheaper(
             {double(taken),
              needed,
              double(steps_allowed()),
              static_cast<unsigned int>(iterate.norms().size())});
  }

  Refinement::Cycle
  Refinement::run_cycle(ApproximateInverse &inverse,
                        const Alternatives &alternatives)
  {
    const double       start = iterate.norm();
    const double       goal  = start * cycle_reduction(depth * target / start,
                                                inverse.attainable_reduction());
    const unsigned int first_step = n_steps;

    Cycle  cycle;
    double latest   = start;
    cycle.is_finite = iterate.correct(
      inverse,
      [&](const std::vector<double> &relative) {
        std::vector<double> absolute = iterate.norms();
        for (std::size_t c = 0; c < absolute.size(); ++c)
          absolute[c] *= calibration * relative[c];
        cycle.estimate = largest(absolute);
        ++n_steps;
        progress.add_step(cycle.estimate / latest);
        latest = cycle.estimate;

        // The last step of a cycle is checked with its true residual instead.
        const bool goes_on =
          latest > goal && latest < 1e10 * start && steps_allowed() > 0;
        cycle.gave_way = goes_on && gives_way(latest, alternatives);
        if (!goes_on || cycle.gave_way)
          {
            comm.agree();
            return false;
          }
        consult(std::max(latest, std::nextafter(1.0001 * target, start)));
        return state == SolverControl::iterate;
      },
      progress.n_steps() > 0 ? Start::deflated : Start::afresh);

    ++n_cycles;
    if (n_steps == first_step)
      {
        ++n_steps;
        progress.add_step(1);
      }
    iterate.measure();
    if (latest > 0)
      progress.correct(iterate.norm() / latest);
    cycle.met_goal = cycle.estimate <= goal;
    return cycle;
  }

  Verdict
  Refinement::improve(ApproximateInverse &inverse,
                      const Alternatives &alternatives)
  {
    if (std::exchange(has_started, true) && !iterate.restore_best())
      iterate.measure(); // A method that threw has overwritten the residual.
    progress    = {};
    calibration = 1.2;

    const double first         = iterate.norm();
    double       best          = first;
    unsigned int n_idle_cycles = 0;
    while (state == SolverControl::iterate && iterate.norm() > 0)
      {
        const double before = iterate.norm();
        const Cycle  cycle  = run_cycle(inverse, alternatives);
        const double norm   = iterate.norm();
        if (!cycle.is_finite || !std::isfinite(norm))
          {
            iterate.restore_best();
            consult_on_iterate();
            if (state == SolverControl::iterate)
              return {Ending::diverged, true};
            break;
          }
        consult_on_iterate();
        if (state != SolverControl::iterate)
          break;

        // A mismatch after a deep cycle is more likely rounding than a bad
        // estimate.
        const bool is_deep = cycle.estimate < 1e-3 * before;
        if (cycle.estimate > 0)
          calibration *=
            1.1 * std::clamp(norm / cycle.estimate, 0.1, is_deep ? 3. : 100.);
        const bool   has_progressed  = norm < 0.7 * best;
        const bool   lacks_precision = is_deep && norm > 3e-2 * before;
        const Ending failure =
          norm > 10 * first ? Ending::diverged : Ending::stalled;
        best          = std::min(best, norm);
        n_idle_cycles = has_progressed ? 0 : n_idle_cycles + 1;
        const bool has_stalled =
          n_idle_cycles >= (cycle.met_goal && !is_deep ? 4 : 1);

        if ((!has_progressed || lacks_precision) &&
            iterate.is_at_rounding_level())
          {
            if (has_stalled || n_idle_cycles >= 2)
              return {Ending::at_rounding_level, false};
          }
        else if (cycle.gave_way ||
                 (!has_stalled && gives_way(norm, alternatives)))
          return {failure == Ending::diverged ? failure : Ending::too_slow,
                  lacks_precision};
        else if (has_stalled)
          return {failure, true};
        else if (lacks_precision && alternatives.has_more_precision())
          return {Ending::too_slow, true};
      }
    return {ending().value_or(Ending::converged), false};
  }

  Ending
  Refinement::finish(const Ending ending)
  {
    // A control may call it a success that its steps are used up.
    const bool has_gone_back = iterate.restore_best();
    if (ending == Ending::converged)
      {
        if (has_gone_back)
          consult_on_iterate();
        return ending;
      }
    // Rounding may deny the interior more digits than the control asks for.
    const bool is_enough =
      ending == Ending::at_rounding_level && iterate.plain_norm() <= target;
    consult(is_enough ? iterate.plain_norm() : iterate.norm());
    return is_enough ? Ending::converged : ending;
  }
} // namespace gosm::internal
