#ifndef GOSM_STRATEGY_DIRECT_METHOD_H
#define GOSM_STRATEGY_DIRECT_METHOD_H

#include <direct/global_factors.h>
#include <krylov/approximate_inverse.h>
#include <splitting/split_system.h>

namespace gosm::internal
{
  /** The case of one subdomain: the whole matrix is factorised, over all ranks.
   */
  class DirectMethod final : public ApproximateInverse
  {
  public:
    /** Collective. The @p factors will hold the matrix. */
    DirectMethod(const SplitSystem        &system,
                 bool                      symmetric,
                 Complex                   scale,
                 GlobalFactors            &factors,
                 const LocalSolverOptions &options,
                 const MemoryBudget       &budget);

    void
    correct(Vectors           &correction,
            Vectors           &residual,
            const StepMonitor &monitor) override;

    Precision
    precision() const override
    {
      return arithmetic;
    }

    bool
    raise_precision() override
    {
      return false;
    }

    void
    report(Statistics &statistics) override;

  private:
    const Layout   &layout;
    const Complex   inverse_scale;
    GlobalFactors  &factors;
    const Precision arithmetic;
  };
} // namespace gosm::internal

#endif
