#include <sweep/projection.h>
#include <sweep/sweep.h>
#include <whole/whole_method.h>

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
    class NearbyEquation final : public BalancedEquation
    {
    public:
      /** The @p factors are in the units of the @p balance. */
      NearbyEquation(const System     &system,
                     const Balance    &balance,
                     GlobalFactors    &factors,
                     const Projection &projection)
        : BalancedEquation(system, balance)
        , factors(factors)
        , projection(projection)
      {}

      void
      precondition(Vectors &q, const Vectors &y) override
      {
        Vectors residual = y;
        unscale_rows(residual.view(), balance.of_rows(system).scales);
        x.resize(system.layout.n_local(), y.cols());
        const View<Complex> owned = x.view().row_range(0, y.rows());
        copy(owned, y.view());
        factors.set_transposed(system.is_transposed);
        factors.solve(owned);
        scale_rows(owned, balance.of_columns(system).scales);
        projection.correct(x, residual.view());
        unscale_rows(owned, balance.of_columns(system).scales);
        copy(q.view(), owned);
      }

      std::size_t
      factor_bytes() const override
      {
        return factors.bytes();
      }

    private:
      GlobalFactors    &factors;
      const Projection &projection;
      Vectors           x;
    };
  } // namespace

  void
  Sweep::clear()
  {
    free_factors();
    solutions = {};
    worst_rows.clear();
    savings = iterative_cost = 0;
  }

  void
  Sweep::adopt(GlobalFactors                 &factors,
               std::shared_ptr<const Balance> balance) noexcept
  {
    nearby_factors.swap(factors);
    nearby_balance = std::move(balance);
  }

  void
  Sweep::free_factors()
  {
    nearby_factors.clear();
    nearby_balance.reset();
  }

  std::vector<Attempt>
  Sweep::improve(Refinement         &refinement,
                 const System       &system,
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
    if (refinement.ending() || !nearby_balance)
      return attempts;

    NearbyEquation equation(
      system, *nearby_balance, nearby_factors, projection);
    GmresDriver  driver(equation, comm, IterationOptions(), budget);
    Alternatives new_factors;
    new_factors.is_cheaper         = [](double, double) { return true; };
    new_factors.has_more_precision = [] { return false; };
    const unsigned int first_step  = refinement.n_steps;
    const Ending       ending = refinement.improve(driver, new_factors).ending;
    attempts.push_back({Method::earlier_factors,
                        nearby_factors.precision(),
                        1,
                        refinement.n_steps - first_step,
                        ending});
    if (ending == Ending::converged)
      savings += iterative_cost;
    if (attempts.back().steps > most_nearby_steps)
      free_factors();
    return attempts;
  }

  void
  Sweep::remember(const System       &system,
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
