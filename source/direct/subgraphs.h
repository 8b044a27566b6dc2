#ifndef GOSM_DIRECT_SUBGRAPHS_H
#define GOSM_DIRECT_SUBGRAPHS_H

#include <direct/dense_kernels.h>

namespace gosm::internal
{
  /** Works on parts of one graph, at a cost that depends on the part alone. */
  class Subgraphs
  {
  public:
    explicit Subgraphs(const Ragged<Index> &graph);

    struct Subgraph
    {
      Ragged<Index> graph;
      /** The vertices of each connected component. */
      std::vector<Interval> components;
    };

    /**
     * Sort the @p part breadth first, which keeps neighbours close in memory,
     * and return its graph in that order.
     */
    Subgraph
    extract(Span<Index> part);

    /**
     * Sort a small @p part by minimum degree. Its neighbours outside count
     * too, as they are eliminated later.
     */
    void
    order_leaf(Span<Index> part);

  private:
    /** Returns the words in a row. */
    std::size_t
    fill_rows(Span<Index> part);

    const Ragged<Index> &graph;
    /** Each vertex's place in the list, and no_index between calls. */
    std::vector<Index> number;
    std::vector<Index> list;

    /** A row of a leaf as it fills in, with a bit for each vertex in the list.
     */
    struct Row
    {
      Index          vertex;
      Index          size;
      std::uint64_t *bits;
    };

    std::vector<Row>           rows;
    std::vector<std::uint64_t> bits;
    /** The vertices that the current step eliminates. */
    std::vector<std::uint64_t> gone;
  };
} // namespace gosm::internal

#endif
