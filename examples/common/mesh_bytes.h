#ifndef GOSM_EXAMPLES_MESH_BYTES_H
#define GOSM_EXAMPLES_MESH_BYTES_H

#include <common/mesh.h>

namespace gosm_examples
{
  /** @p mesh as bytes, for another process of the same program. */
  std::string
  pack(const Mesh &mesh);

  /** The reverse of pack(). */
  Mesh
  unpack(const std::string &bytes);
} // namespace gosm_examples

#endif
