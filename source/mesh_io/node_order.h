#ifndef GOSM_MESH_IO_NODE_ORDER_H
#define GOSM_MESH_IO_NODE_ORDER_H

#include <string_view>

namespace mesh_io
{
  /**
   * How a format lists the nodes of an element. Each node is a word of the
   * corners, in Gmsh's order, whose middle it is: "1" is a corner, and "01" is
   * on an edge. A node that is not needed is "-".
   */
  struct NodeOrder
  {
    unsigned int     dim = 0;
    std::string_view nodes;

    constexpr std::size_t
    size() const
    {
      std::size_t n = 1;
      for (const char c : nodes)
        n += c == ' ' ? 1 : 0;
      return n;
    }
  };

  /** The orders that several formats share. */
  namespace orders
  {
    constexpr NodeOrder point{0, "0"};
    constexpr NodeOrder line{1, "0 1"};
    constexpr NodeOrder triangle{2, "0 1 2"};
    constexpr NodeOrder quadrilateral{2, "0 1 2 3"};
    constexpr NodeOrder tetrahedron{3, "0 1 2 3"};
    constexpr NodeOrder pyramid{3, "0 1 2 3 4"};
    constexpr NodeOrder prism{3, "0 1 2 3 4 5"};
    constexpr NodeOrder hexahedron{3, "0 1 2 3 4 5 6 7"};
    constexpr NodeOrder pixel{2, "0 1 3 2"};
    constexpr NodeOrder voxel{3, "0 1 3 2 4 5 7 6"};

    constexpr NodeOrder line_3{1, "0 1 01"};
    constexpr NodeOrder triangle_6{2, "0 1 2 01 12 20"};
    constexpr NodeOrder quadrilateral_8{2, "0 1 2 3 01 12 23 30"};
    constexpr NodeOrder quadrilateral_9{2, "0 1 2 3 01 12 23 30 0123"};
    constexpr NodeOrder tetrahedron_10{3, "0 1 2 3 01 12 20 03 13 23"};
    constexpr NodeOrder pyramid_13{3, "0 1 2 3 4 01 12 23 30 04 14 24 34"};
  } // namespace orders
} // namespace mesh_io

#endif
