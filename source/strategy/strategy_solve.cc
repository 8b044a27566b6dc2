#include <base/fail.h>
#include <policy/costs.h>
#include <strategy/strategy.h>
#include <system/softness.h>

namespace gosm::internal
{
  // The solves of the Strategy, and the changes of method within them.

  namespace
  {
    bool
    calls_for_change(const Ending ending)
    {
      return ending != Ending::converged && ending != Ending::out_of_steps &&
             ending != Ending::at_rounding_level;
    }

    /** A set-up of the Schwarz method or of balancing, in its steps. */
    constexpr double steps_of_a_set_up = 50;
  } // namespace

  Alternatives
  Strategy::alternatives(const Index             n_columns,
                         std::function<double()> steps_allowed)
  {
    // It goes by a rough forecast, as an analysis would cost a method that goes
    // on.
    const auto rival =
      [this](const Demand &wanted,
             const bool    lacks_precision) -> std::optional<Offer> {
      History left = history;
      left.push_back(
        {present->recipe, present->strength, Ending::stalled, lacks_precision});
      const std::optional<Offer> next =
        next_recipe(with_room_checked(methods->offers(present)), left, wanted);
      const auto was_left = [&](const Setback &setback) {
        return setback.recipe == next->recipe;
      };
      return next && std::none_of(left.begin(), left.end(), was_left) ?
               next :
               std::nullopt;
    };
    Alternatives result;
    if (present->recipe.is_algebraic())
      {
        result.brisk_steps   = 1 + 12 * std::min(present->steps_per_digit, 2.);
        result.first_verdict = present->recipe.method == Method::direct ? 3 : 6;
      }
    result.is_cheaper =
      [this, rival, n_columns, steps_allowed = std::move(steps_allowed)](
        const double taken, const double needed) {
        const Demand wanted{
          costs::solves_for(n_columns), demand.digits, steps_allowed()};
        const std::optional<Offer> next = rival(wanted, false);
        return next &&
               gives_way(
                 *present, {taken, needed, cost_of_step()}, *next, wanted);
      };
    result.has_more_precision = [this, rival] {
      return present->recipe.precision == Precision::single_precision &&
             rival(demand, true);
    };
    return result;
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
    if (failure && (!allows_fallback(methods->options) ||
                    (failure->ending == Ending::out_of_memory && is_first)))
      std::rethrow_exception(failure->error);
    if (failure)
      verdict = {failure->ending, failure->ending == Ending::broke_down};
    statistics.method         = present->recipe.method;
    statistics.deflation_size = methods->driver->gmres.deflation_size();
    methods->method()->report(statistics);
    log(present->recipe, count_steps(), verdict.ending);
    return verdict;
  }

  bool
  Strategy::change_method(const Verdict &verdict, const Demand &wanted)
  {
    if (!calls_for_change(verdict.ending) || wanted.steps_allowed < 1)
      return false;
    history.push_back({present->recipe,
                       present->strength,
                       verdict.ending,
                       verdict.lacks_precision});
    // Each failure rules an offer out, so this cannot go on for ever.
    while (const std::optional<Offer> next = choose(wanted))
      if ((next->recipe == present->recipe && !comm.any(!methods->driver)) ||
          !try_to_build(*next, ignore_phase))
        return true;
    return false;
  }

  void
  Strategy::start_solve(const bool transposed)
  {
    System &system = methods->system();
    if (transposed != system.is_transposed)
      {
        system.transpose();
        // A method that cannot follow is set up anew.
        if (!is_symmetric(system))
          {
            if (comm.any(!methods->driver) ||
                failure_of([&] { methods->method()->transpose(); }))
              methods->release();
            else
              methods->driver->gmres.forget();
          }
      }
    statistics.attempts.resize(n_set_up_attempts);
    statistics.inner_steps         = 0;
    statistics.local_solve_seconds = 0;
    statistics.local_solve_bytes   = 0;
  }

  Ending
  Strategy::iterate_with_methods(Refinement &refinement, const Index n_columns)
  {
    const bool is_fresh = !present;
    // Kept factors are slow unless the earlier solutions already gain digits.
    if (is_fresh && refinement.history.back() < 1e-3 * refinement.history[0])
      factorize_for_sweep();
    const auto steps_allowed = [&] {
      return static_cast<double>(refinement.steps_allowed());
    };
    Verdict verdict;
    do
      {
        GmresDriver       &method     = driver();
        const unsigned int first_step = refinement.n_steps;
        verdict                       = attempt(
          [&] {
            return refinement.improve(method,
                                      alternatives(n_columns, steps_allowed));
          },
          [&] { return refinement.n_steps - first_step; });
    } while (change_method(
      verdict, {costs::solves_for(n_columns), demand.digits, steps_allowed()}));

    const Ending ending = refinement.finish(verdict.ending);
    if (ending != Ending::converged && ending != Ending::at_rounding_level)
      return ending;
    statistics.attempts.back().ending = ending;
    remember_setbacks();
    has_whole_factors = present->recipe.method == Method::direct;
    if (is_fresh && !present->recipe.is_algebraic())
      sweep.savings += sweep.iterative_cost =
        (steps_of_a_set_up + refinement.n_steps) * cost_of_step();
    return ending;
  }

  void
  Strategy::remember_setbacks()
  {
    if (known_setbacks.empty())
      of_setbacks = circumstances;
    known_setbacks.clear();
    std::copy_if(history.begin(),
                 history.end(),
                 std::back_inserter(known_setbacks),
                 [&](const Setback &setback) {
                   return setback.ending != Ending::out_of_memory &&
                          !(setback.recipe == present->recipe);
                 });
  }

  Strategy::Outcome
  Strategy::solve(Vectors               &x,
                  const Vectors         &b,
                  const Precision        storage,
                  Accuracy               accuracy,
                  dealii::SolverControl &control)
  {
    const System &system   = methods->system();
    const bool    is_sweep = methods->options.sweep.reuse_solutions;
    // What a failed solve has left may work for this one.
    if (present)
      history = known_setbacks;
    // It costs exact factors little, and shows where single precision has lost
    // a region. Nor do the norms see an error in gradients of almost no energy.
    const bool hides_gradients =
      methods->summary.dim == 3 &&
      methods->summary.equation == Equation::maxwell &&
      is_too_soft(methods->forecast.softness);
    if (present &&
        (present->recipe.method == Method::direct || hides_gradients) &&
        accuracy.weak_fields == Accuracy::WeakFields::ignored)
      accuracy.weak_fields = Accuracy::WeakFields::wanted;
    Iterate    iterate(system, *methods->balance, x, b, storage);
    Refinement refinement(
      iterate, control, accuracy, is_sweep ? Sweep::depth : 1);

    for (const Attempt &attempt : sweep.improve(refinement, system, b, budget))
      {
        statistics.attempts.push_back(attempt);
        statistics.method = attempt.method;
      }
    const std::optional<Ending> early =
      is_sweep ? refinement.ending() : std::nullopt;
    Outcome outcome{early ? refinement.finish(*early) :
                            iterate_with_methods(refinement, b.cols()),
                    refinement.n_steps,
                    refinement.n_cycles,
                    refinement.history,
                    iterate.worst(&Assessment::backward_error),
                    {}};
    const bool is_solved = outcome.ending == Ending::converged ||
                           outcome.ending == Ending::at_rounding_level;
    if (is_sweep && is_solved && outcome.n_cycles > 0)
      sweep.remember(system, x, methods->options.sweep, budget);
    has_needed_no_method       = early.has_value();
    statistics.n_sweep_vectors = sweep.n_vectors();
    system.complete_fixed_unknowns(x);
    if (!is_solved && present)
      outcome.shortage = find_shortage(
        with_room_checked(methods->offers(present)), history, *present);
    return outcome;
  }

  Strategy::Outcome
  Strategy::apply(Vectors                    &x,
                  const Vectors              &b,
                  const Applications::Effort &effort)
  {
    const System &system = methods->system();
    Outcome       outcome;
    for (bool goes_on = true; goes_on; ++outcome.n_cycles)
      {
        GmresDriver &method = driver();
        x.reinit(b.rows(), b.cols());
        Iterate iterate(
          system, *methods->balance, x, b, Precision::double_precision);
        if (outcome.history.empty())
          outcome.history = {iterate.worst(&Assessment::plain)};
        const std::size_t known   = outcome.history.size();
        const Verdict     verdict = attempt(
          [&] {
            return applications.apply(method,
                                      iterate,
                                      effort,
                                      alternatives(1, [] { return HUGE_VAL; }),
                                      outcome.history);
          },
          [&] {
            return static_cast<unsigned int>(outcome.history.size() - known);
          });
        outcome.ending = verdict.ending;
        goes_on        = change_method(verdict, demand);
      }
    if (outcome.ending == Ending::diverged ||
        outcome.ending == Ending::broke_down)
      fail(
        Cause::singular_matrix,
        "The preconditioner produced NaN or Inf, so a local or the coarse "
        "matrix is singular. Add absorption to the matrix it is built from.");
    outcome.n_steps = static_cast<unsigned int>(outcome.history.size() - 1);
    system.complete_fixed_unknowns(x);
    if (!calls_for_change(outcome.ending))
      remember_setbacks();
    return outcome;
  }
} // namespace gosm::internal
