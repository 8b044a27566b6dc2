#ifndef GOSM_SYSTEM_BALANCE_H
#define GOSM_SYSTEM_BALANCE_H

#include <system/symmetrizer.h>

namespace gosm::internal
{
  /**
   * The units in which a matrix is factorised, and its residuals are judged.
   * All vectors have the owned unknowns.
   */
  struct Balance
  {
    /** What one of A and Aᵀ is scaled by. */
    struct Side
    {
      /**
       * R, where the largest entries of R A C are near one and its diagonal is,
       * too, where it can be. R A C does not depend on how A was scaled. The
       * other side has C.
       */
      std::vector<Complex> scales;
      /** One over the largest entry of each row, with each field in units of
       * its own. */
      std::vector<double> row_weights;
    };

    /** Collective. The @p fields number the components of the unknowns, if
     * there are several. */
    Balance(const System                    &system,
            const Symmetrizer               &symmetrizer,
            const std::vector<std::uint8_t> &fields);

    const Side &
    of_rows(const System &system) const
    {
      return sides[system.is_transposed ? 1 : 0];
    }

    const Side &
    of_columns(const System &system) const
    {
      return sides[system.is_transposed ? 0 : 1];
    }

    std::array<Side, 2> sides;
    /** Whether R A C is, to about twelve digits. */
    bool is_symmetric;
    /** Rows that are all but diagonal, as a penalty makes them. */
    std::vector<System::Entry> dominant_diagonal;
  };
} // namespace gosm::internal

#endif
