#include <direct/orderings.h>

namespace gosm::internal
{
  std::vector<Index>
  order_by_coordinates(const Triplets                 &matrix,
                       const std::vector<Coordinates> &points)
  {
    // Cuts at the median of the longest extent.
    const Ragged<Index> graph = graph_of(matrix);
    std::vector<Index>  order(matrix.size);
    std::iota(order.begin(), order.end(), 0);
    std::vector<Index>                       mark(matrix.size, 0);
    Index                                    stamp = 0;
    std::vector<std::pair<Index *, Index *>> parts = {
      {order.data(), order.data() + order.size()}};
    while (!parts.empty())
      {
        const auto [first, last] = parts.back();
        parts.pop_back();
        if (last - first <= 4)
          continue;
        Index axis   = 0;
        float extent = 0;
        for (Index d = 0; d < 3; ++d)
          {
            const auto [low, high] =
              std::minmax_element(first, last, [&](Index u, Index v) {
                return points[u][d] < points[v][d];
              });
            if (points[*high][d] - points[*low][d] > extent)
              {
                extent = points[*high][d] - points[*low][d];
                axis   = d;
              }
          }
        Index *const middle = first + (last - first - 1) / 2;
        std::nth_element(first, middle, last, [&](Index u, Index v) {
          return points[u][axis] < points[v][axis];
        });
        const float cut  = points[*middle][axis] + 1e-4F * extent;
        Index      *left = std::partition(
          first, last, [&](Index v) { return points[v][axis] > cut; });
        if (left == first)
          left = middle;
        ++stamp;
        for (const Index *v = first; v < left; ++v)
          mark[*v] = stamp;
        Index *const separator = std::partition(left, last, [&](Index v) {
          return std::none_of(graph[v].begin(), graph[v].end(), [&](Index u) {
            return mark[u] == stamp;
          });
        });
        parts.emplace_back(first, left);
        parts.emplace_back(left, separator);
      }
    return order;
  }
} // namespace gosm::internal
