#include <policy/costs.h>
#include <schwarz/exchange.h>
#include <schwarz/recipe.h>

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
     * longer than it is wide, so it has the same waves at a lower bound. A
     * solid with such a surface also has slow waves along its edges and ridges.
     */
    double
    best_coarse_bound(const ProblemSummary &problem)
    {
      if (problem.equation == Equation::maxwell)
        return 1.3;
      const bool is_ragged = problem.dim == 3 && !problem.is_cartesian;
      if (is_ragged && problem.equation == Equation::elasticity)
        return 2.2;
      if (is_ragged && problem.n_unknowns > 100000)
        return 1.1;
      return problem.n_unknowns > 200000 ? 1.2 : 1.3;
    }

    /**
     * Between boxes in a regular grid, the modes of faces take as few steps as
     * those of subdomains. Between other shapes their errors add up along a
     * wave's way, so that the steps grow without bound. A lattice has such
     * shapes only along the ranks' borders, which cost up to ten steps.
     */
    bool
    are_faces_better(const ProblemSummary &problem,
                     const Arrangement     arrangement)
    {
      const bool suits_equation = problem.dim == 3 ?
                                    problem.equation != Equation::maxwell :
                                    problem.equation == Equation::helmholtz;
      return suits_equation && problem.is_cartesian &&
             arrangement != Arrangement::irregular &&
             problem.n_unknowns >
               (arrangement == Arrangement::grid ? 200000 : 600000);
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

  } // namespace

  GlobalIndex
  schwarz_subdomains_of_rank(const ProblemSummary &problem)
  {
    const double n = static_cast<double>(problem.n_unknowns) /
                     best_subdomain_size(problem) /
                     static_cast<double>(problem.n_ranks);
    return problem.is_cartesian ? nearest_grid_count(n) : std::llround(n);
  }

  std::vector<Offer>
  schwarz_offers(const Options &options, const ProblemSummary &problem)
  {
    // Where its model does not fit, it takes many times the steps. In a PML it
    // takes up to twice as many.
    const bool is_scalar =
      problem.equation == Equation::helmholtz && problem.n_polarizations == 1;
    const bool suits = better_wave_method({}, problem) == Method::schwarz &&
                       problem.thinness < 3 &&
                       (is_scalar || (problem.is_cartesian &&
                                      problem.equation != Equation::helmholtz));
    const double unit = problem.n_entries * (problem.is_cartesian ? 1 : 1.5);

    std::vector<Offer> offers;
    for (const Precision precision :
         {choose_precision(options), Precision::double_precision})
      if (offers.empty() || (precision != offers[0].recipe.precision &&
                             allows(options, precision)))
        offers.push_back(
          {{Method::schwarz, precision},
           offers.empty() ? Strength::model : Strength::model_in_double,
           1800 * unit * costs::words_of(precision),
           70 * unit * costs::words_of(precision),
           (suits ? 2.5 : 60) * (1 + 2 * problem.turned_share),
           70 * unit * costs::words_of(precision)});
    return offers;
  }

  SchwarzSettings
  schwarz_settings(const Options        &options,
                   const ProblemSummary &problem,
                   const Arrangement     arrangement)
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
         are_faces_better(problem, arrangement)))
      s.face_modes = ModeSelection{
        options.coarse.bound.value_or(problem.dim == 2 ? 1.6 : 1.3),
        problem.n_polarizations * 3,
        s.modes.largest_share};

    if (s.local.solver == DirectSolver::automatic)
      s.local.solver = DirectSolver::multifrontal;
    s.local.precision = choose_precision(options);
    s.coarse_solver   = choose_direct_solver(options, problem);
    return s;
  }
} // namespace gosm::internal
