#include <direct/vertex_cut.h>

namespace gosm::internal
{
  VertexCut::VertexCut(const Ragged<Index> &graph)
    : graph(graph)
    , before(graph.size(), no_index)
    , after(graph.size(), no_index)
    , distance(graph.size(), no_index)
  {}

  const std::vector<VertexCut::Side> &
  VertexCut::find(const std::vector<Index> &band,
                  const Index               n_sources,
                  const Index               first_sink)
  {
    active.assign(band.begin(), band.begin() + n_sources);
    for (Index i = n_sources; i < first_sink; ++i)
      before[band[i]] = band[i];

    // Pushes let the distances fall behind, so they are measured now and then.
    measure_distances(band, first_sink);
    while (!active.empty())
      {
        const std::size_t most = band.size() / 2 + 1;
        std::size_t       next = 0;
        for (; next < std::min(active.size(), most); ++next)
          push(active[next]);
        active.erase(active.begin(), active.begin() + std::ptrdiff_t(next));
        measure_distances(band, first_sink);
      }

    // The cut has the exits that lead to a free sink, but not their entrances.
    constexpr Index reached = no_index - 1;
    sides.resize(band.size());
    for (Index i = 0; i < band.size(); ++i)
      sides[i] = distance[band[i]] != no_index ? Side::sink :
                 i >= first_sink               ? Side::cut :
                                                 Side::source;
    for (const Index v : queue)
      if (before[v] != no_index)
        after[before[v]] = reached;
    for (Index i = 0; i < band.size(); ++i)
      {
        const Index v = band[i];
        if (sides[i] == Side::source && after[v] == reached)
          sides[i] = Side::cut;
        before[v] = after[v] = distance[v] = no_index;
      }
    return sides;
  }

  /** Take the nearest entrance, from whichever exit has it. */
  void
  VertexCut::push(const Index exit)
  {
    const auto key = [&](const Index v) {
      return std::uint64_t(distance[v]) << 32 | v;
    };
    std::uint64_t nearest = key(exit);
    std::uint64_t second  = ~std::uint64_t(0);
    for (const Index u : graph[exit])
      {
        const std::uint64_t own = key(u);
        second                  = std::min(second, std::max(nearest, own));
        nearest                 = std::min(nearest, own);
      }
    const auto entrance = Index(nearest);
    if (distance[entrance] == no_index)
      return;
    distance[entrance] = std::min(Index(second >> 32), no_index - 1) + 1;
    if (const Index displaced = std::exchange(before[entrance], exit);
        displaced != no_index)
      active.push_back(displaced);
  }

  void
  VertexCut::measure_distances(const std::vector<Index> &band,
                               const Index               first_sink)
  {
    queue.clear();
    for (const Index v : band)
      after[v] = distance[v] = no_index;
    for (Index i = 0; i < band.size(); ++i)
      if (const Index v = band[i]; before[v] != no_index)
        after[before[v]] = v;
      else if (i >= first_sink)
        {
          distance[v] = 0;
          queue.push_back(v);
        }
    for (std::size_t next = 0; next < queue.size(); ++next)
      {
        const Index v     = queue[next];
        const auto  reach = [&](const Index exit) {
          if (const Index entrance = after[exit]; entrance != no_index)
            {
              after[exit]        = no_index;
              distance[entrance] = distance[v] + 1;
              queue.push_back(entrance);
            }
        };
        reach(v);
        for (const Index u : graph[v])
          reach(u);
      }
  }
} // namespace gosm::internal
