#ifndef GOSM_ADAPTER_NUMBERED_INPUT_H
#define GOSM_ADAPTER_NUMBERED_INPUT_H

#include <adapter/matrix_rows.h>

#include <memory>

namespace gosm::internal
{
  /** The user's mesh, constraints and matrix in terms of complex unknowns. */
  struct NumberedInput
  {
    /** Collective. It takes the tables out of @p raw. @p assembled may be null.
     */
    NumberedInput(const Communicator    &communicator,
                  RawMesh               &raw,
                  const ConstraintInput &constraints,
                  const AssembledInput  *assembled);


    std::unique_ptr<DofMap>     dofs;
    std::unique_ptr<Layout>     layout;
    MeshTables                  mesh;
    std::unique_ptr<MatrixRows> rows;
  };


} // namespace gosm::internal

#endif
