#include <gosm/exceptions.h>

#include <base/fail.h>
#include <strategy/strategy.h>

namespace gosm::internal
{
  namespace
  {
    constexpr double no_step_limit = std::numeric_limits<double>::infinity();

    void
    ignore_phase(Phase /*phase*/)
    {}

    bool
    calls_for_change(const Ending ending)
    {
      return ending != Ending::converged && ending != Ending::out_of_steps &&
             ending != Ending::at_rounding_level;
    }
  } // namespace

  Strategy::Strategy(const Communicator &communicator, Statistics &statistics)
    : comm(communicator)
    , statistics(statistics)
    , global_factors(std::in_place, communicator)
    , sweep(communicator)
  {}

  void
  Strategy::forget_matrix()
  {
    resorts.reset();
    residual_norm.reset();
    // A sweep may use the builder again, so set_up() frees it.
    if (sweep_options.reuse_solutions)
      return;
    builder.reset();
    global_factors.emplace(comm);
    has_whole_factors = false;
  }

  bool
  Strategy::refill(const Problem &problem)
  {
    // Models of another wavenumber cost steps, but only if a method is needed.
    return builder && statistics.reused_decomposition &&
           of_models.options_fingerprint == circumstances.options_fingerprint &&
           std::abs(std::log(of_models.wavenumber / circumstances.wavenumber)) <
             (was_spared ? 0.2 : 0.03) &&
           builder->refill(problem);
  }

  void
  Strategy::set_up(Problem                 problem,
                   const Options          &options,
                   const std::uint64_t     options_fingerprint,
                   MethodBuilder::PhaseEnd on_phase_end)
  {
    end_phase     = std::move(on_phase_end);
    sweep_options = options.sweep;
    if (std::exchange(has_whole_factors, false))
      sweep.adopt(*global_factors);
    if (builder && comm.any(builder->method() != nullptr))
      builder->release();
    // A rank with more than the average of cells gets more of its machine.
    const auto   n_cells = static_cast<double>(problem.mesh.n_cells());
    const double load = std::max(1., n_cells * comm.size() / comm.sum(n_cells));
    budget.emplace(options.memory_limit,
                   std::min(1., load / comm.n_ranks_on_machine()));

    const ProblemSummary summary = summarize(problem);
    statistics.reused_decomposition =
      subdomains.update(problem, summary, options);
    statistics.n_unknowns = summary.n_unknowns;
    statistics.n_subdomains =
      subdomains.is_direct ?
        1 :
        static_cast<unsigned int>(subdomains.decomposition->offsets.back());
    if (!sweep_options.reuse_solutions || !statistics.reused_decomposition)
      sweep.clear();
    statistics.n_sweep_vectors = sweep.n_vectors();
    end_phase(Phase::decomposition);

    // What failed at a nearby frequency on the same mesh would fail again.
    circumstances = {
      options_fingerprint, comm.max(problem.mean_wavenumber), {}};
    if (lesson &&
        (!statistics.reused_decomposition ||
         lesson->options_fingerprint != options_fingerprint ||
         std::abs(std::log(lesson->wavenumber / circumstances.wavenumber)) >
           std::log(1.25)))
      lesson.reset();

    if (refill(problem))
      end_phase(Phase::assembly);
    else
      {
        of_models = circumstances;
        builder.emplace(std::move(problem),
                        *subdomains.decomposition,
                        subdomains.is_direct,
                        options,
                        summary,
                        *budget,
                        *global_factors,
                        end_phase);
      }
    statistics.symmetric = is_symmetric(system());
    residual_norm.emplace(system());
    resorts.emplace(system(), options, summary, subdomains.is_direct);

    is_waiting = true;
    if (!sweep_options.reuse_solutions)
      build_first();
    n_set_up_attempts = statistics.attempts.size();
  }

  void
  Strategy::build_first()
  {
    std::exception_ptr first_error;
    std::vector<Plan>  plans = {resorts->first()};
    if (lesson)
      plans.insert(plans.begin(), lesson->plan);
    while (const std::optional<Failure> failure =
             try_to_build(plans.front(), end_phase))
      {
        if (!lesson)
          {
            first_error       = first_error ? first_error : failure->error;
            const Plan failed = plans.front();
            plans =
              resorts->after(failed, {Ending::broke_down, true}, no_step_limit);
            // Of first methods, only balancing has a leaner one.
            const auto is_no_leaner = [&](const Plan &next) {
              return failed.method != Method::balancing ||
                     next.method != Method::schwarz;
            };
            if (failure->ending == Ending::out_of_memory &&
                failed == resorts->first())
              plans.erase(
                std::remove_if(plans.begin(), plans.end(), is_no_leaner),
                plans.end());
          }
        else
          plans.erase(plans.begin());
        lesson.reset();
        if (plans.empty())
          std::rethrow_exception(first_error);
      }
  }

  void
  Strategy::invest()
  {
    const std::optional<Plan> whole = resorts->investment();
    if (!whole || sweep.credit <= 0)
      return;
    sweep.free_factors();
    // Factors that serve no other matrix then cost a quarter more than
    // iterating.
    if (const double cost = resorts->direct_operations(*whole);
        2 * cost <= sweep.credit && fits(*whole))
      {
        sweep.credit -= 4 * cost;
        try_to_build(*whole, end_phase);
      }
  }

  std::optional<Strategy::Failure>
  Strategy::failure_of(const std::function<void()> &action) const
  {
    try
      {
        comm.guard(action);
        return std::nullopt;
      }
    catch (const Error &error)
      {
        const Cause cause = error.cause();
        if (cause != Cause::singular_matrix &&
            cause != Cause::library_failure && cause != Cause::out_of_memory)
          throw;
        // Ranks that failed at once may have done so for different causes.
        return Failure{comm.any(cause == Cause::out_of_memory) ?
                         Ending::out_of_memory :
                         Ending::broke_down,
                       std::current_exception()};
      }
  }

  std::optional<Strategy::Failure>
  Strategy::try_to_build(const Plan                    &next,
                         const MethodBuilder::PhaseEnd &on_phase_end)
  {
    has_whole_factors = false;
    sweep.free_factors();
    std::optional<Failure> failure =
      failure_of([&] { builder->build(next, on_phase_end); });
    if (failure)
      {
        builder->release();
        resorts->leave(next, failure->ending);
        log(next, 0, failure->ending);
        return failure;
      }
    is_waiting           = false;
    plan                 = next;
    applications         = {};
    statistics.method    = plan.method;
    statistics.precision = plan.precision;
    builder->method()->report(statistics);
    return std::nullopt;
  }

  void
  Strategy::prepare_for(const Index n_sources)
  {
    if (sweep_options.reuse_solutions)
      return;
    method();
    if (const std::optional<Plan> whole = resorts->investment();
        whole && !plan.is_direct() &&
        resorts->pays_for_sources(*whole, statistics, n_sources) &&
        fits(*whole))
      {
        log(plan, 0, Ending::too_slow);
        try_to_build(*whole, ignore_phase);
        method();
      }
  }

  FactorizedMethod &
  Strategy::method()
  {
    if (is_waiting)
      {
        builder->release();
        build_first();
      }
    else if (comm.any(builder->method() == nullptr))
      {
        builder->release();
        if (const std::optional<Failure> failure =
              try_to_build(plan, ignore_phase))
          std::rethrow_exception(failure->error);
      }
    return *builder->method();
  }

  void
  Strategy::log(const Plan        &tried,
                const unsigned int n_steps,
                const Ending       ending)
  {
    Attempt entry{tried.method,
                  tried.precision,
                  builder->n_subdomains(tried),
                  n_steps,
                  ending};
    // Batches of right-hand sides share an entry.
    if (!statistics.attempts.empty())
      if (const Attempt last = statistics.attempts.back();
          last.method == entry.method && last.precision == entry.precision &&
          last.n_subdomains == entry.n_subdomains &&
          last.ending == Ending::converged)
        {
          entry.steps = std::max(entry.steps, last.steps);
          statistics.attempts.pop_back();
        }
    statistics.attempts.push_back(entry);
  }

  bool
  Strategy::fits(const Plan &next)
  {
    const bool is_gathered =
      next.is_direct() && next.solver != DirectSolver::mumps;
    // In doubt it is tried: its own estimate, which is exact, then decides.
    const double total = 0.7 * resorts->bytes_of(next, statistics);
    const double own =
      is_gathered ? (comm.rank() == 0 ? total : 0) : total / comm.size();
    // Not all that is freed goes back to the system.
    const double freed =
      builder->method() != nullptr ?
        0.7 * static_cast<double>(builder->method()->factor_bytes()) :
        0;
    const auto bytes = static_cast<std::size_t>(std::max(own - freed, 0.));
    return !comm.any(
      !(is_gathered ? budget->for_whole_machine() : *budget).fits(bytes));
  }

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
