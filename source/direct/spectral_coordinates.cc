#include <direct/spectral_coordinates.h>
#include <parallel/threads.h>

#include <cmath>
#include <random>

namespace gosm::internal
{
  namespace
  {
    /** A vertex's values in the constant and in the three eigenvectors. */
    using Modes = float __attribute__((vector_size(16)));

    /** An edge of a coarse graph, in which each vertex also links to itself. */
    struct Link
    {
      Index to;
      Index weight;
    };

    Link
    as_link(const Index neighbor)
    {
      return {neighbor, 1};
    }

    Link
    as_link(const Link link)
    {
      return link;
    }

    /**
     * Join each free vertex with its free neighbours, or if they are few with
     * its strongest one. That at least halves a connected graph.
     */
    template <typename Edge>
    Index
    aggregate(const Ragged<Edge> &graph, std::vector<Index> &aggregate_of)
    {
      aggregate_of.assign(graph.size(), no_index);
      Index count = 0;
      for (Index v = 0; v < graph.size(); ++v)
        if (aggregate_of[v] == no_index)
          {
            Index n_free = 0;
            Link  strongest{v, 0};
            for (const Edge edge : graph[v])
              if (const Link link = as_link(edge);
                  aggregate_of[link.to] == no_index)
                n_free += link.to != v;
              else if (link.weight > strongest.weight)
                strongest = link;
            if (strongest.to != v && n_free * 4 < graph[v].size())
              aggregate_of[v] = aggregate_of[strongest.to];
            else
              {
                for (const Edge edge : graph[v])
                  if (Index &own = aggregate_of[as_link(edge).to];
                      own == no_index)
                    own = count;
                aggregate_of[v] = count++;
              }
          }
      return count;
    }

    template <typename Edge>
    Ragged<Link>
    contract(const Ragged<Edge>       &graph,
             const std::vector<Index> &aggregate_of,
             const Index               count)
    {
      const Ragged<Index> members = group<Index>(count, [&](const auto &add) {
        for (Index v = 0; v < graph.size(); ++v)
          add(aggregate_of[v], v);
      });
      Ragged<Link>        coarse;
      std::vector<Index>  weight(count, 0);
      std::vector<Index>  found(count + 1);
      for (Index a = 0; a < count; ++a)
        {
          Index n_found = 0;
          for (const Index v : members[a])
            for (const Edge edge : graph[v])
              {
                const Index b  = aggregate_of[as_link(edge).to];
                found[n_found] = b;
                n_found += weight[b] == 0;
                weight[b] += as_link(edge).weight;
              }
          // The inner edges outgrow the others from level to level, and at
          // their full weight would bring the smoothing to a halt.
          Index outer = 0;
          for (Index i = 0; i < n_found; ++i)
            outer += found[i] == a ? 0 : weight[found[i]];
          weight[a] = std::min(weight[a], outer / 2 + 1);
          for (Index i = 0; i < n_found; ++i)
            coarse.items.push_back(
              {found[i], std::exchange(weight[found[i]], 0)});
          coarse.close_list();
        }
      return coarse;
    }

    /** Replace each value by the mean around it. */
    template <typename Edge>
    void
    smooth(const Ragged<Edge> &graph,
           std::vector<Modes> &x,
           const Index         n_sweeps)
    {
      std::vector<Modes> mean(x.size());
      for (Index sweep = 0; sweep < n_sweeps; ++sweep, x.swap(mean))
        {
          // Chebyshev's recurrence, in its limit, goes on from the last but
          // one.
          const float momentum = sweep == 0 || x.size() < 500 ? 1 : 1.5F;
          for_each_entry(x.size(), [&](const std::size_t v) {
            Modes sum = x[v];
            for (const Edge edge : graph[v])
              sum += float(as_link(edge).weight) * x[as_link(edge).to];
            mean[v] += momentum * (sum / sum[0] - mean[v]);
          });
        }
    }

    /** Gram and Schmidt's method, which keeps the smoothest mode first. */
    void
    orthonormalize(const Ragged<Link> &graph, std::vector<Modes> &x)
    {
      std::vector<float> mass(x.size(), 1);
      for (Index v = 0; v < graph.size(); ++v)
        for (const Link link : graph[v])
          mass[v] += float(link.weight);
      float total = 0;
      for (int d = 0; d < 4; ++d)
        {
          Modes products = {};
          for (Index v = 0; v < graph.size(); ++v)
            products += mass[v] * x[v][d] * x[v];
          if (d == 0)
            total = products[0];
          const float square = products[d] + 1e-12F * total;
          Modes       share  = {};
          for (int e = d + 1; e < 4; ++e)
            share[e] = products[e] / square;
          share[d] = d == 0 ? 0 : 1 - std::sqrt(total / square);
          for (Modes &modes : x)
            modes -= modes[d] * share;
        }
    }

    std::vector<Modes>
    lowest_modes(const Ragged<Link> &graph);

    /** The modes of a coarser graph, constant on each aggregate. */
    template <typename Edge>
    std::vector<Modes>
    coarse_modes(const Ragged<Edge> &graph)
    {
      std::vector<Index>       aggregate_of;
      const Index              count = aggregate(graph, aggregate_of);
      const std::vector<Modes> coarse =
        lowest_modes(contract(graph, aggregate_of, count));
      std::vector<Modes> x(graph.size());
      for (Index v = 0; v < graph.size(); ++v)
        x[v] = coarse[aggregate_of[v]];
      return x;
    }

    /** Subspace iteration. On the coarsest graph it starts at random. */
    std::vector<Modes>
    lowest_modes(const Ragged<Link> &graph)
    {
      const bool         is_coarsest = graph.size() < 100;
      std::vector<Modes> x =
        is_coarsest ? std::vector<Modes>() : coarse_modes(graph);
      std::minstd_rand random;
      const auto       draw = [&] { return float(random() % 1024) / 512 - 1; };
      while (x.size() < graph.size())
        x.push_back(Modes{1, draw(), draw(), draw()});
      for (Index step = 0; step < (is_coarsest ? 12 : 3); ++step)
        {
          smooth(graph, x, 6);
          orthonormalize(graph, x);
        }
      return x;
    }

    /**
     * The modes of a square or a cube come out turned at random, but only cuts
     * along the lines of its grid are small. In those directions the modes'
     * fourth powers are least, which Jacobi's rotations find.
     */
    void
    turn_to_axes(std::vector<Modes> &x)
    {
      const std::size_t stride = 1 + x.size() / 4000;
      for (int turn = 0; turn < 6; ++turn)
        {
          const int a   = 1 + turn % 3;
          const int b   = 1 + (turn + 1) % 3;
          Complex   sum = 0;
          for (std::size_t v = 0; v < x.size(); v += stride)
            {
              const Complex z(x[v][a], x[v][b]);
              sum -= times(times(z, z), times(z, z));
            }
          const SingleComplex back(std::polar(1., -std::arg(sum) / 4));
          Modes               from_a = {};
          Modes               from_b = {};
          from_a[a] = from_b[b] = back.real() - 1;
          from_a[b]             = back.imag();
          from_b[a]             = -back.imag();
          for (Modes &modes : x)
            modes += modes[a] * from_a + modes[b] * from_b;
        }
    }
  } // namespace

  std::vector<Coordinates>
  spectral_coordinates(const Ragged<Index> &graph)
  {
    std::vector<Modes> x = coarse_modes(graph);
    smooth(graph, x, 1);
    turn_to_axes(x);
    std::vector<Coordinates> points(graph.size());
    for (Index v = 0; v < graph.size(); ++v)
      points[v] = {{x[v][1], x[v][2], x[v][3]}};
    return points;
  }
} // namespace gosm::internal
