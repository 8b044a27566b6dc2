#ifndef GOSM_ACOUSTICS_SHELL_H
#define GOSM_ACOUSTICS_SHELL_H

#include <acoustics/fem/problem.h>

namespace acoustics
{
  /**
   * The last cells before the PML, or without one before the absorbing walls.
   * A function χ falls from 1 to 0 across them, and -∫ F·∇χ is the flux of a
   * field F that has no divergence. That is more accurate than an integral over
   * faces, where finite elements have their worst gradients.
   */
  class Shell
  {
  public:
    /** Collective. */
    explicit Shell(Problem &problem);

    /** At one of this rank's points. `outward` is -∇χ times the weight, and
     * `slope` is its product with ∇p. */
    struct Sample
    {
      Position     x;
      unsigned int cell;
      Position     outward;
      Complex      pressure;
      Complex      slope;
    };

    /** Of a @p field without the plane waves of its @p excitation. */
    std::vector<Sample>
    samples(const Field &field, const Excitation &excitation) const;

    /** The power that leaves. Collective. */
    double
    power(const std::vector<Sample> &samples) const;

    /** The unknowns at which χ is 0. */
    std::vector<bool> is_open;
    /** This rank's part. */
    std::vector<unsigned int> cells;

  private:
    Problem &problem;
  };
} // namespace acoustics

#endif
