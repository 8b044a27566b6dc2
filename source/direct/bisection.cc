#include <direct/bisection.h>

namespace gosm::internal
{
  namespace
  {
    /** A wider band has better cuts, but takes longer and may lose balance. */
    constexpr double share_in_wide_band = 0.3;

    /** With a smaller ratio of its sides, a wide search is put in doubt. */
    constexpr double least_balance = 0.6;
  } // namespace

  Bisection::Bisection(const Ragged<Index> &graph)
    : graph(graph)
    , place(graph.size(), elsewhere)
    , in_band(graph.size(), 0)
    , cut(graph)
  {}

  Bisection::Sizes
  Bisection::split(const Span<Index>       part,
                   const PlaneCuts::Plane &plane,
                   const Search            search)
  {
    const Sizes sizes            = split_near(part, plane, search);
    const auto [smaller, larger] = std::minmax(sizes.below, sizes.above);
    if (search == Search::narrow || smaller > least_balance * larger)
      return sizes;

    // In a round part, the smallest cut drifts outwards and gains little by it.
    const std::vector<Index> lopsided(part.begin(), part.end());
    if (const Sizes even = split_near(part, plane, Search::narrow);
        even.merit() > sizes.merit())
      return even;
    std::copy(lopsided.begin(), lopsided.end(), part.begin());
    return sizes;
  }

  Bisection::Sizes
  Bisection::split_near(const Span<Index>       part,
                        const PlaneCuts::Plane &plane,
                        const Search            search)
  {
    std::array<Index, 2> count = {};
    for (const Index v : part)
      {
        const bool is_above = plane.height(v) > plane.level;
        place[v]            = is_above ? above : below;
        ++count[is_above];
      }

    std::vector<Index> &edge = layers[below].items;
    edge.clear();
    float lowest  = plane.level;
    float highest = -std::numeric_limits<float>::max();
    for (const Index v : part)
      if (place[v] == below && plane.reaches_above(v) &&
          std::any_of(graph[v].begin(), graph[v].end(), [&](const Index u) {
            return place[u] == above;
          }))
        {
          edge.push_back(v);
          lowest  = std::min(lowest, plane.height(v));
          highest = std::max(highest, plane.height(v));
        }

    // A plane of a grid cannot be bettered.
    Sizes sizes{
      count[below] - Index(edge.size()), count[above], Index(edge.size())};
    if (edge.empty() || highest - lowest <= 0.01F * (plane.level - lowest))
      for (const Index v : edge)
        place[v] = separator;
    else if (search == Search::narrow)
      sizes = cut_within_band(count, {part.size() < 100 ? 1U : 2U, {}});
    else
      {
        const auto width = [&](const Place side) {
          return Index(share_in_wide_band * count[side]);
        };
        sizes = cut_within_band(count, {2, {{width(below), width(above)}}});
        sizes = restore_balance(sizes);
      }
    sort_by_place(part, sizes);
    return sizes;
  }

  /** Add the unmarked neighbours on a @p side of a layer, as a new one. */
  void
  Bisection::add_layer(const Place side, const Place from, const Index layer)
  {
    std::vector<Index> &items = layers[side].items;
    for (auto i = layers[from].start[layer]; i < layers[from].start[layer + 1];
         ++i)
      for (const Index u : graph[layers[from].items[i]])
        if (place[u] == side && !in_band[u])
          {
            in_band[u] = 1;
            items.push_back(u);
          }
    layers[side].close_list();
  }

  void
  Bisection::collect_layers(const std::array<Index, 2> &count,
                            const Extent               &extent)
  {
    layers[below].start = {0, layers[below].items.size()};
    for (const Index v : layers[below].items)
      in_band[v] = 1;
    layers[above].start = {0};
    layers[above].items.clear();
    add_layer(above, below, 0);

    for (const Place side : {below, above})
      for (Ragged<Index> &own = layers[side];;)
        {
          const Index last = own.size() - 1;
          if ((own.size() >= extent.n_layers &&
               own.items.size() + own[last].size() / 2 >=
                 extent.n_vertices[side]) ||
              own.items.size() + own[last].size() > count[side] / 2)
            break;
          add_layer(side, side, last);
          if (own[last + 1].size() == 0)
            {
              own.start.pop_back();
              break;
            }
        }
  }

  /**
   * Move the vertices that touch the rest of their @p side to the end of its
   * layers, and count them. With high degrees they are few of the last layer.
   */
  Index
  Bisection::find_rim(const Place side, const Index n_on_side)
  {
    std::vector<Index> &items    = layers[side].items;
    const Index         n_last   = layers[side][layers[side].size() - 1].size();
    const auto          is_inner = [&](const Index v) {
      return std::none_of(graph[v].begin(), graph[v].end(), [&](const Index u) {
        return place[u] == side && !in_band[u];
      });
    };
    const auto n_rim =
      Index(items.end() -
            std::partition(items.end() - n_last, items.end(), is_inner));
    // A cut must not be able to take most of the side away.
    return n_rim > 0 && items.size() - n_rim <= n_on_side / 2 ? n_rim : n_last;
  }

  Bisection::Sizes
  Bisection::cut_within_band(const std::array<Index, 2> &count,
                             const Extent               &extent)
  {
    // Among equal cuts, the one that goes into the larger side is taken.
    const Place source = count[below] >= count[above] ? above : below;
    const Place sink   = source == below ? above : below;
    collect_layers(count, extent);
    const Index n_sources = find_rim(source, count[source]);
    const Index n_sinks   = find_rim(sink, count[sink]);
    band.assign(layers[source].items.rbegin(), layers[source].items.rend());
    band.insert(
      band.end(), layers[sink].items.begin(), layers[sink].items.end());

    const std::vector<VertexCut::Side> &sides =
      cut.find(band, n_sources, Index(band.size()) - n_sinks);
    std::array<Index, 3> sizes = {{count[below], count[above], 0}};
    for (Index i = 0; i < band.size(); ++i)
      {
        --sizes[place[band[i]]];
        const VertexCut::Side side = sides[i];
        place[band[i]]             = side == VertexCut::Side::source ? source :
                                     side == VertexCut::Side::sink   ? sink :
                                                                       separator;
        ++sizes[place[band[i]]];
        in_band[band[i]] = 0;
      }
    return {sizes[below], sizes[above], sizes[separator]};
  }

  /** A grid has many cuts of one size, of which the outermost was found. */
  Bisection::Sizes
  Bisection::restore_balance(const Sizes &sizes)
  {
    const auto [smaller, larger] = std::minmax(sizes.below, sizes.above);
    const Index excess           = (larger - smaller) / 2;
    if (sizes.separator == 0 || excess < sizes.separator)
      return sizes;

    std::vector<Index> &edge = layers[below].items;
    edge.clear();
    for (const Index v : band)
      if (place[v] == separator)
        {
          place[v] = below;
          edge.push_back(v);
        }
    Extent extent{1, {}};
    if (sizes.below > sizes.above)
      extent.n_vertices[below] = excess + sizes.separator;
    else
      extent.n_vertices[above] = excess;
    return cut_within_band({{sizes.below + sizes.separator, sizes.above}},
                           extent);
  }

  /** This forgets the places. */
  void
  Bisection::sort_by_place(const Span<Index> part, const Sizes &sizes)
  {
    std::array<Index, 3> next = {{0, sizes.below, sizes.below + sizes.above}};
    band.assign(part.begin(), part.end());
    for (const Index v : band)
      part[next[std::exchange(place[v], elsewhere)]++] = v;
  }
} // namespace gosm::internal
