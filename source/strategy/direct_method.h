#ifndef GOSM_STRATEGY_DIRECT_METHOD_H
#define GOSM_STRATEGY_DIRECT_METHOD_H

#include <direct/global_factors.h>
#include <krylov/flexible_gmres.h>
#include <splitting/split_system.h>

namespace gosm::internal
{
  /**
   * The factors of the whole matrix. In double precision they are its inverse;
   * in single precision, compressed or not, they precondition GMRES.
   */
  class DirectMethod final : public FactorizedMethod
  {
  public:
    /** Collective. The @p factors will hold the matrix, divided by @p scale. */
    DirectMethod(const SplitSystem        &system,
                 Complex                   scale,
                 GlobalFactors            &factors,
                 const LocalSolverOptions &options,
                 double                    low_rank_tolerance,
                 const MemoryBudget       &budget);

    void
    vmult(Vectors           &dst,
          Vectors           &src,
          const StepMonitor &monitor,
          Start              start) override;

    double
    attainable_reduction() const override
    {
      return 1e-11;
    }

    void
    transpose() override
    {
      gmres.forget();
      factors.transpose();
    }

    std::size_t
    factor_bytes() const override
    {
      return factors.bytes();
    }

    void
    report(Statistics &statistics) override;

  private:
    /** Apply the factors. Both vectors may have ghost rows, or not. */
    void
    substitute(Vectors &dst, const Vectors &src);

    const SplitSystem &system;
    const Layout      &layout;
    const Complex      inverse_scale;
    GlobalFactors     &factors;
    const Precision    precision;
    FlexibleGmres      gmres;
  };
} // namespace gosm::internal

#endif
