#include <base/tune.h>
#include <settings.h>

namespace gosm::internal
{
  GlobalIndex
  choose_n_subdomains(const ProblemSummary &problem)
  {
    const double size = tune("SIZE", problem.dim == 2 ? 4000 : 4500);
    const double n    = static_cast<double>(problem.n_unknowns) / size;
    if (n < 1.5)
      return 1;
    return problem.n_ranks *
           std::max<GlobalIndex>(1, std::llround(n / problem.n_ranks));
  }

  ExchangeOptions
  Settings::complete(ExchangeOptions options) const
  {
    if (options.preconditioner == ExchangePreconditioner::automatic)
      options.preconditioner = n_layers > 0 ?
                                 ExchangePreconditioner::neumann_neumann :
                                 ExchangePreconditioner::relaxation;
    if (!options.max_steps)
      options.max_steps = options.tolerance > 0 ?
                            0 :
                            static_cast<unsigned>(tune(
                              "K",
                              iteration.method == OuterIteration::richardson ?
                                8 :
                                (n_layers > 0 ? 4 : 2)));
    return options;
  }

  Settings::Settings(const Options        &options,
                     const ProblemSummary &problem,
                     const GlobalIndex     n_subdomains)
    : impedance_kind(options.impedance.kind)
    , iteration(options.iteration)
    , local(options.local)
  {
    const bool is_richardson = iteration.method == OuterIteration::richardson;
    n_layers                 = options.impedance.kind == ImpedanceKind::layer ?
                                 options.impedance.n_layers :
                                 0;

    exchange = complete(options.exchange);

    has_coarse_space = !is_richardson && options.coarse.enabled != Toggle::off;
    // The phase damps evanescent waves. Maxwell's need the opposite sign in 2D,
    // and both signs at once in 3D.
    const double sign =
      problem.equation != Equation::maxwell ? 1 : (problem.dim == 2 ? -1 : 0);
    phase = options.impedance.phase.value_or(
      is_richardson ?
        0. :
        tune("PHASE",
             sign *
               (has_coarse_space ? (problem.dim == 2 ? 1.25 : 1.4) : 0.5)));
    modes.bound = options.coarse.bound.value_or(tune("BOUND", 1.3));
    modes.at_least =
      problem.n_polarizations * tune("LEAST", problem.dim == 2 ? 5 : 9);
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
      n_layers == 0 &&
      tune("PLANES", problem.dim == 2 || problem.is_cartesian) != 0;
  }
} // namespace gosm::internal
