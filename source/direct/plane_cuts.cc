#include <direct/plane_cuts.h>
#include <parallel/threads.h>

#include <cmath>
#include <cstring>

namespace gosm::internal
{
  namespace
  {
    using Heights = float __attribute__((vector_size(16)));

    /** The axes come first, since small parts try only four directions. */
    constexpr std::array<Coordinates, 12> directions_in_space = {
      {{{1, 0, 0}},
       {{0, 1, 0}},
       {{0, 0, 1}},
       {{1, 1, 1}},
       {{1, -1, 0}},
       {{1, 0, -1}},
       {{0, 1, -1}},
       {{1, 1, 0}},
       {{1, 0, 1}},
       {{0, 1, 1}},
       {{1, -1, 1}},
       {{1, 1, -1}}}};
    constexpr std::array<Coordinates, 4> directions_in_plane = {
      {{{1, 0, 0}}, {{0, 1, 0}}, {{1, 1, 0}}, {{1, -1, 0}}}};

    /** The points in units of an edge's mean extent, which undoes stretching.
     */
    std::vector<Coordinates>
    in_edge_lengths(const Ragged<Index> &graph, std::vector<Coordinates> points)
    {
      for (Coordinates &point : points)
        for (float &x : point)
          x = std::isfinite(x) ? x : 0;
      std::array<double, 3> sum = {};
      for (Index v = 0; v < graph.size(); v += 1 + graph.size() / 512)
        for (const Index u : graph[v])
          for (Index d = 0; d < 3; ++d)
            sum[d] += std::abs(double(points[u][d]) - points[v][d]);
      const Coordinates first = points[0];
      for (Coordinates &point : points)
        for (Index d = 0; d < 3; ++d)
          point[d] = float(std::clamp((double(point[d]) - first[d]) /
                                        (sum[d] > 0 ? sum[d] : 1),
                                      -1e30,
                                      1e30));
      return points;
    }
  } // namespace

  bool
  is_lattice(const Ragged<Index> &graph, const std::vector<Coordinates> &points)
  {
    Index n_seen    = 0;
    Index n_aligned = 0;
    for (Index v = 0; v < points.size(); v += 1 + graph.size() / 512, ++n_seen)
      {
        std::array<Index, 3> has_axis = {};
        for (const Index u : graph[v])
          {
            Coordinates step;
            for (Index d = 0; d < 3; ++d)
              step[d] = std::abs(points[u][d] - points[v][d]);
            for (Index d = 0; d < 3; ++d)
              has_axis[d] |=
                step[d] > 1000 * (step[(d + 1) % 3] + step[(d + 2) % 3]);
          }
        n_aligned += has_axis[0] + has_axis[1] + has_axis[2] >= 2;
      }
    return 10 * n_aligned > 9 * n_seen;
  }

  PlaneCuts::PlaneCuts(const Ragged<Index>            &graph,
                       const std::vector<Coordinates> &points)
  {
    const std::vector<Coordinates> scaled = in_edge_lengths(graph, points);
    const bool                     is_flat =
      std::all_of(scaled.begin(), scaled.end(), [](const Coordinates &x) {
        return x[2] == 0;
      });
    const Coordinates *const directions =
      is_flat ? directions_in_plane.data() : directions_in_space.data();
    n_directions =
      Index(is_flat ? directions_in_plane.size() : directions_in_space.size());

    const std::size_t stride = 2 * std::size_t(n_directions);
    values.resize(stride * graph.size());
    for (Index v = 0; v < graph.size(); ++v)
      for (Index d = 0; d < n_directions; ++d)
        values[v * stride + d] = directions[d][0] * scaled[v][0] +
                                 directions[d][1] * scaled[v][1] +
                                 directions[d][2] * scaled[v][2];
    if (is_flat)
      find_reaches<directions_in_plane.size()>(graph);
    else
      find_reaches<directions_in_space.size()>(graph);
  }

  template <Index count>
  void
  PlaneCuts::find_reaches(const Ragged<Index> &graph)
  {
    constexpr std::size_t stride = 2 * std::size_t(count);
    for_each_entry(graph.size(), [&](const std::size_t v) {
      std::array<Heights, count / 4> reach;
      std::memcpy(reach.data(), &values[v * stride], sizeof(reach));
      for (const Index u : graph[v])
#pragma GCC unroll 3
        for (std::size_t d = 0; d < reach.size(); ++d)
          {
            Heights heights;
            std::memcpy(&heights, &values[u * stride + 4 * d], sizeof(heights));
            reach[d] = reach[d] > heights ? reach[d] : heights;
          }
      std::memcpy(&values[v * stride + count], reach.data(), sizeof(reach));
    });
  }

  void
  PlaneCuts::propose(const Span<const Index> vertices,
                     std::vector<Plane>     &planes) const
  {
    if (n_directions == 4 || vertices.size() < 60)
      propose_first<4>(vertices, planes);
    else
      propose_first<directions_in_space.size()>(vertices, planes);
  }

  template <Index count>
  void
  PlaneCuts::propose_first(const Span<const Index> vertices,
                           std::vector<Plane>     &planes) const
  {
    const auto heights_of = [&](const Index v) {
      return values.data() + 2 * std::size_t(v) * n_directions;
    };
    std::array<float, count> low;
    std::copy_n(heights_of(vertices[0]), count, low.begin());
    std::array<float, count> high = low;
    for (const Index v : vertices)
      for (Index d = 0; d < count; ++d)
        {
          const float height = heights_of(v)[d];
          low[d]             = low[d] < height ? low[d] : height;
          high[d]            = high[d] > height ? high[d] : height;
        }

    // The odd margins keep the levels away from the planes of a grid.
    constexpr Index most_bins = 64;
    const Index     n_bins    = std::clamp(vertices.size() / 4, 8U, most_bins);
    const float     top       = float(n_bins - 1);
    std::array<float, count> per_height;
    for (Index d = 0; d < count; ++d)
      per_height[d] =
        high[d] - low[d] > 1e-30F ? (top + 0.173F) / (high[d] - low[d]) : 0;
    constexpr float margin = 0.391F;

    Index starts[most_bins][count];
    Index ends[most_bins][count];
    std::fill_n(&starts[0][0], n_bins * count, 0);
    std::fill_n(&ends[0][0], n_bins * count, 0);
    for (const Index v : vertices)
      {
        const float *const     heights = heights_of(v);
        const float *const     reaches = heights + n_directions;
        std::array<int, count> start;
        std::array<int, count> end;
        for (Index d = 0; d < count; ++d)
          {
            const float reach = reaches[d] < high[d] ? reaches[d] : high[d];
            start[d] = int((heights[d] - low[d]) * per_height[d] + margin);
            end[d]   = int((reach - low[d]) * per_height[d] + margin);
          }
#pragma GCC unroll 12
        for (Index d = 0; d < count; ++d)
          {
            ++starts[start[d]][d];
            ++ends[end[d]][d];
          }
      }

    // The separator is what lies below a level and reaches above it.
    for (Index d = 0; d < count; ++d)
      {
        Plane best{values.data() + d, n_directions, 0, 0};
        Index n_below = 0;
        Index n_clear = 0;
        for (Index bin = 0; bin + 1 < n_bins; ++bin)
          {
            n_below += starts[bin][d];
            n_clear += ends[bin][d];
            if (n_below == vertices.size())
              break;
            if (starts[bin][d] == 0)
              continue;
            const double merit = merit_of_cut(
              n_clear, vertices.size() - n_below, n_below - n_clear);
            if (merit > best.merit)
              {
                best.level = low[d] + (float(bin + 1) - margin) / per_height[d];
                best.merit = merit;
              }
          }
        if (best.merit > 0)
          planes.push_back(best);
      }
  }
} // namespace gosm::internal
