#ifndef GOSM_SCHWARZ_DEFECT_H
#define GOSM_SCHWARZ_DEFECT_H

#include <schwarz/impedance.h>

namespace gosm::internal
{
  /**
   * How far incoming traces q and the traces u of the local solutions are from
   * the transmission conditions:
   *
   *     flux imbalance  φ = Rᵀ (q + i z T u)
   *     jump            ψ = -i (I - R RᵀD) u
   *     defect          y = D R φ + Σ ψ,       Σ = D diag(R Rᵀ a)
   *
   * Here a is the size of each trace's row in its subdomain's matrix, which
   * makes the norm of y a close estimate of the residual of the averaged
   * solution. Unlike the residual of the skeleton equation it has no L⁻¹ in it,
   * so it is exact whatever the exchange does. Everything is collective.
   */
  class Defect
  {
  public:
    Defect(const Impedance           &impedance,
           const std::vector<double> &weights,
           const std::vector<double> &row_size,
           Complex                    z);

    void
    vmult(Vectors &y, const Vectors &q, const Vectors &u) const;

    /** Recover φ, D R φ and ψ from y. */
    void
    unpack(Vectors       &phi,
           Vectors       &spread_phi,
           Vectors       &psi,
           const Vectors &y) const;

    void
    jump(Vectors &psi, const Vectors &u) const;

  private:
    const Impedance           &impedance;
    const Skeleton            &skeleton;
    const std::vector<double> &weights;
    const Complex              z;
    std::vector<double>        sigma;
    mutable Vectors            on_traces;
    mutable Vectors            on_skeleton;
  };
} // namespace gosm::internal

#endif
