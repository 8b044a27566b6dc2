// The dissection by coordinates fills in about as little as METIS's, and
// survives coordinates that say nothing.

#include <direct/assembly_tree.h>
#include <direct/orderings.h>
#include <local/matrices.h>
#include <support/verdicts.h>

#include <cstdlib>
#include <map>

using namespace tests;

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
  void
  check_fill(const std::string &name, const Graph &graph, const double bound)
  {
    const auto fill = [&](const std::vector<Index> &order) {
      AssemblyMaps maps;
      return double(
        AssemblyTree(graph.matrix, order, maps).factor_start.back());
    };
    check_at_most(name,
                  fill(order_by_coordinates(graph.matrix, graph.points)) /
                    fill(order_by_metis(graph.matrix)),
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
                    {"the state of rand()", random_state}});
}
