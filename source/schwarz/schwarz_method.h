#ifndef GOSM_SCHWARZ_SCHWARZ_METHOD_H
#define GOSM_SCHWARZ_SCHWARZ_METHOD_H

#include <krylov/approximate_inverse.h>
#include <krylov/flexible_gmres.h>
#include <schwarz/defect_preconditioner.h>
#include <schwarz/richardson.h>
#include <schwarz/subdomain_models.h>

namespace gosm::internal
{
  /**
   * The generalized optimized Schwarz method: it owns the operators, and runs
   * the outer iteration on them. Everything is collective.
   */
  class SchwarzMethod final : public FactorizedMethod
  {
  public:
    /** The @p coarse_factors will hold the coarse matrix, if there is one. */
    SchwarzMethod(const SplitSystem                &system,
                  Decomposition                    &decomposition,
                  const SubdomainModels            &models,
                  const SchwarzSettings            &settings,
                  const MemoryBudget               &budget,
                  GlobalFactors                    &coarse_factors,
                  const std::function<void(Phase)> &end_phase);

    void
    vmult(Vectors           &dst,
          Vectors           &src,
          const StepMonitor &monitor,
          Start              start) override;

    double
    attainable_reduction() const override
    {
      return settings.local.precision == Precision::single_precision ? 1e-5 :
                                                                       1e-12;
    }

    std::size_t
    factor_bytes() const override
    {
      return local_problems.factor_bytes() + (coarse ? coarse->bytes() : 0) +
             (other_coarse ? other_coarse->bytes() : 0);
    }

    /** The coarse matrix of Aᵀ is not Eᵀ, so the first call sets it up. */
    void
    transpose() override;

    void
    report(Statistics &statistics) override;

    /**
     * Run Richardson's iteration for @p load, and give the monitor the relative
     * T⁻¹ distance of each iterate from the traces of the solution @p exact.
     */
    void
    study(const Vectors                     &exact,
          const Vectors                     &load,
          const ExchangeOptions             &options,
          const std::function<bool(double)> &monitor);

    /** The T⁻¹ norm of the first column. */
    double
    dual_norm(const Vectors &traces);


    // The operators are public for the tests of their identities.
    const SplitSystem     &system;
    const SubdomainModels &models;
    const Complex          z;
    /** The partition of unity D, in proportion to the coefficient. */
    const std::vector<double>    weights;
    Impedance                    impedance;
    LocalProblems                local_problems;
    std::optional<Exchange>      exchange;
    std::optional<Defect>        defect;
    std::unique_ptr<CoarseSpace> coarse;

  private:
    void
    set_up_exchange();

    void
    set_up_coarse_space(GlobalFactors &factors);

    void
    set_up_preconditioner();

    /** MUMPS cannot run in several threads. */
    unsigned int
    thread_limit() const;

    const Communicator &comm;
    SchwarzSettings     settings;
    const MemoryBudget &budget;
    GlobalFactors      &coarse_factors;
    double              condition_estimate = 1;

    /** For the transpose of the present matrix. */
    std::unique_ptr<CoarseSpace>        other_coarse;
    std::vector<double>                 flux_weights;
    std::optional<DefectPreconditioner> preconditioner;
    FlexibleGmres                       gmres;
    Vectors                             q;
    Vectors                             u;
    Vectors                             y;
  };
} // namespace gosm::internal

#endif
