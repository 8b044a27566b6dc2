#ifndef GOSM_DECOMPOSITION_FETCH_AHEAD_H
#define GOSM_DECOMPOSITION_FETCH_AHEAD_H

#include <base/types.h>

namespace gosm::internal
{
  /**
   * Ask for the list of a later cell of the @p cells, in a loop that has come
   * to the element @p cell. Mesh generators number cells with no regard to
   * their place, so a subdomain's lie far apart, and each would wait for the
   * memory.
   */
  template <typename T>
  [[gnu::always_inline]] inline void
  fetch_ahead(const Ragged<T>          &lists,
              const std::vector<Index> &cells,
              const Index              &cell)
  {
    constexpr int distance = 8;
    if (&cells.back() - &cell < 2 * distance)
      return;
    __builtin_prefetch(&lists.start[(&cell)[2 * distance]]);
    __builtin_prefetch(lists[(&cell)[distance]].first);
  }

  /** The same for a table with one item for each cell. */
  template <typename T>
  [[gnu::always_inline]] inline void
  fetch_ahead(const std::vector<T>     &table,
              const std::vector<Index> &cells,
              const Index              &cell)
  {
    if (constexpr int distance = 8; &cells.back() - &cell >= distance)
      __builtin_prefetch(&table[(&cell)[distance]]);
  }
} // namespace gosm::internal

#endif
