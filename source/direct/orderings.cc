#include <base/fail.h>
#include <direct/orderings.h>
#include <metis.h>
#include <parallel/runtime.h>
#include <umfpack.h>

namespace gosm::internal
{
  namespace
  {
    /** The graph of the nodes that @p node_of gives the rows, counted from 1.
     */
    template <typename NodeOf>
    Ragged<Index>
    graph_of_nodes(const Triplets &matrix,
                   const Index     n_nodes,
                   const NodeOf   &node_of)
    {
      Ragged<Index> graph = group<Index>(n_nodes, [&](const auto &add) {
        std::pair<Index, Index> previous;
        for (std::size_t e = 0; e < matrix.rows.size(); ++e)
          if (const std::pair<Index, Index> edge(node_of(matrix.rows[e]),
                                                 node_of(matrix.columns[e]));
              edge.first != edge.second &&
              std::exchange(previous, edge) != edge)
            {
              add(edge.first, edge.second);
              add(edge.second, edge.first);
            }
      });

      std::vector<Index> last_seen_in(n_nodes, no_index);
      std::size_t        count = 0;
      for (Index i = 0; i < n_nodes; ++i)
        {
          const Span<const Index> with_repeats = graph[i];
          graph.start[i]                       = count;
          for (const Index k : with_repeats)
            {
              graph.items[count] = k;
              count += std::exchange(last_seen_in[k], i) != i;
            }
        }
      graph.start.back() = count;
      graph.items.resize(count);
      return graph;
    }

    std::vector<Index>
    natural_order(const Index size)
    {
      std::vector<Index> order(size);
      std::iota(order.begin(), order.end(), 0);
      return order;
    }

    void
    require_32_bit_indices(const Ragged<Index> &graph)
    {
      if (graph.items.size() > std::size_t(std::numeric_limits<int>::max()) / 2)
        fail(Cause::unsupported,
             "A matrix of ",
             graph.items.size(),
             " entries is too large to order. Use more subdomains.");
    }
  } // namespace

  Ragged<Index>
  graph_of(const Triplets &matrix)
  {
    return graph_of_nodes(
      matrix, matrix.size, [](const int row) { return Index(row - 1); });
  }

  std::vector<Index>
  order_by_metis(const Triplets &matrix)
  {
    const Ragged<Index> graph = graph_of(matrix);
    if (graph.items.empty())
      return natural_order(matrix.size);
    require_32_bit_indices(graph);

    auto               n = static_cast<idx_t>(matrix.size);
    std::vector<idx_t> start(graph.start.begin(), graph.start.end());
    std::vector<idx_t> neighbors(graph.items.begin(), graph.items.end());
    std::vector<idx_t> order(matrix.size);
    std::vector<idx_t> inverse(matrix.size);
    const MetisSection section;
    const int          status = METIS_NodeND(&n,
                                    start.data(),
                                    neighbors.data(),
                                    nullptr,
                                    nullptr,
                                    order.data(),
                                    inverse.data());
    if (status == METIS_ERROR_MEMORY)
      throw std::bad_alloc();
    if (status != METIS_OK)
      fail(Cause::library_failure,
           "METIS could not order a matrix (status ",
           status,
           "). Use more subdomains.");
    return {order.begin(), order.end()};
  }

  std::vector<Index>
  order_by_degrees(const Ragged<Index> &graph)
  {
    if (graph.items.empty())
      return natural_order(graph.size());
    require_32_bit_indices(graph);

    // AMD is part of every UMFPACK, whose header declares it.
    const std::vector<int> start(graph.start.begin(), graph.start.end());
    const std::vector<int> neighbors(graph.items.begin(), graph.items.end());
    std::vector<int>       order(graph.size());
    const int              status = amd_order(static_cast<int>(graph.size()),
                                 start.data(),
                                 neighbors.data(),
                                 order.data(),
                                 nullptr,
                                 nullptr);
    if (status == AMD_OUT_OF_MEMORY)
      throw std::bad_alloc();
    if (status != AMD_OK && status != AMD_OK_BUT_JUMBLED)
      fail(Cause::library_failure,
           "AMD could not order a matrix (status ",
           status,
           "). Use more subdomains.");
    return {order.begin(), order.end()};
  }

  std::vector<Index>
  order_by_degrees(const Triplets                 &matrix,
                   const std::vector<GlobalIndex> &block_starts)
  {
    if (block_starts.empty())
      return order_by_degrees(graph_of(matrix));

    std::vector<bool> is_start(matrix.size + 1, false);
    for (const GlobalIndex start : block_starts)
      is_start[std::min<GlobalIndex>(start, matrix.size)] = true;
    std::vector<Index> first;
    std::vector<Index> block_of(matrix.size);
    for (Index i = 0; i < matrix.size; ++i)
      {
        if (i == 0 || is_start[i])
          first.push_back(i);
        block_of[i] = static_cast<Index>(first.size() - 1);
      }
    const auto n_blocks = static_cast<Index>(first.size());
    first.push_back(matrix.size);

    std::vector<Index> order;
    for (const Index block : order_by_degrees(graph_of_nodes(
           matrix, n_blocks, [&](const int row) { return block_of[row - 1]; })))
      for (Index i = first[block]; i < first[block + 1]; ++i)
        order.push_back(i);
    return order;
  }
} // namespace gosm::internal
