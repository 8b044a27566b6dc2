#ifndef GOSM_ACOUSTICS_SOLUTION_H
#define GOSM_ACOUSTICS_SOLUTION_H

#include <acoustics/solve/solvers.h>

namespace acoustics
{
  /**
   * The fields of all excitations, at the problem's present frequency. They are
   * kept as combinations of the columns of a basis, since most results need
   * only a few of their values.
   *
   * The solvers see a port as an absorbing wall, which is right for the plane
   * wave. With the integrals U of the modes, the true matrix has U D Uᴴ more.
   * Woodbury's formula adds that here, from the solutions for U.
   */
  class Solution
  {
  public:
    /** The columns of @p basis times @p weights solve for the @p loads.
     * Collective. */
    Solution(const Problem &problem,
             const Loads   &loads,
             const Matrix  &basis,
             const Matrix  &weights,
             const Inverse &inverse);

    /** One entry of the field of an excitation. */
    Complex
    value(unsigned int dof, std::size_t excitation) const;

    /** All of it, with its ghost values. Collective. */
    const Field &
    field(std::size_t excitation) const;

    /** What has solved. */
    const Inverse &inverse;
    /** For each mode of a port. */
    std::vector<PortMode::Wave> waves;
    /** The amplitude that leaves in each mode, if one comes in with
     * amplitude 1. */
    Matrix responses;
    /** The amplitudes of the modes in each excitation. */
    Matrix incoming;
    Matrix outgoing;

  private:
    const Problem                       &problem;
    const Loads                         &loads;
    const Matrix                        &basis;
    Matrix                               coefficients;
    mutable std::map<std::size_t, Field> fields;
  };
} // namespace acoustics

#endif
