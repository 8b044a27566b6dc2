#ifndef GOSM_DIRECT_VERTEX_CUT_H
#define GOSM_DIRECT_VERTEX_CUT_H

#include <base/types.h>

namespace gosm::internal
{
  /**
   * The fewest vertices that separate the sources of a graph from its sinks,
   * found from a largest set of disjoint paths. Both may be cut themselves. Of
   * the smallest cuts it is the one nearest to the sources.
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

    /**
     * No edge may lead to a source. The search is fastest if each vertex lists
     * first the neighbours that lie towards the sinks.
     */
    void
    find(const Ragged<Index> &graph, Index n_sources, Index first_sink);

    Side
    side_of(const Index v) const
    {
      return left_in[v] == round                           ? Side::source :
             entered_in[v] == round || before[v] == origin ? Side::cut :
                                                             Side::sink;
    }

  private:
    bool
    add_path(const Ragged<Index> &graph, Index source, Index first_sink);

    static constexpr Index origin = no_index - 1;

    /** The vertex before each one on its path; no_index if it is on none. */
    std::vector<Index> before;
    /** The last round in which the search entered, and left, each vertex. */
    std::vector<Index> entered_in;
    std::vector<Index> left_in;
    Index              round = 0;

    struct Step
    {
      Index        from;
      Index        to;
      const Index *next_edge;
    };

    std::vector<Step> trail;
  };
} // namespace gosm::internal

#endif
