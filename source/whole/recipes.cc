#include <policy/costs.h>
#include <system/softness.h>
#include <whole/recipes.h>

namespace gosm::internal
{
  namespace
  {
    /** Errors add up along a wave's way, and their squares have to stay below
     * the softest fields' energy. */
    double
    first_tolerance(const Options        &options,
                    const ProblemSummary &problem,
                    const FactorForecast &forecast)
    {
      return options.compression.tolerance.value_or(std::min(
        {0.2,
         0.15 * std::pow(2e5 / static_cast<double>(problem.n_unknowns), 0.35),
         2.5 / std::sqrt(forecast.softness + 1)}));
    }

    /** What holds for any factors of so many @p entries and @p operations. */
    Offer
    offer_of_factors(const Recipe         &recipe,
                     const FactorCost     &cost,
                     const ProblemSummary &problem,
                     const FactorForecast &forecast)
    {
      const double words = costs::words_of(recipe.precision);
      const double bytes = (forecast.is_real ? 4 : 8) * words * cost.entries;
      Offer        offer{recipe};
      offer.set_up =
        (forecast.is_real ? 0.25 : 1) * words * cost.operations +
        costs::factor_byte * bytes +
        (forecast.is_analyzed ? 0 :
                                costs::entry_in_analysis * problem.n_entries);
      offer.step = 2 * costs::streamed_byte * bytes +
                   costs::entry_in_product * problem.n_entries;
      // The fronts come on top of the factors, and so do copies of the matrix.
      offer.bytes =
        1.25 * bytes + (forecast.is_analyzed ? 10 : 60) * problem.n_entries;
      return offer;
    }

    Offer
    direct_offer(const Recipe         &recipe,
                 const ProblemSummary &problem,
                 const FactorForecast &forecast)
    {
      Offer offer = offer_of_factors(recipe, forecast.exact, problem, forecast);
      const bool is_double = recipe.precision == Precision::double_precision;
      offer.strength = is_double ? Strength::exact : Strength::exact_in_single;
      offer.steps_per_digit = is_double                      ? 0.02 :
                              is_too_soft(forecast.softness) ? 1000 :
                                                               0.3;
      // MUMPS takes about twice as long; gosm's own leaves all ranks but one
      // idle.
      const double slowness = recipe.solver == DirectSolver::multifrontal ?
                                static_cast<double>(problem.n_ranks) :
                              recipe.solver == DirectSolver::mumps ? 2.01 :
                                                                     6;
      offer.set_up *= slowness;
      offer.step *= slowness;
      return offer;
    }

    Offer
    compression_offer(const Recipe         &recipe,
                      const ProblemSummary &problem,
                      const FactorForecast &forecast)
    {
      // All levels together cost a multiple of the first, which grows as the
      // tolerance falls.
      const double levels =
        std::pow(0.15 / std::max(recipe.tolerance, 1e-3), 0.3);
      const FactorCost &leaves = forecast.leaves;
      Offer             offer  = offer_of_factors(
        recipe,
        {leaves.operations + 1.1 * levels * leaves.border_cubes,
                      leaves.entries + 0.9 * std::sqrt(levels) * leaves.border_squares},
        problem,
        forecast);
      offer.steps_per_digit = is_too_soft(forecast.softness) ? 100 : 1.4;
      return offer;
    }
  } // namespace

  FactorForecast
  rough_forecast(const ProblemSummary &problem, const bool is_symmetric)
  {
    const auto   n       = static_cast<double>(problem.n_unknowns);
    const double entries = (is_symmetric ? 1 : 2) * problem.n_entries;
    // Nested dissection of a square, and of a body whose separators shrink as
    // it thins.
    const FactorCost flat = {1.2 * entries * std::sqrt(n),
                             0.25 * entries * std::log2(n + 2)};
    if (problem.dim == 2)
      return {flat, flat};
    const double thinness = std::max(1., problem.thinness / 1.5);
    return {{0.1 * entries * n / (thinness * thinness),
             0.3 * entries * std::cbrt(n) / std::sqrt(thinness)},
            {1000 * entries, 5 * entries, 10 * entries, 7000 * entries}};
  }

  std::vector<Offer>
  algebraic_offers(const Options        &options,
                   const ProblemSummary &problem,
                   const FactorForecast &forecast)
  {
    constexpr Precision in_single = Precision::single_precision;
    constexpr Precision in_double = Precision::double_precision;
    const bool          at_once   = is_direct_at_once(options, problem);
    const DirectSolver  solver    = choose_direct_solver(options, problem);
    std::vector<Offer>  offers;
    if (options.allow_direct_solve || at_once)
      {
        if (allows(options, in_single) &&
            !(at_once && allows(options, in_double)))
          offers.push_back(direct_offer(
            {Method::direct, in_single, solver}, problem, forecast));
        if (allows(options, in_double))
          offers.push_back(direct_offer(
            {Method::direct, in_double, solver}, problem, forecast));
        if (const DirectSolver library =
              has_mumps() ? DirectSolver::mumps : DirectSolver::umfpack;
            allows(options, in_double) &&
            options.local.solver == DirectSolver::automatic &&
            library != solver)
          {
            offers.push_back(direct_offer(
              {Method::direct, in_double, library}, problem, forecast));
            offers.back().strength = Strength::exact_by_library;
            offers.back().set_up   = std::max(
              offers.back().set_up, 2 * offers[offers.size() - 2].cost({}));
            offers.back().step =
              std::max(offers.back().step, offers[offers.size() - 2].step);
          }
      }
    if (at_once)
      return offers;

    const Precision precision =
      allows(options, in_single) &&
          !(is_too_soft(forecast.softness) && allows(options, in_double)) ?
        in_single :
        in_double;
    for (const Strength strength : {Strength::loose, Strength::tight})
      {
        const double tolerance = first_tolerance(options, problem, forecast) /
                                 (strength == Strength::tight ? 5 : 1);
        offers.push_back(
          compression_offer({Method::compression, precision, solver, tolerance},
                            problem,
                            forecast));
        offers.back().strength = strength;
      }
    // Without a direct solve, nothing else has more digits.
    if (!options.allow_direct_solve && precision == in_single &&
        allows(options, in_double))
      {
        offers.push_back(compression_offer({Method::compression,
                                            in_double,
                                            solver,
                                            offers.back().recipe.tolerance / 5},
                                           problem,
                                           forecast));
        offers.back().strength = Strength::exact_in_single;
      }
    return offers;
  }
} // namespace gosm::internal
