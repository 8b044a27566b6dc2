#include <settings.h>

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

  double
  exchange_epsilon(const double condition, const unsigned int n_steps)
  {
    const double root = std::sqrt(condition);
    return 2 * std::pow((root - 1) / (root + 1), n_steps);
  }

  ExchangeOptions
  Settings::with_preconditioner(ExchangeOptions options) const
  {
    if (options.preconditioner == ExchangePreconditioner::automatic)
      options.preconditioner = n_layers > 0 ?
                                 ExchangePreconditioner::neumann_neumann :
                                 ExchangePreconditioner::relaxation;
    return options;
  }

  ExchangeOptions
  Settings::with_step_cap(ExchangeOptions options,
                          const double    condition,
                          const bool      sides_are_equal) const
  {
    // Where neighbouring impedances differ, as on graded meshes, a larger error
    // in the exchange costs many outer steps.
    const double epsilon =
      sides_are_equal && iteration.method == OuterIteration::flexible_gmres ?
        2 :
        0.02;
    constexpr unsigned int most_steps = 20;
    unsigned int k = iteration.method == OuterIteration::richardson ? 8 : 2;
    while (exchange_epsilon(condition, k) > epsilon && k < most_steps)
      ++k;
    options.max_steps =
      options.max_steps.value_or(options.tolerance > 0 ? 0 : k);
    return with_preconditioner(options);
  }

  Settings::Settings(const Options        &options,
                     const ProblemSummary &problem,
                     const GlobalIndex     n_subdomains)
    : impedance_kind(options.impedance.kind)
    , iteration(options.iteration)
    , local(options.local)
  {
    const bool is_richardson = iteration.method == OuterIteration::richardson;
    n_layers =
      impedance_kind == ImpedanceKind::layer ? options.impedance.n_layers : 0;
    exchange = with_preconditioner(options.exchange);

    has_coarse_space = !is_richardson && options.coarse.enabled != Toggle::off;
    phase            = options.impedance.phase.value_or(
      is_richardson ? 0. : best_phase(problem, has_coarse_space));
    modes.bound    = options.coarse.bound.value_or(best_coarse_bound(problem));
    modes.at_least = problem.n_polarizations * (problem.dim == 2 ? 5 : 9);
    modes.largest_share = problem.dim == 2 ? 0.5 : 0.25;

    if (local.solver == DirectSolver::automatic)
      local.solver = has_mumps() ? DirectSolver::mumps : DirectSolver::umfpack;
    may_raise_precision = local.precision == Precision::automatic;
    if (local.precision == Precision::automatic)
      local.precision = local.solver == DirectSolver::mumps &&
                            has_coarse_space && n_subdomains > 1 ?
                          Precision::single_precision :
                          Precision::double_precision;
    orders_by_planes =
      n_layers == 0 && (problem.dim == 2 || problem.is_cartesian);
  }
} // namespace gosm::internal
