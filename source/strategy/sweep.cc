#include <krylov/flexible_gmres.h>
#include <strategy/projection.h>
#include <strategy/sweep.h>

namespace gosm::internal
{
  namespace
  {
    /** Beyond this many steps, new factors soon repay themselves. */
    constexpr unsigned int most_nearby_steps = 12;

    /**
     * GMRES on the factors of a nearby matrix. The resonances between the two
     * matrices would each cost a step, but the earlier solutions contain them.
     */
    class NearbyInverse final : public ApproximateInverse
    {
    public:
      NearbyInverse(const SplitSystem  &system,
                    GlobalFactors      &factors,
                    const Projection   &projection,
                    const MemoryBudget &budget)
        : system(system)
        , factors(factors)
        , projection(projection)
        , gmres(system.layout.communicator(), IterationOptions(), budget, false)
      {}

      void
      vmult(Vectors           &dst,
            Vectors           &src,
            const StepMonitor &monitor,
            const Start        start) override
      {
        const Index n = system.layout.n_owned();
        Vectors     image;
        Vectors     solution;
        gmres.solve(
          [&](Vectors &product, const Vectors &x) {
            system.multiply(image, x.view());
            copy(product.view(), image.view());
          },
          [&](Vectors &x, const Vectors &residual) {
            image.resize(system.layout.n_local(), x.cols());
            copy(image.view().row_range(0, n), residual.view());
            factors.solve(image.view().row_range(0, n));
            projection.correct(image, residual.view());
            copy(x.view(), image.view());
          },
          solution,
          Vectors(src.view().row_range(0, n)),
          monitor,
          start);
        dst.reinit(system.layout.n_local(), src.cols());
        copy(dst.view().row_range(0, n), solution.view());
      }

      double
      attainable_reduction() const override
      {
        return 1e-11;
      }

    private:
      const SplitSystem &system;
      GlobalFactors     &factors;
      const Projection  &projection;
      FlexibleGmres      gmres;
    };
  } // namespace

  void
  Sweep::clear()
  {
    free_factors();
    solutions = {};
    worst_rows.clear();
    credit = iterative_cost = 0;
  }

  void
  Sweep::adopt(GlobalFactors &factors) noexcept
  {
    nearby_factors.swap(factors);
    has_factors = true;
  }

  void
  Sweep::free_factors()
  {
    nearby_factors.clear();
    has_factors = false;
  }

  std::vector<Attempt>
  Sweep::improve(Refinement         &refinement,
                 const SplitSystem  &system,
                 const Vectors      &b,
                 const MemoryBudget &budget)
  {
    if (solutions.size() == 0 || refinement.ending())
      return {};

    // Rows that are spread evenly see waves, and the others what is local.
    const Layout            &layout = system.layout;
    std::vector<GlobalIndex> rows   = largest_rows(layout, b);
    rows.insert(rows.end(), worst_rows.begin(), worst_rows.end());
    for (Index i = 0; i < 12 * solutions.size() + 32; ++i)
      rows.push_back(
        static_cast<GlobalIndex>(std::fmod(i * 0.6180339887498949, 1.) *
                                 static_cast<double>(layout.n_global())));
    const Projection projection(system, solutions.basis(), std::move(rows));
    Vectors          x = projection.solve(b);
    refinement.offer(x);
    if (!refinement.ending())
      {
        Vectors residual;
        system.residual(residual, x, b);
        std::vector<GlobalIndex> newest = largest_rows(layout, residual);
        newest.insert(newest.end(), worst_rows.begin(), worst_rows.end());
        newest.resize(
          std::min<std::size_t>(newest.size(), 4 * solutions.size()));
        comm.agree();
        worst_rows = std::move(newest);
      }
    std::vector<Attempt> attempts = {
      {Method::earlier_solutions,
       Precision::double_precision,
       1,
       1,
       refinement.ending().value_or(Ending::stalled)}};
    if (refinement.ending() || !has_factors ||
        (system.is_transposed && !is_symmetric(system)))
      return attempts;

    NearbyInverse      inverse(system, nearby_factors, projection, budget);
    const unsigned int first_step = refinement.n_steps;
    const Ending       ending =
      refinement
        .improve(inverse,
                 {[](const Outlook &) { return true; }, [] { return false; }})
        .ending;
    attempts.push_back({Method::earlier_factors,
                        nearby_factors.precision(),
                        1,
                        refinement.n_steps - first_step,
                        ending});
    if (ending == Ending::converged)
      credit += iterative_cost;
    if (attempts.back().steps > most_nearby_steps)
      free_factors();
    return attempts;
  }

  void
  Sweep::remember(const SplitSystem  &system,
                  const Vectors      &x,
                  const SweepOptions &options,
                  const MemoryBudget &budget)
  {
    // The basis is copied as it grows, and half stays for the method.
    const double vector_bytes =
      sizeof(Complex) * std::max<double>(system.layout.n_local(), 1);
    const double fitting =
      (static_cast<double>(budget.available()) / vector_bytes + n_vectors()) /
      6;
    solutions.add(system,
                  x,
                  static_cast<Index>(-comm.max(
                    -std::min<double>(fitting, options.max_vectors))));
  }
} // namespace gosm::internal
