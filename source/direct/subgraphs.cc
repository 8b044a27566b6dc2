#include <direct/subgraphs.h>

namespace gosm::internal
{
  namespace
  {
    std::uint64_t
    bit_for(const Index k)
    {
      return std::uint64_t(1) << (k % 64);
    }

    /** Without a processor's own instruction, the compiler's is a call. */
    Index
    count_bits(std::uint64_t word)
    {
      constexpr std::uint64_t all = ~std::uint64_t(0);
      word -= (word >> 1) & (all / 3);
      word = (word & (all / 5)) + ((word >> 2) & (all / 5));
      return Index((((word + (word >> 4)) & (all / 17)) * (all / 255)) >> 56);
    }
  } // namespace

  Subgraphs::Subgraphs(const Ragged<Index> &graph)
    : graph(graph)
    , number(graph.size(), no_index)
  {}

  Subgraphs::Subgraph
  Subgraphs::extract(const Span<Index> part)
  {
    constexpr Index waiting = no_index - 1;
    std::size_t     n_edges = 0;
    for (const Index v : part)
      {
        number[v] = waiting;
        n_edges += graph[v].size();
      }
    Subgraph own;
    own.graph.start.reserve(part.size() + 1);
    own.graph.items.resize(n_edges);
    Index *const edges = own.graph.items.data();
    n_edges            = 0;
    list.resize(part.size());
    Index count = 0;
    for (const Index seed : part)
      if (number[seed] == waiting)
        {
          const Index first = count;
          list[count]       = seed;
          number[seed]      = count++;
          for (Index i = first; i < count; ++i)
            {
              for (const Index u : graph[list[i]])
                {
                  Index k = number[u];
                  if (k == waiting)
                    {
                      list[count] = u;
                      number[u] = k = count++;
                    }
                  edges[n_edges] = k;
                  n_edges += k != no_index;
                }
              own.graph.start.push_back(n_edges);
            }
          own.components.push_back({first, count});
        }
    own.graph.items.resize(n_edges);
    for (Index i = 0; i < count; ++i)
      number[part[i] = list[i]] = no_index;
    return own;
  }

  /** List the part and then its neighbours, and mark each row's entries. */
  std::size_t
  Subgraphs::fill_rows(const Span<Index> part)
  {
    std::size_t n_edges = 0;
    for (Index i = 0; i < part.size(); ++i)
      {
        number[part[i]] = i;
        n_edges += graph[part[i]].size();
      }
    list.resize(std::max(list.size(), part.size() + n_edges + 1));
    std::copy(part.begin(), part.end(), list.begin());
    Index count = part.size();
    for (const Index v : part)
      for (const Index u : graph[v])
        {
          const Index k = std::min(number[u], count);
          list[count]   = u;
          number[u]     = k;
          count += k == count;
        }

    const std::size_t width = (count + 63) / 64;
    bits.assign(part.size() * width, 0);
    rows.resize(part.size());
    for (Index i = 0; i < part.size(); ++i)
      {
        std::uint64_t *const own = &bits[i * width];
        rows[i]                  = {i, graph[part[i]].size() + 1, own};
        own[i / 64]              = bit_for(i);
        for (const Index u : graph[part[i]])
          own[number[u] / 64] |= bit_for(number[u]);
      }
    for (Index i = 0; i < count; ++i)
      number[list[i]] = no_index;
    return width;
  }

  void
  Subgraphs::order_leaf(const Span<Index> part)
  {
    const Index       n     = part.size();
    const std::size_t width = fill_rows(part);
    for (Index done = 0; done < n;)
      {
        std::iter_swap(rows.begin() + done,
                       std::min_element(rows.begin() + done,
                                        rows.end(),
                                        [](const Row &a, const Row &b) {
                                          return a.size < b.size;
                                        }));
        const Row pivot = rows[done];
        // Rows with no entry beyond the pivot's are eliminated along with it.
        gone.assign(width, 0);
        Index n_touched = done;
        for (Index i = done; i < n; ++i)
          if (const Index k = rows[i].vertex; pivot.bits[k / 64] & bit_for(k))
            {
              std::uint64_t beyond = 0;
              for (std::size_t w = 0; w < width; ++w)
                beyond |= rows[i].bits[w] & ~pivot.bits[w];
              std::swap(rows[i], rows[n_touched]);
              if (beyond == 0)
                {
                  gone[k / 64] |= bit_for(k);
                  part[done] = list[k];
                  std::swap(rows[n_touched], rows[done++]);
                }
              ++n_touched;
            }
        for (Index i = done; i < n_touched; ++i)
          {
            Row &row = rows[i];
            row.size = 0;
            for (std::size_t w = 0; w < width; ++w)
              row.size += count_bits(
                row.bits[w] = (row.bits[w] | pivot.bits[w]) & ~gone[w]);
          }
      }
  }
} // namespace gosm::internal
