#include <deal.II/base/exceptions.h>

#include <direct/orderings.h>
#include <direct/plane_cuts.h>
#include <direct/vertex_cut.h>

namespace gosm::internal
{
  namespace
  {
    /** Splits parts of a graph by planes, and then thins out the separators. */
    class Dissection
    {
    public:
      Dissection(const Triplets &matrix, const std::vector<Coordinates> &points)
        : graph(graph_of(matrix))
        , planes(graph, points)
        , place(graph.size(), Place::elsewhere)
        , number(graph.size(), no_index)
      {}

      std::vector<Index>
      run()
      {
        std::vector<Index> order(graph.size());
        std::iota(order.begin(), order.end(), 0);
        std::vector<Span<Index>> parts = {
          {order.data(), order.data() + order.size()}};
        while (!parts.empty())
          {
            const Span<Index> part = parts.back();
            parts.pop_back();
            if (part.size() <= 6)
              continue;
            const bool is_split           = split(part);
            const auto [n_below, n_above] = sort_by_place(part);
            // Where the coordinates say little about the graph, they are
            // dropped.
            if (is_split && std::max(n_below, n_above) < part.size() &&
                (part.size() < 500 ||
                 part.size() - n_below - n_above <= std::min(n_below, n_above)))
              {
                parts.push_back({part.first, part.first + n_below});
                parts.push_back(
                  {part.first + n_below, part.first + n_below + n_above});
              }
            else if (part.size() > 32)
              order_without_coordinates(part);
          }
        return order;
      }

    private:
      enum Place : std::uint8_t
      {
        below,
        above,
        separator,
        elsewhere
      };

      /** Give each vertex of the part its place. */
      bool
      split(const Span<Index> part)
      {
        const auto plane = planes.best_for({part.first, part.last});
        if (!plane)
          return false;

        std::array<Index, 2> count = {};
        for (const Index v : part)
          {
            const bool is_above = planes.height(v, *plane) > plane->level;
            place[v]            = is_above ? above : below;
            ++count[is_above];
          }
        if (count[below] == 0 || count[above] == 0)
          return false;

        std::vector<Index> &edge = layers[below].items;
        edge.clear();
        float lowest  = plane->level;
        float highest = -std::numeric_limits<float>::max();
        for (const Index v : part)
          if (place[v] == below && planes.reaches_above(v, *plane) &&
              std::any_of(graph[v].begin(), graph[v].end(), [&](const Index u) {
                return place[u] == above;
              }))
            {
              edge.push_back(v);
              lowest  = std::min(lowest, planes.height(v, *plane));
              highest = std::max(highest, planes.height(v, *plane));
            }

        // A plane of a grid cannot be bettered.
        if (edge.empty() || highest - lowest <= 0.01F * (plane->level - lowest))
          for (const Index v : edge)
            place[v] = separator;
        else
          cut_within_band(count);
        return true;
      }

      /** Add a layer of the unmarked neighbours on a @p side of given vertices.
       */
      void
      add_layer(const Place side, const Place from, const Index layer)
      {
        std::vector<Index> &items = layers[side].items;
        for (auto i = layers[from].start[layer];
             i < layers[from].start[layer + 1];
             ++i)
          for (const Index u : graph[layers[from].items[i]])
            if (place[u] == side && number[u] == no_index)
              {
                number[u] = 0;
                items.push_back(u);
              }
        layers[side].close_list();
      }

      /** Number the layers along the plane, from the @p source side on. */
      void
      collect_band(const std::array<Index, 2> &count, const Place source)
      {
        layers[below].start = {0, layers[below].items.size()};
        for (const Index v : layers[below].items)
          number[v] = 0;
        layers[above].start = {0};
        layers[above].items.clear();
        add_layer(above, below, 0);

        // A deeper band has better cuts, but they take longer to find and may
        // be out of balance.
        const Index depth = count[below] + count[above] < 100 ? 1 : 2;
        for (const Place side : {below, above})
          for (Ragged<Index> &own = layers[side]; own.size() < depth;)
            {
              const Index last = own.size() - 1;
              if (own.items.size() + own[last].size() > count[side] / 2)
                break;
              add_layer(side, side, last);
              if (own[last + 1].size() == 0)
                {
                  own.start.pop_back();
                  break;
                }
            }

        const std::vector<Index> &far = layers[1 - source].items;
        band.assign(layers[source].items.rbegin(), layers[source].items.rend());
        band.insert(band.end(), far.begin(), far.end());
        for (Index i = 0; i < band.size(); ++i)
          number[band[i]] = i;
      }

      void
      cut_within_band(const std::array<Index, 2> &count)
      {
        // Among equal cuts, the one that goes into the larger side is taken.
        const Place source = count[below] >= count[above] ? below : above;
        const Place sink   = source == below ? above : below;
        collect_band(count, source);
        const Index n_sources =
          layers[source][layers[source].size() - 1].size();
        const Index first_sink =
          Index(band.size()) - layers[sink][layers[sink].size() - 1].size();

        std::size_t n_edges = 0;
        for (Index i = 0; i < first_sink; ++i)
          n_edges += graph[band[i]].size();
        subgraph.items.resize(std::max(subgraph.items.size(), n_edges + 1));
        subgraph.start     = {0};
        Index *const edges = subgraph.items.data();
        std::size_t  end   = 0;
        for (Index i = 0; i < band.size(); ++i)
          {
            const std::size_t first = end;
            if (i < first_sink)
              for (const Index u : graph[band[i]])
                {
                  edges[end] = number[u];
                  end += number[u] - n_sources < no_index - n_sources;
                }
            if (end > first)
              std::iter_swap(edges + first,
                             std::max_element(edges + first, edges + end));
            subgraph.start.push_back(end);
          }

        cut.find(subgraph, n_sources, first_sink);
        for (Index i = 0; i < band.size(); ++i)
          {
            const VertexCut::Side side = cut.side_of(i);
            place[band[i]]  = side == VertexCut::Side::source ? source :
                              side == VertexCut::Side::sink   ? sink :
                                                                separator;
            number[band[i]] = no_index;
          }
      }

      /** Returns the numbers below and above, and forgets the places. */
      std::pair<Index, Index>
      sort_by_place(const Span<Index> part)
      {
        std::array<Index, 5> start = {};
        for (const Index v : part)
          ++start[place[v] + 1];
        const std::pair<Index, Index> counts(start[1], start[2]);
        std::partial_sum(start.begin(), start.end(), start.begin());
        band.assign(part.begin(), part.end());
        for (const Index v : band)
          part[start[std::exchange(place[v], elsewhere)]++] = v;
        return counts;
      }

      void
      order_without_coordinates(const Span<Index> part)
      {
        band.assign(part.begin(), part.end());
        for (Index i = 0; i < band.size(); ++i)
          number[band[i]] = i;
        Ragged<Index> own;
        for (const Index v : band)
          {
            for (const Index u : graph[v])
              if (number[u] != no_index)
                own.items.push_back(number[u]);
            own.close_list();
          }
        Index *next = part.first;
        for (const Index i : order_by_degrees(own))
          {
            *next++         = band[i];
            number[band[i]] = no_index;
          }
      }

      const Ragged<Index> graph;
      const PlaneCuts     planes;
      std::vector<Place>  place;
      /** The vertices near a plane on either side, by their distance from it.
       */
      std::array<Ragged<Index>, 2> layers;
      std::vector<Index>           band;
      /** Each vertex's place in the band, or no_index. */
      std::vector<Index> number;
      Ragged<Index>      subgraph;
      VertexCut          cut;
    };
  } // namespace

  std::vector<Index>
  order_by_coordinates(const Triplets                 &matrix,
                       const std::vector<Coordinates> &points)
  {
    Assert(points.size() == matrix.size, dealii::ExcInternalError());
    return matrix.size == 0 ? std::vector<Index>() :
                              Dissection(matrix, points).run();
  }
} // namespace gosm::internal
