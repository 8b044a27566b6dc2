#ifndef GOSM_DIRECT_EQUILIBRATION_H
#define GOSM_DIRECT_EQUILIBRATION_H

#include <direct/sparse_factors.h>

namespace gosm::internal
{
  /**
   * Powers of two that bring the largest entry of each row and column near one,
   * so that pivots can be compared. A symmetric matrix stays symmetric.
   */
  struct Equilibration
  {
    Equilibration() = default;

    /** Refuses entries that are not finite; @p name is the matrix's. */
    Equilibration(const Triplets &matrix, const char *name);

    bool
    is_uniform() const
    {
      return rows.empty();
    }

    /** The factor of all entries. */
    double common = 1;
    /** Further factors, unless the rows and columns are of one size already. */
    std::vector<double> rows;
    std::vector<double> columns;
  };

  /** A power of two near 1 / @p size; one for zero. */
  double
  inverse_power_of_two(double size);
} // namespace gosm::internal

#endif
