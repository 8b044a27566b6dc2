#ifndef GOSM_MESH_IO_VTK_GRID_H
#define GOSM_MESH_IO_VTK_GRID_H

#include <mesh_io/raw_mesh.h>

#include <optional>

namespace mesh_io
{
  /** An unstructured grid in VTK's terms. Python hands over its meshes so too.
   */
  struct VtkGrid
  {
    /** What a value of the first cell array stands for. */
    struct NamedValue
    {
      std::optional<long> number;
      std::string         name;
    };

    /** Three for each point. */
    std::vector<double> coordinates;
    std::vector<long>   types;
    /** Where each cell starts in the connectivity, and where the last ends. */
    std::vector<long> offsets;
    std::vector<long> connectivity;
    /** Those with one value a cell, which is NaN where they have none. */
    std::vector<std::pair<std::string, std::vector<double>>> cell_arrays;
    /** If the format has groups of its own, no array needs to be chosen. */
    std::optional<std::vector<NamedValue>> groups;
    PassedOver                             passed_over;
  };

  VtkGrid
  parse_legacy_vtk(const std::string &bytes);

  RawMesh
  to_raw_mesh(const VtkGrid &grid, const MeshOptions &options);
} // namespace mesh_io

#endif
