#include <schwarz/exchange.h>
#include <strategy/settings.h>

#include <tuple>

// The constants come from the benchmark, which doc/performance.md describes.
namespace gosm::internal
{
  namespace
  {
    /**
     * Per unknown, the local factors cost more as subdomains grow, and the
     * coarse space less. The sum is flat within a factor of two around these
     * sizes, for all degrees and equations.
     */
    double
    best_subdomain_size(const ProblemSummary &problem)
    {
      return problem.dim == 2 ? 7000 : (problem.is_cartesian ? 4500 : 3500);
    }

    /** Whether no wave fits into the domain. A thin solid has slower ones. */
    bool
    is_quasistatic(const ProblemSummary &problem)
    {
      return problem.n_wavelengths < 1 &&
             problem.equation != Equation::elasticity;
    }

    /**
     * For each unknown, the dense blocks cost in proportion to a subdomain's
     * size, and the coarse factors in proportion to the number of subdomains.
     */
    double
    balancing_subdomain_size(const ProblemSummary &problem)
    {
      const double root = std::sqrt(static_cast<double>(problem.n_unknowns));
      return problem.dim == 2 ? 3000 :
                                std::clamp(root, 360., 2000.) *
                                  (is_quasistatic(problem) ? 1.2 : 2.5);
    }

    /**
     * Errors in the coarse problem add up along a wave's way. In 2D a few modes
     * more make them far smaller.
     */
    double
    best_threshold(const ProblemSummary &problem)
    {
      if (problem.dim == 2)
        return 0.01;
      if (is_quasistatic(problem))
        return 1;
      return 0.1;
    }

    /** Whether the impedance's model of the problem is a poor one. */
    bool
    is_beyond_schwarz(const ProblemSummary &problem)
    {
      constexpr double some         = 0.05;
      const bool       is_maxwell   = problem.equation == Equation::maxwell;
      const bool       is_stretched = problem.stretched_share > some;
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

    /**
     * The number 2ᵃ 3ᵇ, with b ≤ 2, that is closest to @p n. So many boxes form
     * a regular grid, which has a few patterns and no offset corners.
     */
    GlobalIndex
    nearest_grid_count(const double n)
    {
      double best = 1;
      for (const double odd : {1, 3, 9})
        if (const double count =
              odd * std::exp2(std::max(0., std::round(std::log2(n / odd))));
            std::abs(std::log(count / n)) < std::abs(std::log(best / n)))
          best = count;
      return std::llround(best);
    }

    /**
     * The coarse factors grow faster than the problem, and steeply with the
     * bound. On large problems a step or two more is the cheaper, except for
     * Maxwell, where it would be ten. A surface that is ragged by tetrahedra is
     * longer than it is wide, so it has the same waves at a lower bound.
     */
    double
    best_coarse_bound(const ProblemSummary &problem)
    {
      if (problem.equation == Equation::maxwell)
        return 1.3;
      if (problem.dim == 3 && !problem.is_cartesian &&
          problem.n_unknowns > 100000)
        return 1.1;
      return problem.n_unknowns > 200000 ? 1.2 : 1.3;
    }

    /**
     * Between boxes in a regular grid, the modes of faces take as few steps as
     * those of subdomains. Between other shapes their errors add up along a
     * wave's way, which only a very large coarse matrix outweighs.
     */
    bool
    are_faces_better(const ProblemSummary &problem, const bool is_grid)
    {
      return problem.dim == 3 && problem.is_cartesian &&
             problem.equation != Equation::maxwell &&
             problem.n_unknowns > (is_grid ? 200000 : 2000000);
    }

    /**
     * The phase damps evanescent waves at the cost of those that propagate,
     * which only a coarse space makes up for. Maxwell's evanescent waves need
     * the opposite sign in 2D, and both signs at once in 3D.
     */
    double
    best_phase(const ProblemSummary &problem, const bool has_coarse_space)
    {
      const double size =
        has_coarse_space ? (problem.dim == 2 ? 1.25 : 1.4) : 0.5;
      if (problem.equation == Equation::maxwell)
        return problem.dim == 2 ? -size : 0;
      return size;
    }

    /** Other problems gain little time from continuous wires. */
    ExchangePreconditioner
    best_preconditioner(const ProblemSummary &problem, const ImpedanceKind kind)
    {
      if (kind != ImpedanceKind::layer)
        return ExchangePreconditioner::relaxation;
      return problem.dim == 3 && problem.equation == Equation::maxwell ?
               ExchangePreconditioner::balancing :
               ExchangePreconditioner::neumann_neumann;
    }

    ExchangeOptions
    with_preconditioner(ExchangeOptions              options,
                        const ExchangePreconditioner best)
    {
      if (options.preconditioner == ExchangePreconditioner::automatic)
        options.preconditioner = best;
      return options;
    }

    ExchangeOptions
    with_step_cap(ExchangeOptions      options,
                  const double         condition,
                  const bool           sides_are_equal,
                  const OuterIteration method)
    {
      // Where neighbouring impedances differ, as on graded meshes, a larger
      // error in the exchange costs many outer steps.
      // So it does where cond(PL) is large, as for Maxwell on fine meshes.
      constexpr double large_condition = 100;
      const double epsilon = sides_are_equal && condition < large_condition &&
                                 method == OuterIteration::flexible_gmres ?
                               2 :
                               0.02;
      const unsigned int most_steps = condition < large_condition ? 20 : 60;
      unsigned int       k = method == OuterIteration::richardson ? 8 : 2;
      while (exchange_epsilon(condition, k) > epsilon && k < most_steps)
        ++k;
      options.max_steps =
        options.max_steps.value_or(options.tolerance > 0 ? 0 : k);
      return options;
    }
  } // namespace

  GlobalIndex
  choose_n_subdomains(const Options &options, const ProblemSummary &problem)
  {
    if (options.n_subdomains > 0)
      return options.n_subdomains;
    constexpr GlobalIndex most_for_direct_solve = 6500;
    if (options.allow_direct_solve &&
        problem.n_unknowns <= most_for_direct_solve)
      return 1;
    const bool is_schwarz =
      choose_method(options, problem, 0) == Method::schwarz;
    const double of_rank = static_cast<double>(problem.n_unknowns) /
                           (is_schwarz ? best_subdomain_size(problem) :
                                         balancing_subdomain_size(problem)) /
                           static_cast<double>(problem.n_ranks);
    const GlobalIndex rounded = problem.is_cartesian && is_schwarz ?
                                  nearest_grid_count(of_rank) :
                                  std::llround(of_rank);
    return std::max<GlobalIndex>(
      2, problem.n_ranks * std::max<GlobalIndex>(1, rounded));
  }


  Precision
  choose_precision(const Options &options)
  {
    if (options.local.precision != Precision::automatic)
      return options.local.precision;
    // One level takes so many steps that a second cycle would cost too much.
    const bool has_coarse_space =
      options.iteration.method != OuterIteration::richardson &&
      options.coarse.enabled != Toggle::off;
    return has_coarse_space && options.local.solver != DirectSolver::umfpack ?
             Precision::single_precision :
             Precision::double_precision;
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

  bool
  allows_fallback(const Options &options)
  {
    if (options.fallback != Toggle::automatic)
      return options.fallback == Toggle::on;
    return options.method == IterativeMethod::automatic &&
           !has_schwarz_options(options);
  }

  Method
  choose_method(const Options        &options,
                const ProblemSummary &problem,
                const GlobalIndex     most_traces)
  {
    if (options.method != IterativeMethod::automatic ||
        has_schwarz_options(options))
      return options.method == IterativeMethod::balancing ? Method::balancing :
                                                            Method::schwarz;
    // The dense blocks cost the cube of a subdomain's traces.
    if (problem.has_user_impedance || most_traces > 4000)
      return Method::schwarz;
    return is_beyond_schwarz(problem) ? Method::balancing : Method::schwarz;
  }

  BalancingSettings
  choose_balancing(const Options &options, const ProblemSummary &problem)
  {
    BalancingSettings s;
    s.threshold = options.balancing.threshold.value_or(best_threshold(problem));
    s.iteration = options.iteration;
    s.interiors = s.coarse = options.local;
    if (s.interiors.solver == DirectSolver::automatic)
      s.interiors.solver = DirectSolver::multifrontal;
    s.coarse.solver = choose_direct_solver(options, problem);
    if (options.local.precision == Precision::automatic)
      {
        s.interiors.precision = Precision::double_precision;
        s.coarse.precision    = options.local.solver == DirectSolver::umfpack ||
                                 problem.dim == 2 || problem.fine_share > 0.01 ?
                                  Precision::double_precision :
                                  Precision::single_precision;
      }
    return s;
  }

  SchwarzSettings
  choose_settings(const Options        &options,
                  const ProblemSummary &problem,
                  const bool            is_grid)
  {
    const ImpedanceKind  kind          = options.impedance.kind;
    const OuterIteration method        = options.iteration.method;
    const bool           is_richardson = method == OuterIteration::richardson;
    const ExchangePreconditioner best  = best_preconditioner(problem, kind);

    SchwarzSettings s;
    s.impedance_kind = kind;
    s.iteration      = options.iteration;
    s.local          = options.local;
    s.n_layers = kind == ImpedanceKind::layer ? options.impedance.n_layers : 0;
    s.exchange = with_preconditioner(options.exchange, best);
    s.with_step_cap = [=](const ExchangeOptions &exchange,
                          const double           condition,
                          const bool             sides_are_equal) {
      return with_step_cap(with_preconditioner(exchange, best),
                           condition,
                           sides_are_equal,
                           method);
    };

    s.has_coarse_space =
      !is_richardson && options.coarse.enabled != Toggle::off;
    s.phase = options.impedance.phase.value_or(
      is_richardson ? 0. : best_phase(problem, s.has_coarse_space));
    // An edge element's gradients have negative diagonals in any medium.
    s.phase_follows_matrix = !is_richardson && !options.impedance.phase &&
                             problem.equation != Equation::maxwell;
    s.modes.bound = options.coarse.bound.value_or(best_coarse_bound(problem));
    s.modes.at_least = problem.n_polarizations * (problem.dim == 2 ? 5 : 9);
    s.modes.largest_share = problem.dim == 2 ? 0.5 : 0.25;
    if (options.coarse.location == CoarseLocation::faces ||
        (options.coarse.location == CoarseLocation::automatic &&
         are_faces_better(problem, is_grid)))
      s.face_modes = ModeSelection{options.coarse.bound.value_or(1.3),
                                   problem.n_polarizations * 3,
                                   s.modes.largest_share};

    if (s.local.solver == DirectSolver::automatic)
      s.local.solver = DirectSolver::multifrontal;
    s.local.precision = choose_precision(options);
    s.coarse_solver   = choose_direct_solver(options, problem);
    return s;
  }
} // namespace gosm::internal
