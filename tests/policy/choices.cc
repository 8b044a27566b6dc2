// The policy is a pure function, so nothing is solved here.

#include <balancing/recipe.h>
#include <schwarz/recipe.h>
#include <support/verdicts.h>
#include <whole/recipes.h>

using namespace gosm;
using namespace gosm::internal;
using tests::check;

namespace
{
  constexpr double plenty = 1e12;

  /** Quadratic tetrahedra in a bulky domain. */
  ProblemSummary
  body(const GlobalIndex n_unknowns,
       const Equation    equation = Equation::helmholtz)
  {
    ProblemSummary problem;
    problem.dim             = 3;
    problem.n_unknowns      = n_unknowns;
    problem.n_entries       = 28. * static_cast<double>(n_unknowns);
    problem.has_wave_model  = true;
    problem.equation        = equation;
    problem.n_polarizations = equation == Equation::helmholtz ? 1 : 2;
    problem.n_wavelengths   = 5;
    return problem;
  }

  std::vector<Offer>
  offers_for(const ProblemSummary &problem,
             const Options        &options  = {},
             const double          softness = 10)
  {
    FactorForecast forecast = rough_forecast(problem, true);
    forecast.softness       = softness;
    return algebraic_offers(options, problem, forecast);
  }

  bool
  is(const std::optional<Offer> &offer,
     const Method                method,
     const Precision             precision = Precision::single_precision)
  {
    return offer && offer->recipe.method == method &&
           offer->recipe.precision == precision;
  }

  /** The strengths of the recipes that are tried if each ends in this way. */
  std::vector<Strength>
  route(const std::vector<Offer> &offers,
        const Ending              ending,
        const bool                lacks_precision = false)
  {
    History               history;
    std::vector<Strength> tried;
    while (const std::optional<Offer> next =
             tried.size() < 50 ? next_recipe(offers, history, {}) :
                                 std::nullopt)
      {
        tried.push_back(next->strength);
        history.push_back(
          {next->recipe, next->strength, ending, lacks_precision});
      }
    return tried;
  }

  void
  before_any_analysis()
  {
    const auto starts = [](const ProblemSummary &problem,
                           const Options        &options = {}) {
      return starts_with_waves(options, problem, plenty);
    };
    check("acoustics starts with the Schwarz method",
          starts(body(200000)) &&
            better_wave_method({}, body(200000)) == Method::schwarz);
    check("a small problem is direct",
          !starts(body(5000)) && is_direct_at_once({}, body(5000)));

    ProblemSummary thin = body(200000);
    thin.thinness       = 10;
    check("a thin domain waits for a forecast", !starts(thin));
    check("unless no factors would fit", starts_with_waves({}, thin, 1e8));

    ProblemSummary maxwell = body(200000, Equation::maxwell);
    check("so does Maxwell on a general mesh", !starts(maxwell));
    maxwell.is_cartesian = true;
    check("on boxes it is balanced",
          starts(maxwell) &&
            better_wave_method({}, maxwell) == Method::balancing);
    maxwell.turned_share = 0.3;
    check("but not with an assembled PML", !starts(maxwell));
    maxwell.comes_by_cells = true;
    check("whose cell matrices would do", starts(maxwell));

    ProblemSummary survey  = body(1000000, Equation::maxwell);
    survey.is_cartesian    = true;
    survey.stretched_share = survey.static_share = 0.9;
    check("a large survey is balanced despite its cells", starts(survey));
    survey.n_unknowns = 50000;
    check("a small one waits for a forecast", !starts(survey));

    Options chosen;
    chosen.n_subdomains = 8;
    check("subdomains that the user asks for are used", starts(thin, chosen));
    thin.has_wave_model = false;
    check("if there is a model of the waves", !starts(thin, chosen));
  }

  void
  first_choice()
  {
    check("a middling matrix is factorised",
          is(next_recipe(offers_for(body(30000)), {}, {}), Method::direct));
    check(
      "a large one is compressed",
      is(next_recipe(offers_for(body(1000000)), {}, {}), Method::compression));
    check("many sources repay exact factors",
          next_recipe(offers_for(body(1000000)), {}, {2000})->recipe.method ==
            Method::direct);
    check("soft fields take double precision at once",
          is(next_recipe(offers_for(body(300000), {}, 1e7), {}, {}),
             Method::direct,
             Precision::double_precision));
    check("somewhat soft ones lower the tolerance",
          next_recipe(offers_for(body(1000000), {}, 3000), {}, {})
              ->recipe.tolerance <
            0.6 *
              next_recipe(offers_for(body(1000000)), {}, {})->recipe.tolerance);
    check("few steps call for exact factors",
          is(next_recipe(offers_for(body(1000000)), {}, {1, 8, 2}),
             Method::direct,
             Precision::double_precision));

    Options no_direct;
    no_direct.allow_direct_solve = false;
    check("a direct solve can be forbidden",
          is(next_recipe(offers_for(body(30000), no_direct), {}, {}),
             Method::compression));

    std::vector<Offer> offers = offers_for(body(30000));
    for (Offer &offer : offers)
      offer.fits = offer.recipe.method != Method::direct;
    check("what does not fit is passed over",
          is(next_recipe(offers, {}, {}), Method::compression));
  }

  void
  after_setbacks()
  {
    const ProblemSummary problem = body(2000000);
    std::vector<Offer>   offers  = offers_for(problem);
    using Route                  = std::vector<Strength>;
    check("compression tightens, and ends as the direct solve",
          route(offers, Ending::stalled) == Route{Strength::loose,
                                                  Strength::tight,
                                                  Strength::exact_in_single,
                                                  Strength::exact,
                                                  Strength::exact_by_library});

    for (const Offer &offer : schwarz_offers({}, problem))
      offers.push_back(offer);
    check("the third attempt is exact",
          route(offers, Ending::stalled).at(2) >= Strength::exact_in_single);
    check("double precision follows where single was at fault",
          route(offers, Ending::stalled, true).at(1) ==
              Strength::model_in_double &&
            route(offers, Ending::stalled).at(1) == Strength::loose);
    check("no route is endless",
          route(offers, Ending::too_slow).size() <= 2 * offers.size());

    for (Offer &offer : offers)
      offer.fits = !offer.recipe.is_algebraic();
    const Offer   schwarz = *next_recipe(offers, {}, {});
    const History slow = {{schwarz.recipe, schwarz.strength, Ending::too_slow}};
    check("a slow method is better than none",
          is(next_recipe(offers, slow, {}), Method::schwarz));
    check("the user hears of the leanest that lacks memory",
          is(find_shortage(offers, slow, schwarz), Method::compression));
  }

  void
  giving_way()
  {
    const Offer present = schwarz_offers({}, body(200000))[0];
    Offer       rival;
    rival.set_up = 100;
    check("a method gets time to speed up",
          !gives_way(present, {10, 1000, 1}, rival, {}));
    check("and then gives way", gives_way(present, {25, 1000, 1}, rival, {}));
    check("unless it is nearly done",
          !gives_way(present, {25, 40, 1}, rival, {}));
    check("the step limit does not wait",
          gives_way(present, {10, 40, 1}, rival, {1, 8, 5}));
  }
} // namespace

int
main(int argc, char **argv)
{
  return tests::run_cases(argc,
                          argv,
                          {{"before any analysis", before_any_analysis},
                           {"first choice", first_choice},
                           {"after setbacks", after_setbacks},
                           {"giving way", giving_way}},
                          tests::StartMpi::no);
}
