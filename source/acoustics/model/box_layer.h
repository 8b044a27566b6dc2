#ifndef GOSM_ACOUSTICS_BOX_LAYER_H
#define GOSM_ACOUSTICS_BOX_LAYER_H

#include <optional>
#include <set>

#include <acoustics/model/mesh_tools.h>

namespace acoustics
{
  struct LayerSize
  {
    /** The number of cells across it along each axis, unless there is a
     * thickness. */
    std::array<unsigned int, 3> n_cells{};
    std::optional<double>       thickness;
    /** The longest that such a cell may be, besides the size of its face. */
    double longest_cell = 0;
  };

  /**
   * Add cells to those sides of the box-shaped @p mesh whose boundary ids are
   * @p open. They continue the regions and the walls that they meet. Messages
   * start with @p where.
   */
  void
  add_layer(Mesh                         &mesh,
            const std::set<unsigned int> &open,
            const LayerSize              &size,
            const std::string            &where);
} // namespace acoustics

#endif
