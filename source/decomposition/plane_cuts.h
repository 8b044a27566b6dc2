#ifndef GOSM_DECOMPOSITION_PLANE_CUTS_H
#define GOSM_DECOMPOSITION_PLANE_CUTS_H

#include <decomposition/mesh_tables.h>

namespace gosm::internal
{
  /** The bounding box of the centres of some cells. */
  struct Box
  {
    Box(const MeshTables &mesh, Span<const Index> cells);

    std::array<double, 3>
    sides() const
    {
      return {{high[0] - low[0], high[1] - low[1], high[2] - low[2]}};
    }

    unsigned int
    longest_axis() const;

    std::array<double, 3> low;
    std::array<double, 3> high;
  };

  /** Cuts sets of cells by coordinate planes. It holds scratch for one thread.
   */
  class PlaneCutter
  {
  public:
    explicit PlaneCutter(const MeshTables &mesh)
      : mesh(mesh)
    {}

    /**
     * Move about @p n_left_parts / @p n_parts of the @p cells, which lie in the
     * @p box, to the front, and return their number. Both sides keep their
     * order. The plane is normal to @p axis, between two layers of cells if it
     * can.
     */
    Index
    cut(Span<Index>  cells,
        const Box   &box,
        unsigned int axis,
        Index        n_left_parts,
        Index        n_parts);

  private:
    /** Keep the candidates for the given rank; return how many lie below them.
     */
    Index
    narrow(Span<const Index> cells,
           const Box        &box,
           unsigned int      axis,
           Index             rank);

    const MeshTables   &mesh;
    std::vector<double> candidates;
    std::vector<Index>  right;
  };

  /** @p n_parts boxes of cells, near to cubes, or fewer if cells run out. The
   * cells of each ascend. */
  Ragged<Index>
  cut_into_boxes(const MeshTables &mesh, Index n_parts);

  /** The edge of @p n_parts cubes that fill a box with these @p sides. */
  double
  edge_of_cubes(std::array<double, 3> sides, Index n_parts);
} // namespace gosm::internal

#endif
