#ifndef GOSM_DIRECT_PLANE_CUTS_H
#define GOSM_DIRECT_PLANE_CUTS_H

#include <direct/sparse_factors.h>

#include <optional>

namespace gosm::internal
{
  /**
   * Finds the plane that splits a set of vertices best. Each vertex knows how
   * far its neighbours reach in each direction, so no edge has to be looked at.
   */
  class PlaneCuts
  {
  public:
    PlaneCuts(const Ragged<Index>            &graph,
              const std::vector<Coordinates> &points);

    struct Plane
    {
      Index direction;
      float level;
    };

    /** None if the points coincide. */
    std::optional<Plane>
    best_for(Span<const Index> vertices) const;

    float
    height(const Index v, const Plane &plane) const
    {
      return values[2 * std::size_t(v) * n_directions + plane.direction];
    }

    /** Whether @p v or one of its neighbours lies above the plane. */
    bool
    reaches_above(const Index v, const Plane &plane) const
    {
      return values[(2 * std::size_t(v) + 1) * n_directions + plane.direction] >
             plane.level;
    }

  private:
    template <Index count>
    std::optional<Plane>
    best_of_first(Span<const Index> vertices) const;

    Index n_directions;
    /** For each vertex its heights, and then the greatest among its neighbours.
     */
    std::vector<float> values;
  };
} // namespace gosm::internal

#endif
