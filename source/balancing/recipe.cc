#include <balancing/recipe.h>
#include <policy/costs.h>
#include <system/softness.h>

namespace gosm::internal
{
  namespace
  {
    /** Whether no wave fits into the domain. A thin solid has slower ones. */
    bool
    is_quasistatic(const ProblemSummary &problem)
    {
      return problem.n_wavelengths < 1 &&
             problem.equation != Equation::elasticity;
    }

    /** By the wavenumbers, or by the matrix if those are a conductor's. */
    bool
    has_soft_gradients(const ProblemSummary &problem, const double softness)
    {
      return is_low_frequency_maxwell(problem) ||
             (problem.equation == Equation::maxwell && is_too_soft(softness));
    }

    /**
     * For each unknown, the dense blocks cost in proportion to a subdomain's
     * size, and the coarse factors in proportion to the number of subdomains.
     */
    double
    balancing_subdomain_size(const ProblemSummary &problem)
    {
      const double root   = std::sqrt(static_cast<double>(problem.n_unknowns));
      const double factor = !is_quasistatic(problem)              ? 2.5 :
                            problem.equation == Equation::maxwell ? 2 :
                                                                    1.2;
      return problem.dim == 2 ? 3000 : factor * std::clamp(root, 360., 2000.);
    }

    /**
     * Errors in the coarse problem add up along a wave's way. In 2D a few modes
     * more make them far smaller.
     */
    double
    best_threshold(const ProblemSummary &problem, const double softness)
    {
      if (problem.dim == 2)
        return 0.01;
      // Such meshes are graded, and their faces have many modes just above one.
      if (has_soft_gradients(problem, softness))
        return 2;
      if (is_quasistatic(problem))
        return 1;
      return 0.1;
    }

  } // namespace

  GlobalIndex
  balancing_subdomains_of_rank(const ProblemSummary &problem)
  {
    return std::llround(static_cast<double>(problem.n_unknowns) /
                        balancing_subdomain_size(problem) /
                        static_cast<double>(problem.n_ranks));
  }

  bool
  suits_balancing(const Decomposition &decomposition,
                  const MemoryBudget  &budget)
  {
    // The dense blocks cost the cube of a subdomain's traces.
    constexpr Index most_traces = 4000;
    std::size_t     largest     = 0;
    std::size_t     squares     = 0;
    for (const Subdomain &subdomain : decomposition.subdomains)
      {
        largest = std::max<std::size_t>(largest, subdomain.n_traces);
        squares += std::size_t(subdomain.n_traces) * subdomain.n_traces;
      }
    return !decomposition.skeleton->communicator().any(
      largest > most_traces ||
      !budget.fits(sizeof(SingleComplex) *
                   (3 * squares / 2 + 3 * largest * largest * n_threads())));
  }

  std::vector<Offer>
  balancing_offers(const Options        &options,
                   const ProblemSummary &problem,
                   const double          softness)
  {
    // Its steps depend on little but whether it has the subdomains' own
    // matrices.
    const bool suits =
      splits_well(problem) &&
      (problem.equation != Equation::helmholtz || problem.n_polarizations == 1);
    // Without waves, ragged faces need few modes, but graded grids need many.
    const double unit =
      problem.n_entries * (has_soft_gradients(problem, softness) ? 1.3 :
                           problem.is_cartesian                  ? 1 :
                                                                   2.5);

    std::vector<Offer> offers;
    for (const Precision precision :
         {balancing_settings(options, problem, softness).coarse.precision,
          Precision::double_precision})
      if (offers.empty() || (precision != offers[0].recipe.precision &&
                             allows(options, precision)))
        offers.push_back(
          {{Method::balancing, precision},
           offers.empty() ? Strength::model : Strength::model_in_double,
           (3000 + 1500 * costs::words_of(precision)) * unit,
           (80 + 40 * costs::words_of(precision)) * unit,
           suits ? 2.5 : 40,
           (70 + 40 * costs::words_of(precision)) * unit});
    return offers;
  }

  BalancingSettings
  balancing_settings(const Options        &options,
                     const ProblemSummary &problem,
                     const double          softness)
  {
    BalancingSettings s;
    s.threshold =
      options.balancing.threshold.value_or(best_threshold(problem, softness));
    // Without a mass term, gradients would have only rounding errors for their
    // energy. A larger shift would hide the mass of air, and with it its field.
    if (problem.equation == Equation::maxwell)
      s.shift = 256 * std::numeric_limits<double>::epsilon();
    s.interiors = s.coarse = options.local;
    if (s.interiors.solver == DirectSolver::automatic)
      s.interiors.solver = DirectSolver::multifrontal;
    s.coarse.solver = choose_direct_solver(options, problem);
    if (options.local.precision == Precision::automatic)
      {
        s.interiors.precision = Precision::double_precision;
        s.coarse.precision    = options.local.solver == DirectSolver::umfpack ||
                                 problem.dim == 2 ||
                                 problem.fine_share > 0.01 ||
                                 has_soft_gradients(problem, softness) ?
                                  Precision::double_precision :
                                  Precision::single_precision;
      }
    return s;
  }
} // namespace gosm::internal
