#include <strategy/resorts.h>

namespace gosm::internal
{
  namespace
  {
    // The unit of cost is a multiply-add inside a single-precision matrix
    // product. These are what other work takes in that unit, by the benchmark.
    constexpr double per_streamed_byte = 0.7;
    /** The vector operations and the exchange of one step. */
    constexpr double per_skeleton_unknown = 4000;
    /** Collecting, ordering and analysing. */
    constexpr double per_matrix_entry = 900;
    /** Fresh memory, assembly into the fronts, and a few substitutions. */
    constexpr double per_factor_entry = 110;
    /** A Schwarz set-up and a brisk solve, in steps. */
    constexpr double steps_of_a_fresh_start = 70;

    /** GMRES on single-precision factors of the whole matrix takes fewer. */
    constexpr double most_direct_steps = 15;
    /** Below this, compression costs more than it saves. */
    constexpr double fewest_entries_to_compress = 3e7;

    double
    operations_of_step(const Statistics &now, const unsigned int n_columns)
    {
      // Further columns share the stream of the factors.
      return per_streamed_byte * static_cast<double>(now.bytes_per_step) *
               (0.8 + 0.2 * n_columns) +
             per_skeleton_unknown *
               static_cast<double>(now.n_skeleton_unknowns) * n_columns;
    }

    /** Eight subdomains in one at most, and several remain. */
    unsigned int
    most_merges(const Decomposition &decomposition)
    {
      const GlobalIndex n_ranks = decomposition.offsets.size() - 1;
      const GlobalIndex fewest  = std::max<GlobalIndex>(n_ranks, 2);
      unsigned int      n       = 0;
      while (n < 3 && decomposition.offsets.back() >> (n + 1) >= fewest)
        ++n;
      return n;
    }

    GlobalIndex
    largest_surface(const SplitSystem &system)
    {
      GlobalIndex most = 0;
      for (const Subdomain &subdomain : system.decomposition.subdomains)
        most = std::max<GlobalIndex>(most, subdomain.n_traces);
      return system.layout.communicator().max(most);
    }

    double
    words_of(const Precision precision)
    {
      return precision == Precision::single_precision ? 1 : 2;
    }
  } // namespace

  Resorts::Resorts(const SplitSystem    &system,
                   const Options        &options,
                   const ProblemSummary &problem,
                   const bool            is_direct)
    : system(system)
    , options(options)
    , problem(problem)
    , is_direct(is_direct)
    , most_traces(largest_surface(system))
  {}

  const DirectCost &
  Resorts::direct_cost()
  {
    if (!forecast)
      forecast = forecast_direct_cost(system);
    return *forecast;
  }

  Plan
  Resorts::first() const
  {
    if (!is_direct &&
        choose_method(options, problem, most_traces) == Method::balancing)
      return plain_balancing();
    if (!is_direct)
      return {
        Method::schwarz, choose_precision(options), DirectSolver::automatic, 0};
    return {Method::direct,
            allows(Precision::double_precision) ? Precision::double_precision :
                                                  Precision::single_precision,
            choose_direct_solver(options, problem),
            0};
  }

  Plan
  Resorts::direct_plan(const Precision precision)
  {
    return {
      Method::direct, precision, choose_direct_solver(options, problem), 0};
  }

  Plan
  Resorts::plain_balancing() const
  {
    return {Method::balancing,
            choose_balancing(options, problem).coarse.precision,
            DirectSolver::automatic,
            0};
  }

  Plan
  Resorts::balancing_plan(const Plan &plan) const
  {
    Plan next = plain_balancing();
    // Nothing tells whether the plain one has lacked digits or modes.
    if (plan.method == Method::balancing ||
        ending_of(next).value_or(Ending::out_of_memory) !=
          Ending::out_of_memory)
      {
        next.precision   = allows(Precision::double_precision) ?
                             Precision::double_precision :
                             next.precision;
        next.is_thorough = changes_method() && !options.balancing.threshold;
      }
    return next;
  }

  std::vector<Plan>
  Resorts::schwarz_plans(const Plan &plan) const
  {
    const auto has_joined = [&](const Plan &tried) {
      return tried.n_merges > 0 && ending_of(tried) != Ending::out_of_memory;
    };
    if (has_joined(plan) ||
        std::any_of(left.begin(), left.end(), [&](const auto &entry) {
          return has_joined(entry.first);
        }))
      return {};
    // Balancing's subdomains are about a quarter of the best size.
    const bool has_surface_traces =
      options.impedance.kind != ImpedanceKind::layer &&
      !options.impedance.include_physical_boundary;
    const unsigned int most =
      !has_surface_traces ?
        0 :
        std::min(most_merges(system.decomposition),
                 first().method == Method::balancing ? 2U : 3U);
    std::vector<Plan> plans;
    for (unsigned int fewer = 0; fewer <= most; ++fewer)
      if (fewer < most || plan.method != Method::schwarz)
        plans.push_back({Method::schwarz,
                         choose_precision(options),
                         DirectSolver::automatic,
                         most - fewer});
    return plans;
  }

  std::vector<Plan>
  Resorts::direct_plans(const Plan &plan, const bool prefers_double)
  {
    if (!options.allow_direct_solve)
      return {};
    const Plan in_single  = direct_plan(Precision::single_precision);
    const Plan in_double  = direct_plan(Precision::double_precision);
    const bool may_choose = options.local.solver == DirectSolver::automatic;
    const bool has_single =
      allows(in_single.precision) && in_single.solver != DirectSolver::umfpack;
    const bool may_use_mumps =
      has_mumps() && (may_choose || in_single.solver == DirectSolver::mumps);

    std::vector<Plan> plans;
    if (has_single && plan.method != Method::direct)
      {
        plans.push_back(in_single);
        // Compressed, MUMPS is faster than itself, and leaner than any.
        if (may_use_mumps)
          plans.insert(in_single.solver == DirectSolver::mumps &&
                           direct_cost().factor_entries >
                             fewest_entries_to_compress ?
                         plans.begin() :
                         plans.end(),
                       {Method::direct_low_rank,
                        in_single.precision,
                        DirectSolver::mumps,
                        0});
      }
    if (allows(in_double.precision) &&
        (plan.method != Method::direct ||
         plan.precision == Precision::single_precision))
      plans.insert(prefers_double ? plans.begin() : plans.end(), in_double);
    // The libraries choose their pivots more freely, and MUMPS uses all ranks.
    if (may_choose && allows(in_double.precision) &&
        (is_hopeless() || (has_mumps() && problem.n_ranks > 1)))
      plans.push_back(
        {Method::direct,
         in_double.precision,
         has_mumps() ? DirectSolver::mumps : DirectSolver::umfpack,
         0});
    return plans;
  }

  std::vector<Plan>
  Resorts::after(const Plan    &plan,
                 const Verdict &verdict,
                 const double   steps_allowed)
  {
    std::vector<Plan> plans;
    if (changes_method())
      {
        // A growing residual points to a matrix beyond single precision.
        plans = direct_plans(plan,
                             verdict.ending == Ending::diverged ||
                               steps_allowed < most_direct_steps);
        // Less precision does not help where double precision has failed.
        if (is_hopeless())
          plans.erase(std::remove_if(plans.begin(),
                                     plans.end(),
                                     [](const Plan &next) {
                                       return next.precision ==
                                              Precision::single_precision;
                                     }),
                      plans.end());
        else if (!is_direct)
          for (const Plan &next : schwarz_plans(plan))
            plans.push_back(next);
      }

    if (const Plan next = balancing_plan(plan);
        !is_direct && !is_hopeless() &&
        !options.impedance.include_physical_boundary &&
        (changes_method() || plan.method == Method::balancing))
      {
        // A direct solve is surer, so it may cost more.
        const auto is_better = [&](const Plan &other) {
          return other.is_direct() &&
                 (steps_allowed < Progress::brisk_steps ||
                  direct_operations(other) < 1.5 * balancing_operations(next));
        };
        plans.insert(std::find_if(plans.begin(),
                                  plans.end(),
                                  [&](const Plan &other) {
                                    return other.method == Method::schwarz ||
                                           !is_better(plans.front());
                                  }),
                     next);
      }

    if (plan.method == Method::schwarz && verdict.lacks_precision &&
        allows(Precision::double_precision))
      {
        const Plan in_double{
          plan.method, Precision::double_precision, plan.solver, plan.n_merges};
        const bool is_direct_cheap =
          changes_method() && options.allow_direct_solve &&
          direct_cost().operations <
            4 * per_matrix_entry * direct_cost().matrix_entries;
        plans.insert(is_direct_cheap ? plans.end() : plans.begin(), in_double);
      }

    const auto is_out = [&](const Plan &next) {
      return next == plan || ending_of(next).has_value();
    };
    plans.erase(std::remove_if(plans.begin(), plans.end(), is_out),
                plans.end());
    return plans;
  }

  std::optional<Ending>
  Resorts::ending_of(const Plan &plan) const
  {
    for (auto entry = left.rbegin(); entry != left.rend(); ++entry)
      if (entry->first == plan)
        return entry->second;
    return std::nullopt;
  }

  bool
  Resorts::is_hopeless() const
  {
    return std::any_of(left.begin(), left.end(), [](const auto &entry) {
      return entry.first.method == Method::direct &&
             entry.first.precision == Precision::double_precision &&
             entry.second != Ending::out_of_memory;
    });
  }

  std::optional<Plan>
  Resorts::way_back(const Plan &plan) const
  {
    if (!changes_method() || is_hopeless())
      return std::nullopt;
    for (const auto &[earlier, ending] : left)
      if (!(earlier == plan) && ending_of(earlier) == Ending::too_slow)
        return earlier;
    return ending_of(first()) || first() == plan ? std::nullopt :
                                                   std::optional(first());
  }

  std::vector<Plan>
  Resorts::direct_resorts(const Plan &plan)
  {
    std::vector<Plan> plans;
    if (changes_method() && !is_hopeless())
      for (const Plan &next : direct_plans(plan, false))
        if (!(next == plan) &&
            ending_of(next).value_or(Ending::out_of_memory) ==
              Ending::out_of_memory)
          plans.push_back(next);
    return plans;
  }

  void
  Resorts::start_solve()
  {
    const auto depends_on_rhs = [](const std::pair<Plan, Ending> &entry) {
      return entry.second != Ending::out_of_memory &&
             entry.second != Ending::broke_down;
    };
    left.erase(std::remove_if(left.begin(), left.end(), depends_on_rhs),
               left.end());
  }

  void
  Resorts::leave(const Plan &plan, const Ending ending)
  {
    left.emplace_back(plan, ending);
  }

  double
  Resorts::bytes_of(const Plan &plan, const Statistics &now)
  {
    // Factors grow with the cube root of a subdomain's size in 3D.
    if (plan.method == Method::schwarz)
      return static_cast<double>(now.factor_memory) * words_of(plan.precision) /
             words_of(now.precision) *
             (now.method == Method::schwarz ?
                std::pow(problem.dim == 2 ? 1.1 : 1.35, plan.n_merges) :
                0);

    if (plan.method == Method::balancing)
      return (plan.is_thorough ? 1.3 : 1) *
             (sizeof(Complex) * direct_cost().interior_entries +
              8 * words_of(plan.precision) * direct_cost().squared_traces);

    const double entry_bytes = words_of(plan.precision) * sizeof(SingleComplex);
    const double compression =
      plan.method == Method::direct_low_rank ? 0.6 : 1.;
    // The fronts come on top of the factors.
    return 1.4 * compression * entry_bytes * direct_cost().factor_entries +
           (entry_bytes + 2 * sizeof(int)) * direct_cost().matrix_entries;
  }

  double
  Resorts::operations_of(const Plan &plan, const Statistics &now)
  {
    if (plan.method == Method::schwarz)
      return steps_of_a_fresh_start * operations_of_step(now, 1) *
             std::pow(1.6, plan.n_merges);
    return plan.is_direct() ? direct_operations(plan) :
                              balancing_operations(plan);
  }

  double
  Resorts::operations_of_solve(const Statistics  &now,
                               const unsigned int n_steps)
  {
    constexpr double steps_of_a_set_up = 50;
    return (steps_of_a_set_up + n_steps) * operations_of_step(now, 1);
  }

  std::optional<Plan>
  Resorts::investment()
  {
    const Plan plan = direct_plan(Precision::single_precision);
    if (is_direct || !changes_method() || !options.allow_direct_solve ||
        options.n_subdomains > 0 || !allows(plan.precision) ||
        plan.solver == DirectSolver::umfpack || ending_of(plan))
      return std::nullopt;
    return plan;
  }

  bool
  Resorts::pays_for_sources(const Plan       &plan,
                            const Statistics &now,
                            const Index       n_sources)
  {
    // Fewer never repay it by much, and should not wait for the forecast.
    constexpr Index fewest_sources = 16;
    if (n_sources < fewest_sources)
      return false;
    // Three substitutions, each with its residual, against a brisk iteration.
    const double of_direct =
      (plan.solver == DirectSolver::multifrontal ?
         static_cast<double>(problem.n_ranks) :
         2) *
      (10 * direct_cost().factor_entries + 100 * direct_cost().matrix_entries);
    const double of_iteration = 20 * operations_of_step(now, 8) / 8;
    return direct_operations(plan) + n_sources * of_direct <
           0.8 * n_sources * of_iteration;
  }

  double
  Resorts::balancing_operations(const Plan &plan)
  {
    // The thorough one counts double, as it follows a balancing method that
    // tends to speed up.
    constexpr double  usual_steps = 20;
    const DirectCost &cost        = direct_cost();
    return 2 * per_matrix_entry * cost.matrix_entries +
           (plan.is_thorough ? 3 : 1.1) * words_of(plan.precision) *
             cost.cubed_traces +
           usual_steps * per_streamed_byte * bytes_of(plan, {});
  }

  double
  Resorts::direct_operations(const Plan &plan)
  {
    // MUMPS takes about twice as long; gosm's own leaves all ranks but one
    // idle.
    const double      slowness = plan.solver == DirectSolver::multifrontal ?
                                   static_cast<double>(problem.n_ranks) :
                                   (plan.solver == DirectSolver::mumps ? 2 : 6);
    const DirectCost &cost     = direct_cost();
    return slowness * (per_matrix_entry * cost.matrix_entries +
                       words_of(plan.precision) *
                         (per_factor_entry * cost.factor_entries +
                          (plan.method == Method::direct_low_rank ? 0.5 : 1.) *
                            cost.operations));
  }

  bool
  Resorts::is_cheaper(const Plan       &plan,
                      const Statistics &now,
                      const Outlook    &outlook)
  {
    const double reserve =
      !plan.is_direct() ? outlook.steps_taken * 4 : most_direct_steps + 5;
    if (outlook.steps_needed > outlook.steps_allowed &&
        outlook.steps_allowed <= reserve)
      return true;

    // GMRES often speeds up, so a method gets a fifth of its rival's cost to do
    // so. The longer it has taken, the less its forecast is trusted.
    const double rival =
      operations_of(plan, now) / operations_of_step(now, outlook.n_columns);
    return outlook.steps_taken >= 0.2 * rival &&
           outlook.steps_needed >
             std::max(rival - outlook.steps_taken, 0.3 * rival);
  }
} // namespace gosm::internal
