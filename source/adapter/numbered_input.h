#ifndef GOSM_ADAPTER_NUMBERED_INPUT_H
#define GOSM_ADAPTER_NUMBERED_INPUT_H

#include <adapter/couplings.h>
#include <adapter/matrix_rows.h>

#include <memory>
#include <optional>

namespace gosm::internal
{
  /** The user's mesh, constraints and matrix in terms of complex unknowns. */
  struct NumberedInput
  {
    /** Collective. It takes the tables out of @p raw. The pointers may be null.
     */
    NumberedInput(const Communicator          &communicator,
                  RawMesh                     &raw,
                  const ConstraintInput       &constraints,
                  const AssembledInput        *assembled,
                  const std::vector<Coupling> *terms_between_cells);

    std::unique_ptr<DofMap>       dofs;
    std::unique_ptr<Layout>       layout;
    MeshTables                    mesh;
    std::unique_ptr<MatrixRows>   rows;
    std::optional<CouplingReader> couplings;
  };

  /** Whether @p dof is constrained; if so, append its checked @p entries. */
  bool
  read_constraint(const ConstraintInput &constraints,
                  Dof                    n_dofs,
                  Dof                    dof,
                  DofRow                &entries);

  [[noreturn]] void
  fail_on_inconsistent_constraints();
} // namespace gosm::internal

#endif
