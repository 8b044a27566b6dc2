#ifndef GOSM_API_SWEEP_ORDER_H
#define GOSM_API_SWEEP_ORDER_H

#include <functional>
#include <vector>

namespace gosm::internal
{
  /**
   * Call @p visit once with the index of each of the @p wavenumbers: first the
   * ends of the band, and then the middle of the widest gap, again and again.
   * If @p visit returns true, because old solutions were forgotten, the band is
   * too wide, and its two halves are finished one after the other.
   */
  void
  visit_coarsely_first(const std::vector<double>              &wavenumbers,
                       const std::function<bool(std::size_t)> &visit);
} // namespace gosm::internal

#endif
