#include <base/fail.h>
#include <direct/orderings.h>
#include <metis.h>
#include <parallel/runtime.h>
#include <parallel/threads.h>
#include <umfpack.h>

namespace gosm::internal
{
  namespace
  {
    void
    drop_repeats(Ragged<Index> &graph, const std::size_t n_runs)
    {
      const Index        n = graph.size();
      std::vector<Index> degree(n);
      parallel_for(n_runs, [&](const std::size_t run) {
        std::vector<Index> last_seen_in(n, no_index);
        for (auto i = Index(n * run / n_runs); i < n * (run + 1) / n_runs; ++i)
          {
            Index *const kept  = graph.items.data() + graph.start[i];
            Index        count = 0;
            for (const Index k : graph[i])
              {
                kept[count] = k;
                count += std::exchange(last_seen_in[k], i) != i;
              }
            degree[i] = count;
          }
      });

      std::size_t count = 0;
      for (Index i = 0; i < n; count += degree[i++])
        if (const std::size_t from = std::exchange(graph.start[i], count);
            from != count)
          std::copy(graph.items.data() + from,
                    graph.items.data() + from + degree[i],
                    graph.items.data() + count);
      graph.start.back() = count;
      graph.items.resize(count);
    }

    /** The graph of the nodes that @p node_of gives the rows, counted from 1.
     */
    template <typename NodeOf>
    Ragged<Index>
    graph_of_nodes(const Triplets &matrix,
                   const Index     n_nodes,
                   const NodeOf   &node_of)
    {
      // Each thread lists the edges of a run of entries behind those of the
      // runs before it, so the lists do not depend on the number of runs.
      const std::size_t n_entries = matrix.rows.size();
      const std::size_t n_runs    = std::clamp<std::size_t>(
        n_entries / (4 * std::size_t(n_nodes) + 100000), 1, n_threads());
      std::vector<std::vector<std::size_t>> next(
        n_runs, std::vector<std::size_t>(n_nodes));
      const auto for_each_edge = [&](const auto &add) {
        parallel_for(n_runs, [&](const Index run) {
          std::size_t *const      own  = next[run].data();
          const std::size_t       last = n_entries * (run + 1) / n_runs;
          std::pair<Index, Index> previous;
          for (std::size_t e = n_entries * run / n_runs; e < last; ++e)
            if (const std::pair<Index, Index> edge(node_of(matrix.rows[e]),
                                                   node_of(matrix.columns[e]));
                edge.first != edge.second &&
                std::exchange(previous, edge) != edge)
              {
                add(own[edge.first]++, edge.second);
                add(own[edge.second]++, edge.first);
              }
        });
      };
      for_each_edge([](std::size_t, Index) {});
      Ragged<Index> graph;
      graph.start.reserve(n_nodes + 1);
      std::size_t count = 0;
      for (Index i = 0; i < n_nodes; ++i)
        {
          for (std::vector<std::size_t> &own : next)
            own[i] = std::exchange(count, count + own[i]);
          graph.start.push_back(count);
        }
      graph.items.resize(count);
      for_each_edge([&](const std::size_t place, const Index k) {
        graph.items[place] = k;
      });
      drop_repeats(graph, n_runs);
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
