#include <direct/plane_cuts.h>

#include <cmath>

namespace gosm::internal
{
  namespace
  {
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
    for (Index v = 0; v < graph.size(); ++v)
      for (Index first = 0; first < n_directions; first += 4)
        {
          const float *const   heights = values.data() + first;
          std::array<float, 4> reach;
          std::copy_n(heights + v * stride, 4, reach.begin());
          for (const Index u : graph[v])
            for (Index d = 0; d < 4; ++d)
              reach[d] = reach[d] > heights[u * stride + d] ?
                           reach[d] :
                           heights[u * stride + d];
          std::copy_n(reach.begin(),
                      4,
                      values.data() + v * stride + n_directions + first);
        }
  }

  std::optional<PlaneCuts::Plane>
  PlaneCuts::best_for(const Span<const Index> vertices) const
  {
    return n_directions == 4 || vertices.size() < 60 ?
             best_of_first<4>(vertices) :
             best_of_first<directions_in_space.size()>(vertices);
  }

  template <Index count>
  std::optional<PlaneCuts::Plane>
  PlaneCuts::best_of_first(const Span<const Index> vertices) const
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
        for (Index d = 0; d < count; ++d)
          {
            ++starts[start[d]][d];
            ++ends[end[d]][d];
          }
      }

    // The separator is what lies below a level and reaches above it.
    std::optional<Plane> best;
    double               best_merit = -1;
    for (Index d = 0; d < count; ++d)
      {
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
            const double n_cut = n_below - n_clear;
            const double shift = n_cut / 4;
            const double sides =
              (n_clear + shift + 0.1) * (vertices.size() - n_below + shift);
            const double balance = sides * std::sqrt(sides);
            if (balance > best_merit * (n_cut + 0.5))
              {
                best_merit = balance / (n_cut + 0.5);
                best = {d, low[d] + (float(bin + 1) - margin) / per_height[d]};
              }
          }
      }
    return best;
  }
} // namespace gosm::internal
