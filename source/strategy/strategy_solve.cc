// The solves of the Strategy, and the changes of method within them.

#include <base/fail.h>
#include <strategy/strategy.h>

namespace gosm::internal
{
  namespace
  {
    bool
    calls_for_change(const Ending ending)
    {
      return ending != Ending::converged && ending != Ending::out_of_steps &&
             ending != Ending::at_rounding_level;
    }
  } // namespace

  Alternatives
  Strategy::alternatives()
  {
    return {[this](const Outlook &outlook) {
              for (const Plan &next : resorts->after(
                     plan, {Ending::too_slow, false}, outlook.steps_allowed))
                if (fits(next))
                  return resorts->is_cheaper(next, statistics, outlook);
              return false;
            },
            [this] {
              for (const Plan &next : resorts->after(
                     plan, {Ending::too_slow, true}, no_step_limit))
                if (next.precision != plan.precision &&
                    next.precision == Precision::double_precision && fits(next))
                  return true;
              return false;
            }};
  }

  Verdict
  Strategy::attempt(const std::function<Verdict()>      &work,
                    const std::function<unsigned int()> &count_steps)
  {
    Verdict                      verdict;
    const std::optional<Failure> failure =
      failure_of([&] { verdict = work(); });
    // Before any change, a lack of memory is the user's to hear of at once.
    const bool is_first = statistics.attempts.size() == n_set_up_attempts;
    if (failure && (!resorts->changes_method() ||
                    (failure->ending == Ending::out_of_memory && is_first)))
      std::rethrow_exception(failure->error);
    if (failure)
      verdict = {failure->ending, failure->ending == Ending::broke_down};
    statistics.method = plan.method;
    builder->method()->report(statistics);
    log(plan, count_steps(), verdict.ending);
    return verdict;
  }

  bool
  Strategy::change_method(const Verdict &verdict, const double steps_allowed)
  {
    if (!calls_for_change(verdict.ending) || steps_allowed < 1)
      return false;
    resorts->leave(plan, verdict.ending);
    for (std::vector<Plan> plans;
         !(plans = resorts->after(plan, verdict, steps_allowed)).empty();)
      {
        const auto next =
          std::find_if(plans.begin(), plans.end(), [&](const Plan &other) {
            return fits(other);
          });
        if (next == plans.end())
          break;
        if (!try_to_build(*next, ignore_phase))
          return true;
      }
    // A slow method is better than none. Each change that has failed is now
    // out, so this cannot go on for ever.
    if (verdict.ending == Ending::too_slow &&
        (builder->method() != nullptr || !try_to_build(plan, ignore_phase)))
      return true;
    const std::optional<Plan> earlier = resorts->way_back(plan);
    return earlier && !try_to_build(*earlier, ignore_phase);
  }

  std::optional<Strategy::Shortage>
  Strategy::find_shortage()
  {
    std::optional<Shortage> least;
    for (const Plan &next : resorts->direct_resorts(plan))
      if (!resorts->ending_of(next) && fits(next))
        return std::nullopt;
      else if (const double bytes = resorts->bytes_of(next, statistics);
               !least || bytes < least->bytes)
        least = Shortage{next.method, bytes};
    return least;
  }

  void
  Strategy::start_solve(const bool transposed)
  {
    if (transposed != system().is_transposed)
      {
        has_whole_factors = has_whole_factors && statistics.symmetric;
        builder->system.transpose();
        // A method that cannot follow is set up anew.
        if (!statistics.symmetric &&
            (comm.any(builder->method() == nullptr) ||
             failure_of([&] { builder->method()->transpose(); })))
          builder->release();
      }
    statistics.attempts.resize(n_set_up_attempts);
    statistics.inner_steps         = 0;
    statistics.local_solve_seconds = 0;
    statistics.local_solve_bytes   = 0;
  }

  Ending
  Strategy::iterate_with_methods(Refinement &refinement)
  {
    const bool is_fresh = is_waiting;
    // Kept factors are slow unless the earlier solutions already gain digits.
    if (is_waiting && refinement.history.back() < 1e-3 * refinement.history[0])
      invest();
    method();
    const Plan first_plan = plan;
    Verdict    verdict;
    do
      {
        ApproximateInverse &inverse    = method();
        const unsigned int  first_step = refinement.n_steps;
        verdict =
          attempt([&] { return refinement.improve(inverse, alternatives()); },
                  [&] { return refinement.n_steps - first_step; });
    } while (change_method(verdict, refinement.steps_allowed()));

    const Ending ending = refinement.finish(verdict.ending);
    if (ending != Ending::converged)
      return ending;
    if (!(plan == first_plan))
      lesson = Lesson{
        circumstances.options_fingerprint, circumstances.wavenumber, plan};
    has_whole_factors =
      plan.is_direct() && (statistics.symmetric || !system().is_transposed);
    if (is_fresh && !plan.is_direct())
      sweep.credit += sweep.iterative_cost =
        Resorts::operations_of_solve(statistics, refinement.n_steps);
    return ending;
  }

  Strategy::Outcome
  Strategy::solve(Vectors               &x,
                  const Vectors         &b,
                  const Precision        storage,
                  dealii::SolverControl &control)
  {
    const bool is_sweep = sweep_options.reuse_solutions;
    resorts->start_solve();
    Iterate    iterate(system(), *residual_norm, x, b, storage);
    Refinement refinement(iterate, control, is_sweep ? Sweep::depth : 1);

    for (const Attempt &attempt :
         sweep.improve(refinement, system(), b, *budget))
      {
        statistics.attempts.push_back(attempt);
        statistics.method = attempt.method;
      }
    const std::optional<Ending> early =
      is_sweep ? refinement.ending() : std::nullopt;
    Outcome outcome{early ? refinement.finish(*early) :
                            iterate_with_methods(refinement),
                    refinement.n_steps,
                    refinement.n_cycles,
                    refinement.history,
                    {}};
    if (is_sweep && outcome.ending == Ending::converged && outcome.n_cycles > 0)
      sweep.remember(system(), x, sweep_options, *budget);
    was_spared                 = early.has_value();
    statistics.n_sweep_vectors = sweep.n_vectors();
    system().complete_fixed_unknowns(x);
    if (outcome.ending != Ending::converged &&
        outcome.ending != Ending::at_rounding_level)
      outcome.shortage = find_shortage();
    return outcome;
  }

  Strategy::Outcome
  Strategy::apply(Vectors                    &x,
                  const Vectors              &b,
                  const Applications::Effort &effort)
  {
    method();
    Outcome    outcome;
    const Plan first_plan = plan;
    for (bool goes_on = true; goes_on; ++outcome.n_cycles)
      {
        ApproximateInverse &inverse = method();
        x.reinit(b.rows(), b.cols());
        Iterate iterate(
          system(), *residual_norm, x, b, Precision::double_precision);
        if (outcome.history.empty())
          outcome.history = {iterate.norm()};
        const std::size_t known   = outcome.history.size();
        const Verdict     verdict = attempt(
          [&] {
            return applications.apply(
              inverse, iterate, effort, alternatives(), outcome.history);
          },
          [&] {
            return static_cast<unsigned int>(outcome.history.size() - known);
          });
        outcome.ending = verdict.ending;
        goes_on        = change_method(verdict, no_step_limit);
      }
    if (outcome.ending == Ending::diverged ||
        outcome.ending == Ending::broke_down)
      fail(
        Cause::singular_matrix,
        "The preconditioner produced NaN or Inf, so a local or the coarse "
        "matrix is singular. Add absorption to the matrix it is built from.");
    outcome.n_steps = static_cast<unsigned int>(outcome.history.size() - 1);
    system().complete_fixed_unknowns(x);
    if (!(plan == first_plan) && !calls_for_change(outcome.ending))
      lesson = Lesson{
        circumstances.options_fingerprint, circumstances.wavenumber, plan};
    return outcome;
  }
} // namespace gosm::internal
