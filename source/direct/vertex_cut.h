#ifndef GOSM_DIRECT_VERTEX_CUT_H
#define GOSM_DIRECT_VERTEX_CUT_H

#include <base/types.h>

namespace gosm::internal
{
  /**
   * The fewest vertices that separate the sources in a band of a graph from its
   * sinks. Both may be cut themselves. Of the smallest cuts it is the one
   * nearest to the sinks.
   *
   * Disjoint paths are a matching of the vertices' exits with their own or
   * their neighbours' entrances, where a source has no entrance and a sink no
   * exit. A largest one is found by the push-relabel method.
   */
  class VertexCut
  {
  public:
    enum class Side : std::uint8_t
    {
      source,
      cut,
      sink
    };

    explicit VertexCut(const Ragged<Index> &graph);

    /** The @p band lists the sources first and the sinks last. */
    const std::vector<Side> &
    find(const std::vector<Index> &band, Index n_sources, Index first_sink);

  private:
    void
    push(Index exit);

    void
    measure_distances(const std::vector<Index> &band, Index first_sink);

    const Ragged<Index> &graph;
    // All of these are no_index outside of the band, and between calls.
    /** The exit that each entrance is matched with. */
    std::vector<Index> before;
    /** The reverse, until measure_distances() has reached the exit. */
    std::vector<Index> after;
    /** At most the steps from each entrance to a free one; no_index if none. */
    std::vector<Index> distance;

    /** The exits without a match, that may yet find one. */
    std::vector<Index> active;
    std::vector<Index> queue;
    std::vector<Side>  sides;
  };
} // namespace gosm::internal

#endif
