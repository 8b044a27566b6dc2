#include <policy/policy.h>

#include <tuple>

namespace gosm::internal
{
  namespace
  {
    /** A share of the cells that counts. */
    constexpr double some = 0.05;

    /** Whether the impedance's model of the problem is a poor one. */
    bool
    is_beyond_schwarz(const ProblemSummary &problem)
    {
      const bool is_maxwell   = problem.equation == Equation::maxwell;
      const bool is_stretched = problem.stretched_share > some;
      if (problem.incompressible_share > some)
        return true;
      if (problem.dim == 3)
        return is_maxwell || is_stretched || problem.hanging_share > some;
      return (is_stretched && problem.equation != Equation::helmholtz) ||
             (is_maxwell && problem.fine_share > some);
    }

    /** Whether an option is set that only the Schwarz method has. */
    bool
    has_schwarz_options(const Options &options)
    {
      const auto choices = [](const Options &o) {
        return std::tie(o.impedance.kind,
                        o.impedance.include_physical_boundary,
                        o.impedance.phase,
                        o.exchange.max_steps,
                        o.exchange.tolerance,
                        o.exchange.preconditioner,
                        o.iteration.method,
                        o.coarse.enabled,
                        o.coarse.bound,
                        o.coarse.location);
      };
      const Options defaults;
      return choices(options) != choices(defaults);
    }

    bool
    is_numerical(const Setback &setback)
    {
      return setback.ending != Ending::out_of_memory;
    }

    /** Whether the @p history shows that an @p offer is of no use. */
    bool
    is_ruled_out(const Offer &offer, const History &history)
    {
      unsigned int n_slow = 0;
      for (const Setback &setback : history)
        if (setback.recipe == offer.recipe)
          {
            if (setback.ending != Ending::too_slow || ++n_slow > 1)
              return true;
          }
        else if (is_numerical(setback) && setback.strength >= Strength::exact)
          {
            if (offer.strength < Strength::exact)
              return true;
          }
        else if (is_numerical(setback) &&
                 setback.recipe.method == offer.recipe.method &&
                 (offer.strength < setback.strength ||
                  (offer.strength == Strength::model_in_double &&
                   !setback.lacks_precision)))
          return true;
      return false;
    }
  } // namespace

  std::optional<Offer>
  next_recipe(const std::vector<Offer> &offers,
              const History            &history,
              const Demand             &demand)
  {
    const auto n_failures =
      std::count_if(history.begin(), history.end(), is_numerical);
    const auto rank = [&](const Offer &offer) {
      const auto any = [&](const auto &condition) {
        return std::any_of(history.begin(), history.end(), condition);
      };
      return std::tuple(
        !offer.fits,
        any([&](const Setback &setback) {
          return setback.recipe == offer.recipe;
        }),
        any([&](const Setback &setback) {
          return is_numerical(setback) && setback.strength >= offer.strength;
        }),
        offer.steps(demand) > demand.steps_allowed ? offer.steps(demand) : 0,
        n_failures >= 2 && offer.strength < Strength::exact_in_single,
        offer.fits ? offer.cost(demand) : offer.bytes);
    };
    std::optional<Offer> best;
    // With nothing to lose, the leanest is tried: its own estimate then
    // decides.
    for (const Offer &offer : offers)
      if ((offer.fits || history.empty()) && !is_ruled_out(offer, history) &&
          (!best || rank(offer) < rank(*best)))
        best = offer;
    return best;
  }

  std::optional<Offer>
  find_shortage(const std::vector<Offer> &offers,
                const History            &history,
                const Offer              &present)
  {
    History numerical;
    std::copy_if(history.begin(),
                 history.end(),
                 std::back_inserter(numerical),
                 is_numerical);
    std::optional<Offer> leanest;
    for (const Offer &offer : offers)
      if (offer.recipe.is_algebraic() && offer.strength > present.strength &&
          !is_ruled_out(offer, numerical))
        {
          if (offer.fits && !is_ruled_out(offer, history))
            return std::nullopt;
          if (!leanest || offer.bytes < leanest->bytes)
            leanest = offer;
        }
    return leanest;
  }

  bool
  gives_way(const Offer   &present,
            const Outlook &outlook,
            const Offer   &rival,
            const Demand  &demand)
  {
    if (outlook.steps_needed > demand.steps_allowed &&
        demand.steps_allowed <= rival.steps(demand) + 10)
      return true;

    // An iteration on a model often speeds up, so it gets a part of its rival's
    // cost to do so. The longer it has taken, the less its forecast is trusted.
    const double patience = present.recipe.is_algebraic() ? 0.03 : 0.2;
    const double steps = rival.cost(demand) / (outlook.step * demand.n_solves);
    return outlook.steps_taken >= patience * steps &&
           outlook.steps_needed >
             std::max(steps - outlook.steps_taken, 0.3 * steps);
  }

  bool
  allows_fallback(const Options &options)
  {
    if (options.fallback != Toggle::automatic)
      return options.fallback == Toggle::on;
    return options.method == IterativeMethod::compression ||
           (options.method == IterativeMethod::automatic &&
            !has_schwarz_options(options));
  }

  bool
  is_direct_at_once(const Options &options, const ProblemSummary &problem)
  {
    constexpr GlobalIndex most_unknowns = 6500;
    return options.n_subdomains == 1 ||
           (options.n_subdomains == 0 && !problem.has_user_subdomains &&
            options.allow_direct_solve &&
            options.method != IterativeMethod::compression &&
            problem.n_unknowns <= most_unknowns);
  }

  bool
  is_low_frequency_maxwell(const ProblemSummary &problem)
  {
    return problem.dim == 3 && problem.equation == Equation::maxwell &&
           problem.static_share > 0.2;
  }

  bool
  splits_well(const ProblemSummary &problem)
  {
    return problem.comes_by_cells ||
           (is_low_frequency_maxwell(problem) &&
            problem.hanging_share < some) ||
           (problem.turned_share < some && problem.hanging_share < some &&
            (problem.is_cartesian || problem.equation == Equation::helmholtz));
  }

  bool
  has_room_for_factors(const ProblemSummary &problem, const double bytes)
  {
    constexpr double least_bytes_per_entry = 130;
    return least_bytes_per_entry * problem.n_entries <= bytes;
  }

  bool
  starts_with_waves(const Options        &options,
                    const ProblemSummary &problem,
                    const double          bytes)
  {
    if (!problem.has_wave_model ||
        options.method == IterativeMethod::compression ||
        (is_direct_at_once(options, problem) && !problem.has_user_subdomains))
      return false;
    if (options.method != IterativeMethod::automatic ||
        has_schwarz_options(options) || options.balancing.threshold ||
        options.n_subdomains > 0 || problem.has_user_subdomains ||
        problem.has_user_impedance || !has_room_for_factors(problem, bytes))
      return true;

    // At low frequency the whole matrix would need exact factors in double
    // precision, whose cost grows with the square of its size.
    constexpr GlobalIndex most_for_exact_factors = 100000;
    if (is_low_frequency_maxwell(problem) && splits_well(problem) &&
        problem.thinness <= 3 && problem.n_unknowns > most_for_exact_factors)
      return true;

    // Thin domains have small separators, and so cheap factors.
    const bool is_scalar =
      problem.equation == Equation::helmholtz && problem.n_polarizations == 1;
    if (problem.thinness > 3 || problem.stretched_share > some)
      return false;
    if (is_scalar)
      return !is_beyond_schwarz(problem);
    return problem.dim == 3 && problem.equation != Equation::helmholtz &&
           problem.is_cartesian && splits_well(problem);
  }

  bool
  cell_matrices_may_pay(const Options        &options,
                        const ProblemSummary &problem,
                        const double          poorly_split_share)
  {
    constexpr double any_room = std::numeric_limits<double>::infinity();
    ProblemSummary   by_cells = problem;
    by_cells.comes_by_cells   = true;
    return poorly_split_share > some ||
           (starts_with_waves(options, by_cells, any_room) &&
            !starts_with_waves(options, problem, any_room));
  }

  Method
  better_wave_method(const Options &options, const ProblemSummary &problem)
  {
    if (options.method == IterativeMethod::balancing)
      return Method::balancing;
    if (options.method == IterativeMethod::schwarz ||
        has_schwarz_options(options) || problem.has_user_impedance)
      return Method::schwarz;
    return is_beyond_schwarz(problem) ? Method::balancing : Method::schwarz;
  }

  DirectSolver
  choose_direct_solver(const Options &options, const ProblemSummary &problem)
  {
    // gosm's own factorisation works on one rank. For a small problem on a few
    // ranks it is faster than MUMPS, and repeats itself to the bit.
    if (options.local.solver != DirectSolver::automatic)
      return options.local.solver;
    const bool is_spread = problem.n_ranks > 4 ||
                           (problem.n_ranks > 1 && problem.n_unknowns > 300000);
    return has_mumps() && is_spread ? DirectSolver::mumps :
                                      DirectSolver::multifrontal;
  }
} // namespace gosm::internal
