#ifndef GOSM_MESH_IO_ABAQUS_SHAPES_H
#define GOSM_MESH_IO_ABAQUS_SHAPES_H

#include <string>
#include <vector>

namespace mesh_io
{
  using CornerLists = std::vector<std::vector<unsigned int>>;

  struct AbaqusShape
  {
    /** In the order of the nodes on them. */
    CornerLists edges;
    /** S1, S2, ... */
    CornerLists sides;
  };

  const AbaqusShape &
  abaqus_shape(unsigned int dim, unsigned int n_corners);

  /** The number of nodes that a @p type, in lower case, spells out, or 0. */
  unsigned int
  nodes_in_abaqus_type(const std::string &type);

  /** The dimension and the number of corners of a @p type, in lower case. */
  std::pair<unsigned int, unsigned int>
  classify_abaqus(const std::string &type, std::size_t n_nodes);
} // namespace mesh_io

#endif
