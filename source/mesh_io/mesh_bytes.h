#ifndef GOSM_MESH_IO_MESH_BYTES_H
#define GOSM_MESH_IO_MESH_BYTES_H

#include <mesh_io/mesh.h>
#include <mesh_io/speed_table.h>

namespace mesh_io
{
  /** @p mesh as bytes, for another process of the same program. */
  std::string
  pack(const Mesh &mesh);

  /** The reverse of pack(). */
  Mesh
  unpack(const std::string &bytes);

  /** The sizes, speeds and notes of a @p table as bytes. */
  std::string
  pack(const SpeedTable &table);

  SpeedTable
  unpack_table(const std::string &bytes);
} // namespace mesh_io

#endif
