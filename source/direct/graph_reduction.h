#ifndef GOSM_DIRECT_GRAPH_REDUCTION_H
#define GOSM_DIRECT_GRAPH_REDUCTION_H

#include <base/types.h>

namespace gosm::internal
{
  /** The vertices that a dissection needs to see, and those that it does not.
   */
  struct GraphReduction
  {
    explicit GraphReduction(const Ragged<Index> &graph);

    std::vector<Index> isolated;
    /** They have so many neighbours that they would be in every separator. */
    std::vector<Index> hubs;
    /** Each stands for about equally many vertices with the same neighbours. */
    std::vector<Index> leaders;
    /** The vertex after each one in its group, or no_index. */
    std::vector<Index> follower;
  };
} // namespace gosm::internal

#endif
