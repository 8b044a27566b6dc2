#include <schwarz/exchange.h>
#include <strategy/settings.h>

// The constants come from the benchmark; doc/performance.md has the cost model.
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
      return problem.dim == 2 ? 4000 : 4500;
    }

    /**
     * The coarse factors grow faster than the problem, and steeply with the
     * bound. On large problems a step or two more is the cheaper, except for
     * Maxwell, where it would be ten.
     */
    double
    best_coarse_bound(const ProblemSummary &problem)
    {
      return problem.n_unknowns > 200000 &&
                 problem.equation != Equation::maxwell ?
               1.2 :
               1.3;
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

    ExchangeOptions
    with_preconditioner(ExchangeOptions options, const ImpedanceKind kind)
    {
      if (options.preconditioner == ExchangePreconditioner::automatic)
        options.preconditioner = kind == ImpedanceKind::layer ?
                                   ExchangePreconditioner::neumann_neumann :
                                   ExchangePreconditioner::relaxation;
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
      const double epsilon =
        sides_are_equal && method == OuterIteration::flexible_gmres ? 2 : 0.02;
      constexpr unsigned int most_steps = 20;
      unsigned int           k = method == OuterIteration::richardson ? 8 : 2;
      while (exchange_epsilon(condition, k) > epsilon && k < most_steps)
        ++k;
      options.max_steps =
        options.max_steps.value_or(options.tolerance > 0 ? 0 : k);
      return options;
    }

  } // namespace

  GlobalIndex
  choose_n_subdomains(const ProblemSummary &problem)
  {
    const double n =
      static_cast<double>(problem.n_unknowns) / best_subdomain_size(problem);
    if (n < 1.5)
      return 1;
    return problem.n_ranks *
           std::max<GlobalIndex>(
             1, std::llround(n / static_cast<double>(problem.n_ranks)));
  }


  SchwarzSettings
  choose_settings(const Options        &options,
                  const ProblemSummary &problem,
                  const GlobalIndex     n_subdomains)
  {
    const ImpedanceKind  kind          = options.impedance.kind;
    const OuterIteration method        = options.iteration.method;
    const bool           is_richardson = method == OuterIteration::richardson;

    SchwarzSettings s;
    s.impedance_kind = kind;
    s.iteration      = options.iteration;
    s.local          = options.local;
    s.n_layers = kind == ImpedanceKind::layer ? options.impedance.n_layers : 0;
    s.exchange = with_preconditioner(options.exchange, kind);
    s.with_step_cap = [=](const ExchangeOptions &exchange,
                          const double           condition,
                          const bool             sides_are_equal) {
      return with_step_cap(with_preconditioner(exchange, kind),
                           condition,
                           sides_are_equal,
                           method);
    };

    s.has_coarse_space =
      !is_richardson && options.coarse.enabled != Toggle::off;
    s.phase = options.impedance.phase.value_or(
      is_richardson ? 0. : best_phase(problem, s.has_coarse_space));
    s.modes.bound = options.coarse.bound.value_or(best_coarse_bound(problem));
    s.modes.at_least = problem.n_polarizations * (problem.dim == 2 ? 5 : 9);
    s.modes.largest_share = problem.dim == 2 ? 0.5 : 0.25;

    if (s.local.solver == DirectSolver::automatic)
      s.local.solver =
        has_mumps() ? DirectSolver::mumps : DirectSolver::umfpack;
    s.may_raise_precision = s.local.precision == Precision::automatic;
    if (s.local.precision == Precision::automatic)
      s.local.precision = s.local.solver == DirectSolver::mumps &&
                              s.has_coarse_space && n_subdomains > 1 ?
                            Precision::single_precision :
                            Precision::double_precision;
    s.orders_by_planes =
      s.n_layers == 0 && (problem.dim == 2 || problem.is_cartesian);
    return s;
  }
} // namespace gosm::internal
