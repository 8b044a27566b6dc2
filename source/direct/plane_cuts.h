#ifndef GOSM_DIRECT_PLANE_CUTS_H
#define GOSM_DIRECT_PLANE_CUTS_H

#include <direct/sparse_factors.h>


namespace gosm::internal
{
  /** Higher for a smaller separator, and for sides that are more alike. */
  inline double
  merit_of_cut(const double n_below, const double n_above, const double n_cut)
  {
    const double sides = (n_below + n_cut / 4 + 0.1) * (n_above + n_cut / 4);
    return sides * sides * sides / ((n_cut + 0.5) * (n_cut + 0.5));
  }

  /** Whether nearly all points have neighbours straight along two axes. */
  bool
  is_lattice(const Ragged<Index>            &graph,
             const std::vector<Coordinates> &points);

  /**
   * Finds the plane that splits a set of vertices best. Each vertex knows how
   * far its neighbours reach in each direction, so no edge has to be looked at.
   */
  class PlaneCuts
  {
  public:
    PlaneCuts(const Ragged<Index>            &graph,
              const std::vector<Coordinates> &points);

    /** It refers to the PlaneCuts that has proposed it. */
    struct Plane
    {
      float
      height(const Index v) const
      {
        return heights[2 * std::size_t(v) * n_directions];
      }

      /** Whether @p v or one of its neighbours lies above the plane. */
      bool
      reaches_above(const Index v) const
      {
        return heights[(2 * std::size_t(v) + 1) * n_directions] > level;
      }

      const float *heights;
      Index        n_directions;
      float        level;
      double       merit;
    };

    /** Append the best plane of each direction that has one to @p planes. */
    void
    propose(Span<const Index> vertices, std::vector<Plane> &planes) const;

  private:
    template <Index count>
    void
    find_reaches(const Ragged<Index> &graph);

    template <Index count>
    void
    propose_first(Span<const Index> vertices, std::vector<Plane> &planes) const;

    Index n_directions;
    /** For each vertex its heights, and then the greatest among its neighbours.
     */
    std::vector<float> values;
  };
} // namespace gosm::internal

#endif
