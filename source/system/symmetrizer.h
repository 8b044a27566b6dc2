#ifndef GOSM_SYSTEM_SYMMETRIZER_H
#define GOSM_SYSTEM_SYMMETRIZER_H

#include <system/whole_system.h>

namespace gosm::internal
{
  /**
   * Factors s of the rows for which s A is symmetric, if there are any. They
   * undo any scaling of the rows and the columns of a symmetric matrix.
   */
  struct Symmetrizer
  {
    /** For a symmetric matrix. */
    Symmetrizer() = default;

    /** Collective. */
    explicit Symmetrizer(const WholeSystem &system);

    /** For the owned unknowns; empty if they are all one. */
    std::vector<Complex> factors;
    /** If not, they only even out differences of several orders of magnitude.
     */
    bool is_exact = true;
  };
} // namespace gosm::internal

#endif
