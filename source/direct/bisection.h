#ifndef GOSM_DIRECT_BISECTION_H
#define GOSM_DIRECT_BISECTION_H

#include <direct/plane_cuts.h>
#include <direct/vertex_cut.h>

namespace gosm::internal
{
  /** Splits parts of a graph by the smallest separator near a plane. */
  class Bisection
  {
  public:
    explicit Bisection(const Ragged<Index> &graph);

    struct Sizes
    {
      Index below     = 0;
      Index above     = 0;
      Index separator = 0;

      double
      merit() const
      {
        return merit_of_cut(below, above, separator);
      }
    };

    /** How far from the plane the separator is looked for. */
    enum class Search : std::uint8_t
    {
      narrow, ///< Within two layers.
      wide    ///< Within a fixed share of each side.
    };

    /** Sort the @p part into the two sides and then the separator. */
    Sizes
    split(Span<Index> part, const PlaneCuts::Plane &plane, Search search);

  private:
    enum Place : std::uint8_t
    {
      below,
      above,
      separator,
      elsewhere
    };

    Sizes
    split_near(Span<Index> part, const PlaneCuts::Plane &plane, Search search);

    void
    add_layer(Place side, Place from, Index layer);

    /** What a band should have on each side, if half of the side allows it. */
    struct Extent
    {
      Index                n_layers;
      std::array<Index, 2> n_vertices;
    };

    void
    collect_layers(const std::array<Index, 2> &count, const Extent &extent);

    Index
    find_rim(Place side, Index n_on_side);

    /** The first layer below is given, and separates sides of these sizes. */
    Sizes
    cut_within_band(const std::array<Index, 2> &count, const Extent &extent);

    Sizes
    restore_balance(const Sizes &sizes);

    void
    sort_by_place(Span<Index> part, const Sizes &sizes);

    const Ragged<Index> &graph;
    std::vector<Place>   place;
    /** The vertices near a cut on either side, by their distance from it. */
    std::array<Ragged<Index>, 2> layers;
    std::vector<Index>           band;
    std::vector<std::uint8_t>    in_band;
    VertexCut                    cut;
  };
} // namespace gosm::internal

#endif
