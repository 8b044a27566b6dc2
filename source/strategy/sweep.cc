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
            x = residual;
            factors.solve(x.view());
            system.multiply(image, x.view());
            Vectors rest = residual;
            for (Index c = 0; c < rest.cols(); ++c)
              add_scaled(n, -1., image.column(c), rest.column(c));
            projection.correct(x.view(), rest.view());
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
    credit = iterative_cost = 0;
  }

  void
  Sweep::adopt(std::unique_ptr<GlobalFactors> &factors) noexcept
  {
    std::swap(factors, nearby_factors);
    has_factors = true;
  }

  void
  Sweep::free_factors()
  {
    nearby_factors->clear();
    has_factors = false;
  }

  std::vector<Attempt>
  Sweep::improve(Refinement         &refinement,
                 const SplitSystem  &system,
                 const Vectors      &b,
                 const MemoryBudget &budget)
  {
    const std::size_t bytes =
      2 * sizeof(Complex) * system.layout.n_local() * solutions.size();
    if (solutions.size() == 0 || refinement.ending() ||
        comm.any(!budget.fits(bytes)))
      return {};

    const Projection projection(system, solutions.basis());
    refinement.offer(projection.solve(b));
    std::vector<Attempt> attempts = {
      {Method::earlier_solutions,
       Precision::double_precision,
       1,
       1,
       refinement.ending().value_or(Ending::stalled)}};
    if (refinement.ending() || !has_factors ||
        (system.is_transposed && !is_symmetric(system)))
      return attempts;

    NearbyInverse      inverse(system, *nearby_factors, projection, budget);
    const unsigned int first_step = refinement.n_steps;
    const Ending       ending =
      refinement
        .improve(inverse,
                 {[](const Outlook &) { return true; }, [] { return false; }})
        .ending;
    attempts.push_back({Method::earlier_factors,
                        nearby_factors->precision(),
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
    // A projection takes twice as much again, and half stays for the method.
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
