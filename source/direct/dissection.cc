#include <deal.II/base/exceptions.h>

#include <direct/bisection.h>
#include <direct/graph_reduction.h>
#include <direct/orderings.h>
#include <direct/spectral_coordinates.h>
#include <direct/subgraphs.h>
#include <parallel/threads.h>

namespace gosm::internal
{
  namespace
  {
    /** Parts of at most this many vertices are ordered by degrees. */
    constexpr Index leaf_size           = 128;
    constexpr Index subdomain_leaf_size = 24;

    /** A smaller graph goes to AMD, which is several times quicker. */
    constexpr Index least_dissected = 1000;

    // The upper separators decide the cost of a factorisation, so the care that
    // a part gets goes by its share of the graph.
    constexpr double least_share_of_two_tries   = 1. / 6;
    constexpr double least_share_of_wide_search = 1. / 50;

    /**
     * Spectral coordinates serve until the parts have shrunk by this factor, or
     * to the end if these would be too small to repay their own.
     */
    constexpr Index reach_of_coordinates       = 8;
    constexpr Index least_with_own_coordinates = 1000;

    using Search = Bisection::Search;

    Span<Index>
    run_of(std::vector<Index> &order, const Interval run)
    {
      return {order.data() + run.first, order.data() + run.last};
    }

    void
    permute(const Span<Index> part, const std::vector<Index> &order)
    {
      const std::vector<Index> before(part.begin(), part.end());
      for (Index i = 0; i < part.size(); ++i)
        part[i] = before[order[i]];
    }

    /** Order a leaf, or a part that has no good separator. */
    void
    order_undivided(Subgraphs &subgraphs, const Span<Index> part)
    {
      if (part.size() <= 2 * leaf_size)
        subgraphs.order_leaf(part);
      else
        permute(part, order_by_degrees(subgraphs.extract(part).graph));
    }

    /** Some levels of a nested dissection, by planes in given coordinates. */
    class Dissection
    {
    public:
      explicit Dissection(const Ragged<Index> &graph)
        : order(graph.size())
        , graph(graph)
      {
        std::iota(order.begin(), order.end(), 0);
      }

      /** Planes in these coordinates compete with those in the others. */
      void
      add_coordinates(const std::vector<Coordinates> &points)
      {
        all_cuts.emplace_back(graph, points);
      }

      /** Split the graph by the best separator near @p n_tries planes. */
      void
      split_once(const Index n_tries)
      {
        const Interval whole{0, graph.size()};
        propose(whole, n_tries);
        std::vector<std::vector<Index>> orders(planes.size(), order);
        std::vector<Bisection::Sizes>   sizes(planes.size());
        parallel_for(planes.size(), [&](const Index i) {
          sizes[i] = Bisection(graph).split(
            run_of(orders[i], whole), planes[i], Search::wide);
        });
        Bisection::Sizes best;
        for (Index i = 0; i < planes.size(); ++i)
          if (sizes[i].merit() > best.merit())
            {
              best = sizes[i];
              order.swap(orders[i]);
            }
        add_sides(whole, best, parts);
      }

      /**
       * Split until no part has over @p most vertices, by the planes that look
       * best. Parts of up to @p most_narrow vertices get a narrow search.
       */
      void
      split_down_to(const Index most, const Index most_narrow = no_index)
      {
        Bisection bisection(graph);
        for (std::vector<Interval> open = {{0, graph.size()}}; !open.empty();)
          {
            const Interval part = open.back();
            open.pop_back();
            if (part.size() <= most)
              {
                parts.push_back(part);
                continue;
              }
            propose(part, 1);
            add_sides(part,
                      planes.empty() ?
                        Bisection::Sizes() :
                        bisection.split(run_of(order, part),
                                        planes[0],
                                        part.size() > most_narrow ?
                                          Search::wide :
                                          Search::narrow),
                      open);
          }
      }

      std::vector<Index> order;
      /** The runs of the order that have yet to be sorted. */
      std::vector<Interval> parts;

    private:
      /** Find the @p count best planes, with equally many of each kind. */
      void
      propose(const Interval part, const Index count)
      {
        const auto keep_best = [&](const std::size_t first,
                                   const std::size_t n) {
          const auto begin = planes.begin() + std::ptrdiff_t(first);
          const auto end =
            planes.begin() + std::ptrdiff_t(std::min(first + n, planes.size()));
          std::partial_sort(
            begin, end, planes.end(), [](const auto &a, const auto &b) {
              return a.merit > b.merit;
            });
          planes.erase(end, planes.end());
        };
        planes.clear();
        for (const PlaneCuts &cuts : all_cuts)
          {
            const std::size_t first = planes.size();
            cuts.propose({order.data() + part.first, order.data() + part.last},
                         planes);
            keep_best(first, (count + all_cuts.size() - 1) / all_cuts.size());
          }
        keep_best(0, count);
      }

      /** A part without a good separator is left whole. */
      void
      add_sides(const Interval          part,
                const Bisection::Sizes &sizes,
                std::vector<Interval>  &to)
      {
        const auto [smaller, larger] = std::minmax(sizes.below, sizes.above);
        const Index middle           = part.first + sizes.below;
        if (larger == 0 || larger == part.size() ||
            (part.size() >= 500 && sizes.separator > smaller))
          parts.push_back(part);
        else
          to.insert(to.end(),
                    {{part.first, middle}, {middle, middle + sizes.above}});
      }

      const Ragged<Index>          &graph;
      std::vector<PlaneCuts>        all_cuts;
      std::vector<PlaneCuts::Plane> planes;
    };

    /**
     * Take a @p part of a graph with @p n vertices some levels down, and return
     * the runs in it that are left.
     */
    std::vector<Interval>
    dissect_part(const Span<Index>               part,
                 const Index                     n,
                 const std::vector<Coordinates> &all_points,
                 Subgraphs                      &subgraphs)
    {
      const auto [graph, components] = subgraphs.extract(part);
      if (components.size() > 1)
        return components;

      std::vector<Coordinates> points;
      for (Index i = 0; i < part.size() && !all_points.empty(); ++i)
        points.push_back(all_points[part[i]]);
      Dissection dissection(graph);
      if (!points.empty())
        dissection.add_coordinates(points);
      const bool is_regular = is_lattice(graph, points);
      if (!is_regular)
        dissection.add_coordinates(spectral_coordinates(graph));

      const Index next_size = part.size() / reach_of_coordinates;
      if (!is_regular && part.size() > least_share_of_two_tries * n)
        dissection.split_once(2);
      else
        dissection.split_down_to(
          next_size > least_with_own_coordinates ? next_size : leaf_size,
          is_regular ? no_index : Index(least_share_of_wide_search * n));
      permute(part, dissection.order);
      return std::move(dissection.parts);
    }

    /** The parts of a generation are independent, and so go to the threads. */
    std::vector<Index>
    dissect(const Ragged<Index> &graph, const std::vector<Coordinates> &points)
    {
      std::vector<Index> order(graph.size());
      std::iota(order.begin(), order.end(), 0);
      PerThread<Subgraphs> scratch;
      for (std::vector<Interval> parts = {{0, graph.size()}}; !parts.empty();)
        {
          std::sort(
            parts.begin(), parts.end(), [](const Interval a, const Interval b) {
              return a.size() > b.size();
            });
          std::vector<std::vector<Interval>> left(parts.size());
          parallel_for(parts.size(), [&](const Index p) {
            Subgraphs     &subgraphs = scratch.get(graph);
            const Interval part      = parts[p];
            for (const Interval own : dissect_part(
                   run_of(order, part), graph.size(), points, subgraphs))
              if (const Interval run{part.first + own.first,
                                     part.first + own.last};
                  run.size() <= leaf_size || run.size() == part.size())
                order_undivided(subgraphs, run_of(order, run));
              else
                left[p].push_back(run);
          });
          parts.clear();
          for (const std::vector<Interval> &own : left)
            parts.insert(parts.end(), own.begin(), own.end());
        }
      return order;
    }
  } // namespace

  std::vector<Index>
  order_by_dissection(const Ragged<Index>            &graph,
                      const std::vector<Coordinates> &points)
  {
    Assert(points.empty() || points.size() == graph.size(),
           dealii::ExcInternalError());
    if (graph.size() < least_dissected)
      return order_by_degrees(graph);

    GraphReduction      reduction(graph);
    std::vector<Index> &leaders = reduction.leaders;
    std::vector<Index>  order   = std::move(reduction.isolated);
    if (!leaders.empty())
      {
        const Ragged<Index> reduced =
          Subgraphs(graph)
            .extract(run_of(leaders, {0, Index(leaders.size())}))
            .graph;
        std::vector<Coordinates> own_points;
        for (Index i = 0; i < leaders.size() && !points.empty(); ++i)
          own_points.push_back(points[leaders[i]]);
        for (const Index i : dissect(reduced, own_points))
          for (Index v = leaders[i]; v != no_index; v = reduction.follower[v])
            order.push_back(v);
      }
    order.insert(order.end(), reduction.hubs.begin(), reduction.hubs.end());
    return order;
  }

  std::vector<Index>
  order_by_coordinates(const Triplets                 &matrix,
                       const std::vector<Coordinates> &points)
  {
    Assert(points.size() == matrix.size, dealii::ExcInternalError());
    if (matrix.size == 0)
      return {};
    const Ragged<Index> graph = graph_of(matrix);
    Dissection          dissection(graph);
    dissection.add_coordinates(points);
    dissection.split_down_to(subdomain_leaf_size);
    Subgraphs subgraphs(graph);
    for (const Interval part : dissection.parts)
      order_undivided(subgraphs, run_of(dissection.order, part));
    return std::move(dissection.order);
  }
} // namespace gosm::internal
