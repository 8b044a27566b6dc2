#ifndef GOSM_SCHWARZ_DEFECT_PRECONDITIONER_H
#define GOSM_SCHWARZ_DEFECT_PRECONDITIONER_H

#include <coarse/coarse_space.h>
#include <schwarz/defect.h>
#include <schwarz/exchange.h>

namespace gosm::internal
{
  /**
   * Turns a defect into a correction of the incoming traces:
   *
   *     one level   C y = z T ψ + T R PCG_k(0, φ - z RᵀT ψ)
   *     two levels  d + C (y - F d),     for the coarse correction d.
   *
   * With an exact exchange, C y is half the residual of the skeleton equation.
   * Starting the CG from zero here is the same as starting the paper's from the
   * average of the current traces, so the exchange is always recycled.
   *
   * With a surface impedance, the residual of the CG is then shared among the
   * subdomains in proportion to the diagonal of T. Between two equal impedances
   * that is exact, however few the steps.
   */
  class DefectPreconditioner
  {
  public:
    /** @p coarse may be null; so may @p weights, the shares of that residual.
     */
    DefectPreconditioner(const Impedance           &impedance,
                         const std::vector<double> *weights,
                         const Defect              &defect,
                         Exchange                  &exchange,
                         const CoarseSpace         *coarse,
                         const Complex              z)
      : impedance(impedance)
      , skeleton(impedance.skeleton)
      , weights(weights)
      , defect(defect)
      , exchange(exchange)
      , coarse(coarse)
      , z(z)
    {}

    /** Collective. */
    void
    vmult(Vectors &q, const Vectors &y);

  private:
    const Impedance           &impedance;
    const Skeleton            &skeleton;
    const std::vector<double> *weights;
    const Defect              &defect;
    Exchange                  &exchange;
    const CoarseSpace         *coarse;
    const Complex              z;

    Vectors                 phi;
    Vectors                 psi;
    CoarseSpace::Correction correction;
    Vectors                 p;
    Vectors                 scratch;
  };
} // namespace gosm::internal

#endif
