#ifndef GOSM_DIRECT_SPECTRAL_COORDINATES_H
#define GOSM_DIRECT_SPECTRAL_COORDINATES_H

#include <direct/sparse_factors.h>

namespace gosm::internal
{
  /**
   * Roughly the three smoothest eigenvectors of a connected graph's Laplacian,
   * the constant aside. They follow the mesh however it is bent or graded, and
   * change fastest where it is narrow.
   */
  std::vector<Coordinates>
  spectral_coordinates(const Ragged<Index> &graph);
} // namespace gosm::internal

#endif
