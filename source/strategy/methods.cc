#include <balancing/recipe.h>
#include <schwarz/recipe.h>
#include <schwarz/schwarz_method.h>
#include <splitting/assemble_system.h>
#include <strategy/methods.h>
#include <system/softness.h>

namespace gosm::internal
{
  Methods::Methods(const Options        &options,
                   const ProblemSummary &summary,
                   const MemoryBudget   &budget,
                   GlobalFactors        &factors,
                   WholeAnalysis        &analysis)
    : options(options)
    , summary(summary)
    , budget(budget)
    , factors(factors)
    , analysis(analysis)
  {}

  void
  Methods::find_balance(const Problem &problem)
  {
    // Shares of entries do not tell whether the entries are symmetric.
    std::unique_ptr<WholeSystem> sum;
    if (split && !is_symmetric(*split))
      sum = make_whole_system(*split, budget);
    const WholeSystem *const unsplit = split ? sum.get() : whole.get();
    balance                          = std::make_shared<const Balance>(
      system(),
      unsplit != nullptr ? Symmetrizer(*unsplit) : Symmetrizer(),
      problem.mesh.component);
    forecast = rough_forecast(summary, balance->is_symmetric);
    if (split && summary.equation == Equation::maxwell &&
        wave_method == Method::balancing)
      forecast.softness =
        layout->communicator().max(softness_of(*split, *balance));
  }

  void
  Methods::read_whole(const Problem &problem)
  {
    split.reset();
    models = {};
    whole  = make_whole_system(problem, budget);
    points = locate_owned_unknowns(problem);
    find_balance(problem);
  }

  void
  Methods::read_split(const Problem  &problem,
                      Decomposition  &decomposition,
                      const PhaseEnd &end_phase)
  {
    entries.reset();
    balanced.reset();
    whole.reset();
    layout     = problem.layout;
    subdomains = &decomposition;
    split.emplace(*layout, decomposition);
    points.assign(decomposition.coordinates.begin(),
                  decomposition.coordinates.begin() + layout->n_owned());
    wave_method = better_wave_method(options, summary);
    if (wave_method == Method::balancing &&
        options.method == IterativeMethod::automatic &&
        !suits_balancing(decomposition, budget))
      wave_method = Method::schwarz;

    const ThreadLimit limit(problem.forms->are_thread_safe ? most_threads : 1);
    // With the models' rows, the impedances and the scratch of their assembly.
    const double bytes_per_entry =
      wave_method == Method::schwarz && !problem.rows ? 56 : 36;
    budget.require(static_cast<std::size_t>(
                     bytes_per_entry * summary.n_entries * layout->n_owned() /
                     static_cast<double>(summary.n_unknowns)),
                   "the subdomains' matrices");
    models.scaling = assemble_system(*split, problem, options.time_convention);
    find_balance(problem);
    end_phase(Phase::assembly);
    if (wave_method == Method::schwarz)
      models = assemble_models(
        problem,
        *split,
        std::move(models.scaling),
        schwarz_settings(options, summary, decomposition.arrangement()));
  }

  bool
  Methods::refill(const Problem &problem)
  {
    entries.reset();
    balanced.reset();
    if (!split || !summary.comes_by_cells || problem.rows ||
        split->is_transposed || !refill_system(*split, problem))
      return false;
    whole.reset();
    find_balance(problem);
    return true;
  }

  void
  Methods::prepare_whole(const Precision precision)
  {
    const Communicator &comm = system().layout.communicator();
    if (comm.any(!whole || !balanced))
      {
        balanced.reset();
        if (split)
          whole = make_whole_system(*split, budget);
        balanced.emplace(*whole, *balance);
      }
    // On several ranks the entries are listed again, in global numbers.
    const std::size_t bytes = entries ? 0 : comm.size() > 1 ? 110 : 72;
    budget.require(bytes * whole->matrix().entries.values.size(),
                   "ordering the matrix");
    if (!entries)
      entries = balanced->entries(precision, BalancedMatrix::Numbering::local);
    analysis.update(*balanced, *entries, points);
  }

  void
  Methods::analyze()
  {
    const bool has_choice = !is_direct_at_once(options, summary);
    prepare_whole(has_choice ? Precision::single_precision :
                               Precision::double_precision);
    forecast = analysis.forecast(*balanced, has_choice);
  }

  std::vector<Offer>
  Methods::offers(const std::optional<Offer> &present) const
  {
    std::vector<Offer> all;
    const auto         add = [&](const std::vector<Offer> &more) {
      all.insert(all.end(), more.begin(), more.end());
    };
    const bool may_change = !split || allows_fallback(options);
    if (split && wave_method == Method::schwarz)
      add(schwarz_offers(options, summary));
    if (split && (wave_method == Method::balancing ||
                  (may_change && !options.impedance.include_physical_boundary)))
      add(balancing_offers(options, summary, forecast.softness));
    if (may_change)
      add(algebraic_offers(options, summary, forecast));
    const auto is_other = [&](const Offer &offer) {
      return offer.recipe.method != present->recipe.method;
    };
    if (present && !allows_fallback(options))
      all.erase(std::remove_if(all.begin(), all.end(), is_other), all.end());
    return all;
  }

  void
  Methods::release()
  {
    const bool is_large =
      factorized && factorized->factor_bytes() > (1U << 20U);
    factors.clear();
    driver.reset();
    factorized.reset();
    if (is_large)
      release_free_memory();
  }

  void
  Methods::build(const Recipe &recipe, const PhaseEnd &end_phase)
  {
    if (factorized)
      release();
    if (recipe.is_algebraic())
      {
        prepare_whole(recipe.precision);
        factorized = make_whole_method(recipe,
                                       {system(),
                                        *balance,
                                        *balanced,
                                        analysis,
                                        *std::exchange(entries, std::nullopt),
                                        points,
                                        options.local,
                                        budget,
                                        factors});
        end_phase(Phase::factorization);
      }
    else if (recipe.method == Method::balancing)
      {
        BalancingSettings settings =
          balancing_settings(options, summary, forecast.softness);
        settings.coarse.precision = recipe.precision;
        entries.reset();
        end_phase(Phase::impedance);
        factorized = make_balancing_method(
          *split, models.scaling, settings, budget, factors, end_phase);
      }
    else
      {
        SchwarzSettings settings =
          schwarz_settings(options, summary, subdomains->arrangement());
        settings.local.precision = recipe.precision;
        entries.reset();
        factorized = std::make_unique<SchwarzMethod>(
          *split, *subdomains, models, settings, budget, factors, end_phase);
      }
    driver.emplace(
      *factorized, system().layout.communicator(), options.iteration, budget);
    if (factorized->factor_bytes() > (1U << 20U))
      release_free_memory();
  }
} // namespace gosm::internal
