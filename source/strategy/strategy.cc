#include <gosm/exceptions.h>

#include <balancing/recipe.h>
#include <base/fail.h>
#include <base/fingerprint.h>
#include <policy/costs.h>
#include <schwarz/recipe.h>
#include <strategy/strategy.h>
#include <strategy/summarize.h>

namespace gosm::internal
{
  // The set-up of methods. strategy_solve.cc has the solves.

  namespace
  {
    MemoryBudget
    make_budget(const Problem        &problem,
                const Options        &options,
                const ProblemSummary &summary)
    {
      constexpr double fewest_entries_that_count = 5e4;
      if (options.memory_limit == 0 &&
          summary.n_entries < fewest_entries_that_count && summary.dim == 0)
        return {};
      // A rank with more than the average of unknowns gets more of its machine.
      const Communicator &comm = problem.layout->communicator();
      const double        load =
        std::max(1.,
                 double(problem.layout->n_owned()) * comm.size() /
                   std::max(1., double(summary.n_unknowns)));
      return {options.memory_limit,
              std::min(1., load / comm.n_ranks_on_machine())};
    }
  } // namespace

  Strategy::Strategy(const Communicator &communicator, Statistics &statistics)
    : comm(communicator)
    , statistics(statistics)
    , global_factors(std::in_place, communicator)
    , sweep(communicator)
  {}

  bool
  Strategy::Circumstances::are_near(const Circumstances &other,
                                    const double         factor) const
  {
    return fingerprint == other.fingerprint &&
           wavenumber <= factor * other.wavenumber &&
           other.wavenumber <= factor * wavenumber;
  }

  void
  Strategy::forget_matrix()
  {
    // A sweep may use them again, so set_up() frees them.
    if (methods && methods->options.sweep.reuse_solutions)
      return;
    methods.reset();
    global_factors.emplace(comm);
    has_whole_factors = false;
  }

  void
  Strategy::set_up(Problem             problem,
                   const Options      &options,
                   const std::uint64_t options_fingerprint,
                   const double        digits,
                   Methods::PhaseEnd   on_phase_end)
  {
    end_phase = std::move(on_phase_end);
    if (std::exchange(has_whole_factors, false))
      sweep.adopt(*global_factors, methods->balance);
    if (methods && comm.any(methods->method() != nullptr))
      methods->release();

    const ProblemSummary summary = summarize(problem);
    const std::uint64_t  mesh    = fingerprint_of_mesh(problem);
    const bool is_same_mesh = !comm.any(mesh != std::exchange(last_mesh, mesh));
    budget                  = make_budget(problem, options, summary);
    n_meshes += is_same_mesh ? 0 : 1;
    circumstances = {
      Fingerprint().add(options_fingerprint).add(n_meshes).value(),
      comm.max(problem.mean_wavenumber)};
    if (!circumstances.are_near(of_setbacks, 1.25))
      known_setbacks.clear();
    history = known_setbacks;
    present.reset();
    demand   = {is_same_mesh ? std::max(n_solves, 1.) : 1, digits};
    n_solves = 0;
    if (!options.sweep.reuse_solutions || !is_same_mesh)
      sweep.clear();
    statistics.n_unknowns           = summary.n_unknowns;
    statistics.n_sweep_vectors      = sweep.n_vectors();
    statistics.reused_decomposition = is_same_mesh;

    // Models of another wavenumber cost steps, but only if a method is needed.
    if (methods &&
        circumstances.are_near(of_models, has_needed_no_method ? 1.22 : 1.03) &&
        methods->refill(problem))
      {
        end_phase(Phase::decomposition);
        end_phase(Phase::assembly);
      }
    else
      {
        methods.emplace(options, summary, budget, *global_factors, analysis);
        of_models = circumstances;
        read(problem, mesh);
      }
    problem = {};
    if (methods->decomposition() != nullptr)
      release_free_memory();
    statistics.symmetric          = is_symmetric(methods->system());
    statistics.poorly_split_share = methods->system().poorly_split_share;
    statistics.cell_matrices_may_pay =
      cell_matrices_may_pay(options, summary, statistics.poorly_split_share);
    statistics.n_subdomains =
      methods->decomposition() != nullptr ?
        static_cast<unsigned int>(methods->decomposition()->offsets.back()) :
        1;

    if (!options.sweep.reuse_solutions)
      build_first();
    n_set_up_attempts = statistics.attempts.size();
  }

  void
  Strategy::read(const Problem &problem, const std::uint64_t mesh)
  {
    const Options        &options     = methods->options;
    const ProblemSummary &summary     = methods->summary;
    const bool            needs_waves = !allows_fallback(options) &&
                             !is_direct_at_once(options, summary) &&
                             options.method != IterativeMethod::compression &&
                             (options.fallback == Toggle::automatic ||
                              options.method != IterativeMethod::automatic);
    if (needs_waves && !summary.has_wave_model)
      fail(Cause::unsupported,
           "The options ask for the Schwarz method or for balancing, which "
           "need a model of the waves. ",
           problem.obstacle,
           " Or leave the method and its options at their defaults.");

    const double room = summary.has_wave_model ?
                          comm.sum(static_cast<double>(budget.available())) :
                          0;
    bool         may_split =
      summary.has_wave_model && options.method != IterativeMethod::compression;
    // After setbacks, or for many sources, the forecasts have to be compared.
    const bool is_open =
      options.n_subdomains == 0 && !summary.has_user_subdomains &&
      allows_fallback(options) && !options.sweep.reuse_solutions &&
      (!history.empty() || demand.n_solves >= fewest_solves_to_compare);
    if (starts_with_waves(options, summary, room) &&
        !(is_open && has_room_for_factors(summary, room)))
      {
        if (try_to_split(problem, mesh))
          return;
        may_split = false;
      }

    end_phase(Phase::decomposition);
    methods->read_whole(problem);
    end_phase(Phase::assembly);
    if (!may_split || is_direct_at_once(options, summary) ||
        options.sweep.reuse_solutions)
      return;

    // The model needs the user's objects, so it has to be made now or never.
    methods->analyze();
    std::vector<Offer> offers = methods->offers();
    for (const Offer &offer :
         better_wave_method(options, summary) == Method::schwarz ?
           schwarz_offers(options, summary) :
           balancing_offers(options, summary, methods->forecast.softness))
      offers.push_back(offer);
    const std::optional<Offer> best =
      next_recipe(with_room_checked(offers), history, demand);
    if (best && !best->recipe.is_algebraic() && !try_to_split(problem, mesh))
      methods->read_whole(problem);
  }

  bool
  Strategy::try_to_split(const Problem &problem, const std::uint64_t mesh)
  {
    statistics.reused_decomposition =
      subdomains.update(problem, mesh, methods->summary, methods->options);
    if (subdomains.decomposition->offsets.back() == 1)
      return false;
    end_phase(Phase::decomposition);
    try
      {
        comm.guard([&] {
          methods->read_split(problem, *subdomains.decomposition, end_phase);
        });
        return true;
      }
    catch (const Error &error)
      {
        // The matrix couples unknowns that share no cell.
        if (comm.any(error.cause() != Cause::unsupported) ||
            !allows_fallback(methods->options))
          throw;
        return false;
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

  std::vector<Offer>
  Strategy::with_room_checked(std::vector<Offer> offers) const
  {
    // Not all that is freed goes back to the system.
    const double freed =
      methods->method() != nullptr ?
        0.7 * static_cast<double>(methods->method()->factor_bytes()) :
        0;
    std::vector<double> shortages;
    for (const Offer &offer : offers)
      {
        const bool is_gathered = offer.recipe.method == Method::direct &&
                                 offer.recipe.solver != DirectSolver::mumps;
        // In doubt it is tried: its own estimate, which is exact, then decides.
        const double own =
          0.8 * (is_gathered ? (comm.rank() == 0 ? offer.bytes : 0) :
                               offer.bytes / comm.size());
        shortages.push_back(!(is_gathered ? budget.for_whole_machine() : budget)
                               .fits(static_cast<std::size_t>(
                                 std::clamp(own - freed, 0., 1e18))));
      }
    comm.sum(shortages.data(), shortages.size());
    for (std::size_t i = 0; i < offers.size(); ++i)
      offers[i].fits =
        shortages[i] == 0 || (present && offers[i].recipe == present->recipe);
    return offers;
  }

  std::optional<Offer>
  Strategy::choose(const Demand &wanted)
  {
    const bool is_split = methods->decomposition() != nullptr;
    if (is_split && history.empty() && !present)
      return methods->offers().front();
    std::vector<Offer> offers = methods->offers(present);
    if (!methods->forecast.is_analyzed && offers.back().recipe.is_algebraic())
      {
        const std::optional<Failure> failure =
          failure_of([&] { methods->analyze(); });
        if (failure && !is_split)
          std::rethrow_exception(failure->error);
        offers = methods->offers(present);
        for (const Offer &offer : offers)
          if (failure && offer.recipe.is_algebraic())
            history.push_back(
              {offer.recipe, offer.strength, Ending::out_of_memory});
      }
    if (methods->options.method == IterativeMethod::compression &&
        history.empty())
      offers.erase(std::remove_if(offers.begin(),
                                  offers.end(),
                                  [](const Offer &offer) {
                                    return offer.recipe.method ==
                                           Method::direct;
                                  }),
                   offers.end());
    return next_recipe(with_room_checked(offers), history, wanted);
  }

  std::optional<Strategy::Failure>
  Strategy::try_to_build(const Offer             &offer,
                         const Methods::PhaseEnd &on_phase_end)
  {
    has_whole_factors = false;
    sweep.free_factors();
    std::optional<Failure> failure =
      failure_of([&] { methods->build(offer.recipe, on_phase_end); });
    if (failure)
      {
        methods->release();
        history.push_back(
          {offer.recipe, offer.strength, failure->ending, true});
        log(offer.recipe, 0, failure->ending);
        return failure;
      }
    present              = offer;
    applications         = {};
    statistics.method    = offer.recipe.method;
    statistics.precision = offer.recipe.precision;
    methods->method()->report(statistics);
    return std::nullopt;
  }

  void
  Strategy::build_first()
  {
    // In a sweep, exact factors serve the following matrices too.
    Demand wanted = demand;
    if (methods->options.sweep.reuse_solutions)
      wanted.n_solves = 50;
    std::exception_ptr first_error;
    for (bool has_doubts = !history.empty();; has_doubts = false)
      {
        while (const std::optional<Offer> offer = choose(wanted))
          {
            const std::optional<Failure> failure =
              try_to_build(*offer, end_phase);
            if (!failure)
              return;
            first_error = first_error ? first_error : failure->error;
            // A library would only make a singular matrix pass.
            if (offer->strength == Strength::exact &&
                failure->ending == Ending::broke_down)
              std::rethrow_exception(failure->error);
          }
        if (!has_doubts)
          std::rethrow_exception(first_error);
        // What failed on an earlier matrix may work on this one.
        history.clear();
      }
  }

  void
  Strategy::factorize_for_sweep()
  {
    if (sweep.savings <= 0 || methods->decomposition() == nullptr ||
        methods->options.n_subdomains > 0)
      return;
    sweep.free_factors();
    // Factors that serve no other matrix then cost a quarter more than
    // iterating.
    for (const Offer &offer : with_room_checked(methods->offers()))
      if (offer.strength == Strength::exact_in_single && offer.fits &&
          2 * offer.set_up <= sweep.savings)
        {
          sweep.savings -= 4 * offer.set_up;
          try_to_build(offer, end_phase);
        }
  }

  void
  Strategy::prepare_for(const Index n_sources)
  {
    const Options &options = methods->options;
    if (options.sweep.reuse_solutions)
      return;
    driver();
    // What has been asked so far is the best guess of what is to come.
    const double before =
      std::exchange(n_solves, n_solves + costs::solves_for(n_sources));
    if (n_solves < fewest_solves_to_compare ||
        (before >= fewest_solves_to_compare &&
         std::ilogb(n_solves) == std::ilogb(before)) ||
        options.n_subdomains > 0 ||
        options.method != IterativeMethod::automatic ||
        present->strength >= Strength::exact)
      return;
    const Demand wanted{n_solves, demand.digits};
    const double to_stay =
      wanted.n_solves * present->steps(wanted) * cost_of_step();
    const auto pays = [&](const std::optional<Offer> &other) {
      return other && other->strength > present->strength &&
             other->recipe.is_algebraic() &&
             other->cost(wanted) < 0.8 * to_stay;
    };
    History left = history;
    left.push_back({present->recipe, present->strength, Ending::out_of_memory});
    if (!pays(next_recipe(
          with_room_checked(methods->offers(present)), left, wanted)))
      return;
    std::swap(history, left);
    const std::optional<Offer> other = choose(wanted);
    history                          = left;
    if (pays(other))
      {
        log(present->recipe, 0, Ending::too_slow);
        try_to_build(*other, ignore_phase);
        driver();
      }
  }

  GmresDriver &
  Strategy::driver()
  {
    if (!present)
      {
        methods->release();
        build_first();
      }
    else if (comm.any(!methods->driver))
      {
        methods->release();
        // It may fail on the transpose, where another method does not.
        if (try_to_build(*present, ignore_phase))
          build_first();
      }
    return *methods->driver;
  }

  double
  Strategy::cost_of_step() const
  {
    return present->recipe.is_algebraic() ?
             present->step :
             costs::streamed_byte *
                 static_cast<double>(statistics.bytes_per_step) +
               costs::skeleton_unknown *
                 static_cast<double>(statistics.n_skeleton_unknowns);
  }

  void
  Strategy::log(const Recipe      &tried,
                const unsigned int n_steps,
                const Ending       ending)
  {
    Attempt entry{tried.method,
                  tried.precision,
                  tried.is_algebraic() ? 1 : statistics.n_subdomains,
                  n_steps,
                  ending};
    // Batches of right-hand sides share an entry.
    if (!statistics.attempts.empty())
      if (const Attempt last = statistics.attempts.back();
          last.method == entry.method && last.precision == entry.precision &&
          last.ending == Ending::converged)
        {
          entry.steps = std::max(entry.steps, last.steps);
          statistics.attempts.pop_back();
        }
    statistics.attempts.push_back(entry);
  }
} // namespace gosm::internal
