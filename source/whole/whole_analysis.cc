#include <base/fingerprint.h>
#include <direct/orderings.h>
#include <system/softness.h>
#include <whole/whole_analysis.h>

namespace gosm::internal
{
  namespace
  {
    /** Cut the edges of the marked vertices. */
    void
    isolate(Ragged<Index> &graph, const std::vector<bool> &is_marked)
    {
      std::size_t count = 0;
      for (Index v = 0; v < graph.size(); ++v)
        {
          const Span<const Index> neighbors = graph[v];
          graph.start[v]                    = count;
          for (const Index u : neighbors)
            if (!is_marked[v] && !is_marked[u])
              graph.items[count++] = u;
        }
      graph.items.resize(graph.start.back() = count);
    }
  } // namespace

  void
  WholeAnalysis::update(const BalancedMatrix    &matrix,
                        const Triplets          &entries,
                        std::vector<Coordinates> points)
  {
    const std::uint64_t pattern = Fingerprint()
                                    .add(entries.rows)
                                    .add(entries.columns)
                                    .add(entries.symmetric)
                                    .add(matrix.is_shared)
                                    .value();
    if (pattern == fingerprint)
      return;
    *this    = {};
    n_shared = static_cast<Index>(
      std::count(matrix.is_shared.begin(), matrix.is_shared.end(), true));
    {
      Ragged<Index> graph = graph_of(entries);
      if (n_shared > 0)
        isolate(graph, matrix.is_shared);
      points.resize(points.empty() ? 0 : entries.size);
      // To dissect a smaller one takes longer than it saves.
      constexpr Index least_dissected = 2500;
      order = n_shared == 0 && graph.size() < least_dissected ?
                order_by_degrees(graph) :
                order_by_dissection(graph, points);
    }
    if (n_shared > 0)
      std::stable_partition(order.begin(), order.end(), [&](const Index u) {
        return !matrix.is_shared[u];
      });
    fill.emplace(entries, order, n_shared);
    exact       = fill->cost();
    leaves      = fill->cost(compression_leaf_size);
    fingerprint = pattern;
  }

  FactorForecast
  WholeAnalysis::forecast(const BalancedMatrix &matrix,
                          const bool            probes_patches) const
  {
    const Communicator &comm = matrix.system.layout.communicator();
    const auto          sum  = [&](const FactorCost &own) {
      return FactorCost{comm.sum(own.operations),
                        comm.sum(own.entries),
                        comm.sum(own.border_squares),
                        comm.sum(own.border_cubes)};
    };
    return {
      sum(exact),
      sum(leaves),
      matrix.is_real,
      comm.max(probes_patches ?
                 softness_of(matrix.system, matrix.balance, matrix.is_shared) :
                 0.),
      true};
  }

  std::shared_ptr<const Analysis>
  WholeAnalysis::with_subtrees(const Triplets &entries,
                               const Index     largest_subtree)
  {
    if (!analysis || cut != largest_subtree)
      {
        analysis.reset();
        std::optional<Supernodes> found = std::exchange(fill, std::nullopt);
        analysis                        = std::make_shared<const Analysis>(
          found ? std::move(*found) : Supernodes(entries, order, n_shared),
          largest_subtree);
        cut = largest_subtree;
      }
    return analysis;
  }
} // namespace gosm::internal
