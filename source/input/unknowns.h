#ifndef GOSM_INPUT_UNKNOWNS_H
#define GOSM_INPUT_UNKNOWNS_H

#include <input/matrix_rows.h>

#include <optional>

namespace gosm::internal
{
  /** The user's mesh, constraints and matrix in terms of complex unknowns. */
  struct Unknowns
  {
    /** Collective. It takes the tables out of @p raw. @p assembled may be null.
     */
    Unknowns(const Communicator    &communicator,
             RawMesh               &raw,
             const ConstraintInput &constraints,
             const AssembledInput  *assembled);


    std::unique_ptr<DofMap>   dofs;
    std::unique_ptr<Layout>   layout;
    MeshTables                mesh;
    std::optional<MatrixRows> rows;
  };

  /** The same for two meshes if they have the same cells and unknowns. */
  std::uint64_t
  fingerprint(const Layout &layout, const MeshTables &mesh);
} // namespace gosm::internal

#endif
