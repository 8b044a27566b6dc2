#ifndef GOSM_SCHWARZ_SCHWARZ_METHOD_H
#define GOSM_SCHWARZ_SCHWARZ_METHOD_H

#include <krylov/approximate_inverse.h>
#include <krylov/flexible_gmres.h>
#include <schwarz/defect_preconditioner.h>
#include <schwarz/richardson.h>
#include <schwarz/schwarz_settings.h>
#include <schwarz/surface.h>

namespace gosm::internal
{
  /**
   * The generalized optimized Schwarz method: it owns the operators, and runs
   * the outer iteration on them. The set-up is the constructor and then the
   * next two functions, in this order. Everything is collective.
   */
  class SchwarzMethod final : public ApproximateInverse
  {
  public:
    /** Assemble the impedances, and order the unknowns where cells can tell
     * how. */
    SchwarzMethod(const SplitSystem     &system,
                  Decomposition         &decomposition,
                  Scaling                scaling,
                  const MeshTables      &mesh,
                  CellForms             &forms,
                  const UserForms       &user,
                  const SchwarzSettings &settings,
                  const MemoryBudget    &budget);

    void
    factorize();

    /** The @p factors will hold the coarse matrix, if the settings ask for one.
     */
    void
    build_coarse_space(GlobalFactors &factors);

    void
    correct(Vectors           &correction,
            Vectors           &residual,
            const StepMonitor &monitor) override;

    Precision
    precision() const override
    {
      return settings.local.precision;
    }

    bool
    raise_precision() override;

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
    Decomposition &decomposition;
    const Complex  z;
    const Scaling  scaling;
    /** The partition of unity D, in proportion to the coefficient. */
    const std::vector<double>  weights;
    Impedance                  impedance;
    LocalProblems              local_problems;
    std::optional<Exchange>    exchange;
    std::optional<Defect>      defect;
    std::optional<CoarseSpace> coarse;

  private:
    /** Run @p action; if a single-precision factor is singular, again in
     * double. */
    template <typename Action>
    void
    with_fallback(const Action &action);

    void
    factorize_local_problems();

    void
    factorize_coarse_problem();

    const SplitSystem         &system;
    const Communicator        &comm;
    SchwarzSettings            settings;
    const MemoryBudget        &budget;
    std::vector<SurfacePencil> pencils;
    GlobalFactors             *coarse_factors     = nullptr;
    double                     condition_estimate = 1;

    std::vector<double>                 flux_weights;
    std::optional<DefectPreconditioner> preconditioner;
    FlexibleGmres                       gmres;
    Vectors                             q;
    Vectors                             u;
    Vectors                             y;
  };
} // namespace gosm::internal

#endif
