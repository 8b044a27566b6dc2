#include <direct/vertex_cut.h>

namespace gosm::internal
{
  void
  VertexCut::find(const Ragged<Index> &graph,
                  const Index          n_sources,
                  const Index          first_sink)
  {
    before.assign(graph.size(), no_index);
    entered_in.assign(graph.size(), 0);
    left_in.assign(graph.size(), 0);

    // Short paths first: most are found by walking straight ahead.
    for (Index source = 0; source < n_sources; ++source)
      {
        trail.clear();
        Index v = source;
        while (v < first_sink)
          {
            const Span<const Index> edges = graph[v];
            const Index *const      next =
              std::find_if(edges.begin(), edges.end(), [&](const Index u) {
                return u > v && before[u] == no_index;
              });
            if (next == edges.end())
              break;
            trail.push_back({v, *next, nullptr});
            v = *next;
          }
        if (v < first_sink)
          continue;
        before[source] = origin;
        for (const Step &step : trail)
          before[step.to] = step.from;
      }

    // The searches of a round share their marks. Those of the last round, which
    // finds nothing, cover all that the sources can still reach.
    round = 0;
    for (bool has_grown = true; has_grown;)
      {
        ++round;
        has_grown = false;
        for (Index source = 0; source < n_sources; ++source)
          if (before[source] == no_index && left_in[source] != round)
            has_grown |= add_path(graph, source, first_sink);
      }
  }

  /** Entering a vertex of another path, the search goes on from the one before.
   */
  bool
  VertexCut::add_path(const Ragged<Index> &graph,
                      const Index          source,
                      const Index          first_sink)
  {
    left_in[source] = round;
    trail.assign(1, {source, no_index, graph[source].begin()});
    while (!trail.empty())
      {
        Step              &step = trail.back();
        const Index *const last = graph[step.from].end();
        while (step.next_edge != last && entered_in[*step.next_edge] == round)
          ++step.next_edge;
        if (step.next_edge != last)
          step.to = *step.next_edge++;
        else if (before[step.from] < origin && entered_in[step.from] != round)
          step.to = step.from; // it leaves its path
        else
          {
            trail.pop_back();
            continue;
          }

        entered_in[step.to] = round;
        const Index next =
          before[step.to] == no_index ? step.to : before[step.to];
        if (next >= first_sink)
          {
            before[source] = origin;
            for (const Step &taken : trail)
              before[taken.to] = taken.to == taken.from ? no_index : taken.from;
            return true;
          }
        if (std::exchange(left_in[next], round) != round)
          trail.push_back({next, no_index, graph[next].begin()});
      }
    return false;
  }
} // namespace gosm::internal
