// The set-up of methods. strategy_solve.cc has the solves.

#include <gosm/exceptions.h>

#include <strategy/strategy.h>

namespace gosm::internal
{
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
} // namespace gosm::internal
