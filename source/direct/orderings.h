#ifndef GOSM_DIRECT_ORDERINGS_H
#define GOSM_DIRECT_ORDERINGS_H

#include <direct/sparse_factors.h>

// Each ordering lists the unknowns in their order of elimination, and looks at
// the pattern made symmetric.
namespace gosm::internal
{
  /** Each unknown's neighbours, once each and without itself. */
  Ragged<Index>
  graph_of(const Triplets &matrix);

  /** A nested dissection by METIS. */
  std::vector<Index>
  order_by_metis(const Triplets &matrix);

  /**
   * A nested dissection of a whole system, in threads, whose number does not
   * change the result. The @p graph is as from graph_of(). There is one of
   * @p points for each unknown, or none at all. Unknowns without neighbours
   * come first, and dense rows last. A tiny graph is ordered by degrees
   * instead.
   */
  std::vector<Index>
  order_by_dissection(const Ragged<Index>            &graph,
                      const std::vector<Coordinates> &points);

  /**
   * A quicker one, for subdomains, that starts from plane cuts, with one of @p
   * points for each unknown. It is re-entrant, and repeatable.
   */
  std::vector<Index>
  order_by_coordinates(const Triplets                 &matrix,
                       const std::vector<Coordinates> &points);

  /**
   * Approximate minimum degree, which is re-entrant and repeatable too. See
   * Structure for @p block_starts.
   */
  std::vector<Index>
  order_by_degrees(const Triplets                 &matrix,
                   const std::vector<GlobalIndex> &block_starts = {});

  std::vector<Index>
  order_by_degrees(const Ragged<Index> &graph);
} // namespace gosm::internal

#endif
