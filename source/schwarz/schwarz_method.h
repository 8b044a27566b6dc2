#ifndef GOSM_SCHWARZ_SCHWARZ_METHOD_H
#define GOSM_SCHWARZ_SCHWARZ_METHOD_H

#include <krylov/method.h>
#include <schwarz/defect_preconditioner.h>
#include <schwarz/richardson.h>
#include <schwarz/subdomain_models.h>

namespace gosm::internal
{
  /**
   * The generalized optimized Schwarz method: it owns the operators, and its
   * equation is that the defect of the traces vanishes. Everything is
   * collective.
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
    reduce(Vectors &defects, Vectors &load) override;

    void
    apply(Vectors &product, const Vectors &traces) override;

    void
    precondition(Vectors &traces, const Vectors &defects) override
    {
      preconditioner->vmult(traces, defects);
    }

    void
    expand(Vectors &x, const Vectors &traces, const Vectors &load) override
    {
      local_problems.solve(x, traces, load);
    }

    /** By Richardson's iteration, if the settings ask for it. */
    bool
    solve_alone(Vectors           &traces,
                const Vectors     &defects,
                const StepMonitor &monitor) override;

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


    const Communicator &comm;
    SchwarzSettings     settings;
    const MemoryBudget &budget;
    GlobalFactors      &coarse_factors;
    double              condition_estimate = 1;

    /** For the transpose of the present matrix. */
    std::unique_ptr<CoarseSpace>        other_coarse;
    std::vector<double>                 flux_weights;
    std::optional<DefectPreconditioner> preconditioner;
    Vectors                             q;
    Vectors                             u;
    Vectors                             y;
  };
} // namespace gosm::internal

#endif
