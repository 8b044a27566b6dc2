#ifndef GOSM_POLICY_COSTS_H
#define GOSM_POLICY_COSTS_H

#include <gosm/options.h>

namespace gosm::internal
{
  /**
   * The one model of costs. Its unit is a complex multiply-add inside a matrix
   * product in single precision. Nothing is counted in seconds, so that runs
   * repeat and all ranks decide alike. The numbers come from the benchmark.
   */
  namespace costs
  {
    /** Reading factors in a step. */
    inline constexpr double streamed_byte = 0.7;
    /** The vector operations and the exchange of one step. */
    inline constexpr double skeleton_unknown = 4000;
    /** A product with the matrix, and GMRES's work on the result. */
    inline constexpr double entry_in_product = 60;
    /** Collecting, ordering and analysing. */
    inline constexpr double entry_in_analysis = 1200;
    /** Fresh memory, and assembly into the fronts. */
    inline constexpr double factor_byte = 14;

    /** So many right-hand sides at once, in solves of one: they share the
     * stream of the factors. */
    inline double
    solves_for(const double n_columns)
    {
      return 0.8 + 0.2 * n_columns;
    }

    inline double
    words_of(const Precision precision)
    {
      return precision == Precision::single_precision ? 1 : 2;
    }
  } // namespace costs
} // namespace gosm::internal

#endif
