#include <direct/graph_reduction.h>
#include <parallel/threads.h>

namespace gosm::internal
{
  namespace
  {
    /** The first vertex with the same neighbours, itself included, as each. */
    std::vector<Index>
    first_twins(const Ragged<Index> &graph)
    {
      // Should two sums agree by chance, the order is only a little worse.
      const auto scramble = [](const std::uint64_t v) {
        const std::uint64_t product = (v + 1) * 0x9e3779b97f4a7c15;
        return product * (product >> 32);
      };
      std::vector<std::uint64_t> sum(graph.size());
      for_each_entry(graph.size(), [&](const std::size_t v) {
        std::uint64_t own = scramble(v);
        for (const Index u : graph[v])
          own += scramble(u);
        sum[v] = own;
      });

      std::vector<Index> twin(graph.size());
      std::vector<Index> table(2 * twin.size(), no_index);
      for (Index v = 0; v < graph.size(); ++v)
        {
          std::size_t slot = sum[v] % table.size();
          while (table[slot] != no_index && sum[table[slot]] != sum[v])
            slot = (slot + 1) % table.size();
          twin[v] = table[slot] = std::min(table[slot], v);
        }
      return twin;
    }

    /** The members of a dense block are none: their neighbours are like them.
     */
    bool
    is_hub(const Ragged<Index> &graph, const Index v)
    {
      const std::size_t degree = graph[v].size();
      if (degree * degree < graph.size())
        return false;
      std::size_t around = 0;
      for (const Index u : graph[v])
        around += graph[u].size();
      return degree * degree > 5 * around;
    }
  } // namespace

  GraphReduction::GraphReduction(const Ragged<Index> &graph)
    : follower(graph.size(), no_index)
  {
    const std::vector<Index> twin = first_twins(graph);
    std::vector<Index>       n_twins(graph.size(), 0);
    std::vector<Index>       others;
    for (Index v = 0; v < graph.size(); ++v)
      (graph[v].size() == 0 ? isolated :
       is_hub(graph, v)     ? hubs :
                              others)
        .push_back(v);
    for (const Index v : others)
      ++n_twins[twin[v]];

    // The cuts count vertices, so larger sets than the median form several
    // groups.
    std::vector<Index> sizes;
    std::copy_if(n_twins.begin(),
                 n_twins.end(),
                 std::back_inserter(sizes),
                 [](const Index size) { return size > 0; });
    if (sizes.empty())
      return;
    const auto median = sizes.begin() + std::ptrdiff_t(sizes.size() / 2);
    std::nth_element(sizes.begin(), median, sizes.end());
    const Index group_size = *median;

    std::vector<Index> latest(graph.size(), no_index);
    for (const Index v : others)
      {
        const Index previous = std::exchange(latest[twin[v]], v);
        if (const Index n_left = n_twins[twin[v]]--;
            previous == no_index || n_left % group_size == 0)
          leaders.push_back(v);
        else
          follower[previous] = v;
      }
  }
} // namespace gosm::internal
