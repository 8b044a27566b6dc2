// The dissections fill in about as little as METIS's, and survive coordinates
// that say nothing and graphs that come from no mesh.

#include <deal.II/base/multithread_info.h>

#include <direct/assembly_tree.h>
#include <direct/orderings.h>
#include <direct/vertex_cut.h>
#include <local/matrices.h>
#include <support/verdicts.h>

#include <bitset>
#include <cstdlib>
#include <map>

using namespace tests;
using namespace local_tests;

namespace
{
  /** A pattern, and where its unknowns lie. */
  struct Graph
  {
    /** Couple all the unknowns at these places of a lattice. */
    void
    add_cell(const std::vector<Coordinates> &places, const Index n_components)
    {
      std::vector<Index> unknowns;
      for (const Coordinates &place : places)
        {
          const auto [found, is_new] = first_at.emplace(place, matrix.size);
          for (Index c = 0; c < n_components; ++c)
            unknowns.push_back(found->second + c);
          if (is_new)
            {
              matrix.size += n_components;
              points.resize(matrix.size, place);
            }
        }
      for (const Index i : unknowns)
        for (const Index k : unknowns)
          if (i < k)
            matrix.add(i, k, 1.);
    }

    Triplets                     matrix;
    std::vector<Coordinates>     points;
    std::map<Coordinates, Index> first_at;
  };

  Graph
  grid(const Box &cells, const Index degree, const Index n_components = 1)
  {
    Graph     graph;
    const Box nodes{
      {{degree + 1, degree + 1, cells.n_nodes[2] > 1 ? degree + 1 : 1}}};
    for (const Coordinates &corner : cells.points())
      {
        std::vector<Coordinates> places = nodes.points();
        for (Coordinates &place : places)
          for (Index d = 0; d < 3; ++d)
            place[d] += float(degree) * corner[d];
        graph.add_cell(places, n_components);
      }
    return graph;
  }

  /** A ball of cubes, each cut into six tetrahedra, with shaken nodes. */
  Graph
  tetrahedra(const Index n, const Index degree)
  {
    Graph graph;
    for (const Coordinates &corner : Box{{{n, n, n}}}.points())
      {
        const float radius = float(n) / 2;
        if (std::hypot(corner[0] - radius,
                       corner[1] - radius,
                       corner[2] - radius) > radius)
          continue;
        std::array<Index, 3> axes = {{0, 1, 2}};
        do
          {
            std::vector<Coordinates> places(4, corner);
            for (Index v = 1; v < 4; ++v)
              ++(places[v] = places[v - 1])[axes[v - 1]];
            for (Index v = 0; degree == 2 && v < 4; ++v)
              for (Index u = 0; u < v; ++u)
                places.push_back({{(places[u][0] + places[v][0]) / 2,
                                   (places[u][1] + places[v][1]) / 2,
                                   (places[u][2] + places[v][2]) / 2}});
            graph.add_cell(places, 1);
        } while (std::next_permutation(axes.begin(), axes.end()));
      }
    Random random(1);
    for (Coordinates &point : graph.points)
      for (float &x : point)
        x += float(0.4 * random.real() / degree);
    return graph;
  }

  template <typename Map>
  Graph
  moved(Graph graph, const Map &map)
  {
    for (Coordinates &x : graph.points)
      x = map(x);
    return graph;
  }

  /** The tree refuses an order that is no permutation. */
  double
  fill(const Triplets &matrix, const std::vector<Index> &order)
  {
    AssemblyMaps maps;
    return double(matrix.size +
                  AssemblyTree(matrix, order, maps).factor_start.back());
  }

  void
  check_fill(const std::string &name, const Graph &graph, const double bound)
  {
    const Triplets &matrix   = graph.matrix;
    const double    by_metis = fill(matrix, order_by_metis(matrix));
    check_at_most(name,
                  fill(matrix, order_by_coordinates(matrix, graph.points)) /
                    by_metis,
                  bound);
    check_at_most(
      name + ", as a whole system",
      fill(matrix, order_by_dissection(graph_of(matrix), graph.points)) /
        by_metis,
      1.1);
  }

  void
  check_without_points(const std::string &name,
                       const Triplets    &matrix,
                       const double       bound = 1.1)
  {
    check_at_most(name,
                  fill(matrix, order_by_dissection(graph_of(matrix), {})) /
                    fill(matrix, order_by_metis(matrix)),
                  bound);
  }

  void
  regular_meshes()
  {
    check_fill("Q1 in 2D", grid({{{40, 40, 1}}}, 1), 1.05);
    check_fill("Q3 in 2D", grid({{{13, 13, 1}}}, 3), 1.05);
    check_fill("Q1 in 3D", grid({{{11, 11, 11}}}, 1), 1.05);
    check_fill("Q2 in 3D", grid({{{5, 5, 5}}}, 2), 1.05);
    check_fill("three components", grid({{{6, 6, 6}}}, 1, 3), 1.05);
    check_fill("P1 on tetrahedra", tetrahedra(14, 1), 1.15);
    check_fill("P2 on tetrahedra", tetrahedra(7, 2), 1.15);
  }

  void
  awkward_meshes()
  {
    const Graph square      = grid({{{40, 40, 1}}}, 1);
    const auto  check_moved = [&](const std::string &name,
                                 const double       bound,
                                 const auto        &map) {
      check_fill(
        name,
        moved(square,
              [&](const Coordinates &x) {
                const std::array<double, 3> y = map(double(x[0]), double(x[1]));
                return Coordinates{{float(y[0]), float(y[1]), float(y[2])}};
              }),
        bound);
    };
    using Point = std::array<double, 3>;
    check_moved("stretched", 1.05, [](double x, double y) {
      return Point{{1e6 * x, 1e-6 * y, 0}};
    });
    check_moved("graded", 1.3, [](double x, double y) {
      return Point{{std::pow(1.3, x), std::pow(1.3, y), 0}};
    });
    check_moved("turned", 1.3, [](double x, double y) {
      return Point{{x + 0.4 * y, y - 0.4 * x, 0}};
    });
    check_moved("a ring", 1.3, [](double x, double y) {
      return Point{{(30 + y) * std::cos(x / 7), (30 + y) * std::sin(x / 7), 0}};
    });
    check_moved("rolled up", 1.3, [](double x, double y) {
      return Point{{6 * std::cos(x / 7), y, 6 * std::sin(x / 7)}};
    });
    check_moved("all at one point", 1.3, [](double, double) {
      return Point{{1, 2, 3}};
    });
    check_moved("not finite", 1.3, [](double, double) {
      return Point{{std::nan(""), HUGE_VAL, 0}};
    });
    Random random(2);
    check_moved("at random", 1.3, [&](double, double) {
      return Point{{random.real(), random.real(), 0}};
    });

    Graph islands;
    for (const Coordinates &x : Box{{{44, 44, 1}}}.points())
      if (int(x[0]) % 15 != 14 && int(x[1]) % 9 != 8)
        islands.add_cell({x,
                          {{x[0] + 1, x[1], 0}},
                          {{x[0], x[1] + 1, 0}},
                          {{x[0] + 1, x[1] + 1, 0}}},
                         1);
    check_fill("islands", islands, 1.15);
  }

  void
  without_points()
  {
    check_without_points("Q1 in 2D", grid({{{60, 60, 1}}}, 1).matrix);
    check_without_points("Q3 in 2D", grid({{{16, 16, 1}}}, 3).matrix);
    check_without_points("three components", grid({{{9, 9, 9}}}, 1, 3).matrix);
    check_without_points("P2 on tetrahedra", tetrahedra(9, 2).matrix);

    Triplets    ported = grid({{{50, 50, 1}}}, 1).matrix;
    const Index port   = ported.size;
    ported.size += 300;
    for (Index i = 0; i < port; i += 3)
      ported.add(i, port, 1.);
    check_without_points("a dense row and isolated unknowns", ported);
    check("the dense row is last",
          order_by_dissection(graph_of(ported), {}).back() == port);

    // Each unknown is tied to the partners that the rule names.
    Random     random(3);
    const auto check_rule = [&](const std::string &name,
                                const double       bound,
                                const Index        n_partners,
                                const auto        &partner) {
      Triplets matrix;
      matrix.size = 1500;
      for (Index i = 0; i < matrix.size; ++i)
        for (Index k = 0; k <= n_partners; ++k)
          matrix.add(i, k == 0 ? i : partner(i), 1.);
      check_without_points(name, matrix, bound);
    };
    const auto earlier = [&](const Index i) { return random.below(i + 1); };
    check_rule("a diagonal", 1.1, 0, earlier);
    check_rule("pairs", 1.1, 1, [](const Index i) { return i ^ 1; });
    check_rule("a star", 1.1, 1, [](Index) { return 0U; });
    check_rule("a chain", 2., 1, [](const Index i) { return i - (i > 0); });
    check_rule("a tree", 1.3, 1, earlier);
    check_rule("a random graph", 1.3, 3, earlier);
  }

  /** The largest connected set among the first @p count unknowns of an order.
   */
  Index
  largest_part(const Ragged<Index>      &graph,
               const std::vector<Index> &order,
               const Index               count)
  {
    std::vector<bool> is_left(graph.size(), false);
    for (Index i = 0; i < count; ++i)
      is_left[order[i]] = true;
    std::size_t largest = 0;
    for (const Index seed : order)
      if (is_left[seed])
        {
          is_left[seed]           = false;
          std::vector<Index> part = {seed};
          for (std::size_t i = 0; i < part.size(); ++i)
            for (const Index u : graph[part[i]])
              if (is_left[u])
                {
                  is_left[u] = false;
                  part.push_back(u);
                }
          largest = std::max(largest, part.size());
        }
    return Index(largest);
  }

  void
  balance_and_threads()
  {
    const Graph mesh       = tetrahedra(14, 2);
    const auto  order_with = [&](const unsigned int              limit,
                                const std::vector<Coordinates> &points) {
      dealii::MultithreadInfo::set_thread_limit(limit);
      return order_by_dissection(graph_of(mesh.matrix), points);
    };
    for (const std::vector<Coordinates> &points : {mesh.points, {}})
      {
        const std::string name =
          points.empty() ? "without points" : "with points";
        const std::vector<Index> order = order_with(1, points);
        check(name + ", three threads give the same order",
              order == order_with(3, points));
        const Index n = mesh.matrix.size;
        check_at_most(
          name + ", the larger half",
          double(largest_part(graph_of(mesh.matrix), order, n - n / 16)) / n,
          0.65);
      }
  }

  /** Every set of vertices is tried, in small random graphs. */
  void
  smallest_cuts()
  {
    constexpr Index n      = 12;
    constexpr Index n_ends = 4;
    Random          random(4);
    bool            are_smallest = true;
    for (Index trial = 0; trial < 100; ++trial)
      {
        Triplets matrix;
        matrix.size = n;
        for (Index i = 0; i < n; ++i)
          for (Index k = 0; k < i; ++k)
            if (std::abs(random.real()) * (i - k) < 0.5)
              matrix.add(i, k, 1.);
        const Ragged<Index> graph = graph_of(matrix);
        using Set                 = std::bitset<n>;
        const auto separates      = [&](const Set cut) {
          Set reached = Set((1U << n_ends) - 1) & ~cut;
          for (Set before; std::exchange(before, reached) != reached;)
            for (Index v = 0; v < n; ++v)
              for (const Index u : graph[v])
                reached[u] = reached[u] || (reached[v] && !cut[u]);
          return (reached >> (n - n_ends)).none();
        };

        std::vector<Index> band(n);
        std::iota(band.begin(), band.end(), 0);
        VertexCut   cut(graph);
        const auto &sides = cut.find(band, n_ends, n - n_ends);
        Set         found;
        for (Index v = 0; v < n; ++v)
          found[v] = sides[v] == VertexCut::Side::cut;
        are_smallest &= separates(found);
        for (Index other = 0; other < 1U << n; ++other)
          are_smallest &=
            Set(other).count() + 1 != found.count() || !separates(other);
      }
    check("they separate, and no smaller set does", are_smallest);
  }

  void
  random_state()
  {
    const Graph graph = tetrahedra(8, 1);
    std::srand(7);
    const int expected = std::rand();
    std::srand(7);
    const std::vector<Index> by_metis = order_by_metis(graph.matrix);
    check("METIS leaves the application's rand() alone",
          std::rand() == expected);
    check("and repeats its order", by_metis == order_by_metis(graph.matrix));
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(argc,
                   argv,
                   {{"fill over METIS's on regular meshes", regular_meshes},
                    {"fill over METIS's on awkward meshes", awkward_meshes},
                    {"fill over METIS's without points", without_points},
                    {"balance and threads", balance_and_threads},
                    {"vertex cuts", smallest_cuts},
                    {"the state of rand()", random_state}});
}
