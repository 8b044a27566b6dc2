#include <base/fail.h>
#include <refinement/refinement.h>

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
                         const Accuracy wanted,
                         const double   depth)
    : comm(iterate.communicator())
    , iterate(iterate)
    , control(control)
    , accuracy(wanted)
    , depth(depth)
  {
    const auto *const relative =
      dynamic_cast<const dealii::ReductionControl *>(&control);
    accuracy.tolerance = common_tolerance(comm, control.tolerance());
    accuracy.reduction =
      common_tolerance(comm, relative != nullptr ? relative->reduction() : 0.);
    if (!comm.is_same_everywhere(control.max_steps()))
      fail(Cause::invalid_option,
           "The SolverControl differs between the ranks. Give the same step "
           "limit on all.");
    const double first = iterate.worst(&Assessment::plain);
    if (!std::isfinite(first))
      fail(Cause::invalid_input,
           "The residual of the initial guess overflows. Start from zero, or "
           "rescale the system.");

    accuracy.target = std::max(accuracy.tolerance, accuracy.reduction * first);
    iterate.aim_at(accuracy);
    first_shortfall = largest(iterate.shortfalls());
    // A relative control takes its bound from what it sees first.
    if (first > accuracy.target)
      consult(first);
    else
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
    const double plain = iterate.worst(&Assessment::plain);
    consult(
      plain > accuracy.target || iterate.is_right() ?
        plain :
        std::nextafter(accuracy.target *
                         std::clamp(largest(iterate.shortfalls()), 1.0001, 1e3),
                       HUGE_VAL));
  }

  bool
  Refinement::gives_way(const double        shortfall,
                        const Alternatives &alternatives) const
  {
    // Close to the step limit, an early verdict is better than none.
    const unsigned int taken = progress.n_steps();
    if (taken < (steps_allowed() > 2 ? alternatives.first_verdict : 3))
      return false;
    const double needed =
      progress.steps_for(std::clamp(std::log10(shortfall), 0., 15.));
    const double digits = std::clamp(std::log10(first_shortfall), 8., 15.);
    return taken + needed > alternatives.brisk_steps * digits / 8 &&
           alternatives.is_cheaper(taken, needed);
  }

  Refinement::Cycle
  Refinement::run_cycle(GmresDriver &driver, const Alternatives &alternatives)
  {
    const std::vector<double> shortfalls = iterate.shortfalls();
    const double              start      = largest(shortfalls);
    const double              size       = iterate.size();
    const double              plain      = iterate.worst(&Assessment::plain);
    const double              goal =
      cycle_reduction(depth / start, driver.equation.attainable_reduction);
    const unsigned int first_step = n_steps;

    Cycle  cycle;
    double latest   = 1;
    cycle.is_finite = iterate.correct(
      driver,
      [&](std::vector<double> relative) {
        for (std::size_t c = 0; c < relative.size(); ++c)
          relative[c] *= calibration * (shortfalls[c] / start);
        cycle.estimate = largest(relative);
        ++n_steps;
        progress.add_step(cycle.estimate / latest);
        latest = cycle.estimate;

        // The last step of a cycle is checked with its true residual instead.
        const bool goes_on =
          latest > goal && latest < 1e10 && steps_allowed() > 0;
        cycle.gave_way = goes_on && gives_way(latest * start, alternatives);
        if (!goes_on || cycle.gave_way)
          {
            comm.agree();
            return false;
          }
        consult(std::max(latest * plain,
                         std::nextafter(1.0001 * accuracy.target, HUGE_VAL)));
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
    // In rows of other units the residual may rise, while the error falls.
    cycle.achieved = largest(iterate.shortfalls()) / start;
    if (size > 0 && cycle.achieved > 10 * iterate.size() / size)
      cycle.achieved = iterate.size() / size;
    if (latest > 0)
      progress.correct(cycle.achieved / latest);
    cycle.met_goal = cycle.estimate <= goal;
    return cycle;
  }

  Verdict
  Refinement::polish(GmresDriver &driver)
  {
    // Rounding errors this large may be those of a singular matrix. The next
    // correction then changes x as much as the last.
    const double share       = iterate.worst(&Assessment::share_of_load);
    bool         is_doubtful = share > 1e-6;
    for (double plain = HUGE_VAL; state == SolverControl::iterate;)
      {
        const double before =
          std::exchange(plain, iterate.worst(&Assessment::plain));
        if (!is_doubtful &&
            (plain > 30 * accuracy.target || plain > 0.7 * before))
          return {Ending::at_rounding_level, false};
        const unsigned int first_step = n_steps;
        const bool         is_finite  = iterate.correct(
          driver,
          [&](const std::vector<double> &relative) {
            comm.agree();
            return ++n_steps < first_step + 40 && steps_allowed() > 0 &&
                   largest(relative) > 0.01;
          },
          Start::deflated,
          Iterate::Aim::rounding_errors_too);
        n_steps = std::max(n_steps, first_step + 1);
        ++n_cycles;
        const bool is_singular =
          std::exchange(is_doubtful, false) &&
          (!is_finite || share > 0.01 || iterate.last_change() > 0.01);
        iterate.measure();
        iterate.restore_best();
        consult_on_iterate();
        if (is_singular && state == SolverControl::iterate)
          return {Ending::stalled, true};
      }
    return {*ending(), false};
  }

  Verdict
  Refinement::improve(GmresDriver &driver, const Alternatives &alternatives)
  {
    if (std::exchange(has_started, true) && !iterate.restore_best())
      iterate.measure(); // A method that threw has overwritten the residual.
    progress    = {};
    calibration = 1.2;

    const double first         = iterate.size();
    double       best          = first;
    unsigned int n_idle_cycles = 0;
    while (state == SolverControl::iterate && !iterate.is_right())
      {
        const Cycle  cycle = run_cycle(driver, alternatives);
        const double size  = iterate.size();
        if (!cycle.is_finite || !std::isfinite(size))
          {
            iterate.restore_best();
            consult_on_iterate();
            if (state == SolverControl::iterate)
              return {Ending::diverged, true};
            break;
          }
        consult_on_iterate();
        if (state != SolverControl::iterate || iterate.is_right())
          break;

        // A mismatch after a deep cycle is more likely rounding than a bad
        // estimate.
        const bool is_deep = cycle.estimate < 1e-3;
        if (cycle.estimate > 0)
          calibration *= 1.1 * std::clamp(cycle.achieved / cycle.estimate,
                                          0.1,
                                          is_deep ? 3. : 100.);
        const bool   has_progressed  = size < 0.7 * best;
        const bool   lacks_precision = is_deep && cycle.achieved > 3e-2;
        const Ending failure =
          size > 10 * first ? Ending::diverged : Ending::stalled;
        best          = std::min(best, size);
        n_idle_cycles = has_progressed ? 0 : n_idle_cycles + 1;
        const bool has_stalled =
          n_idle_cycles >= (cycle.met_goal && !is_deep ? 4 : 1);

        if (iterate.is_near_rounding() &&
            (iterate.worst(&Assessment::weak_excess) <= 1 ||
             (accuracy.weak_fields == Accuracy::WeakFields::wanted &&
              !alternatives.has_more_precision())))
          {
            if (has_stalled || n_idle_cycles >= 2)
              return polish(driver);
          }
        else if (cycle.gave_way ||
                 (!has_stalled &&
                  gives_way(largest(iterate.shortfalls()), alternatives)))
          return {failure == Ending::diverged ? failure : Ending::too_slow,
                  lacks_precision};
        else if (has_stalled)
          return {failure, true};
        else if (lacks_precision && alternatives.has_more_precision())
          return {Ending::too_slow, true};
      }
    return polish(driver);
  }

  Ending
  Refinement::finish(const Ending ending)
  {
    // A control may call it a success that its steps are used up.
    if (const bool has_gone_back = iterate.restore_best();
        ending == Ending::converged && !has_gone_back)
      return ending;
    if (ending != Ending::at_rounding_level)
      {
        consult_on_iterate();
        return ending;
      }
    // Rounding may deny the further norms digits that the plain one has.
    consult(iterate.worst(&Assessment::plain));
    return history.back() <= accuracy.target || accuracy.is_direct ?
             Ending::converged :
             ending;
  }
} // namespace gosm::internal
