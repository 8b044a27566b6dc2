#ifndef GOSM_OPERATORS_DEFECT_H
#define GOSM_OPERATORS_DEFECT_H

#include <impedance/impedance.h>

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
    vmult(Block &y, const Block &q, const Block &u) const;

    /** Recover φ, D R φ and ψ from y. */
    void
    unpack(Block &phi, Block &spread_phi, Block &psi, const Block &y) const;

    void
    jump(Block &psi, const Block &u) const;

  private:
    const Impedance           &impedance;
    const Skeleton            &skeleton;
    const std::vector<double> &weights;
    const Complex              z;
    std::vector<double>        sigma;
    mutable Block              on_traces;
    mutable Block              on_skeleton;
  };
} // namespace gosm::internal

#endif
