#ifndef GOSM_ADAPTER_COUPLINGS_H
#define GOSM_ADAPTER_COUPLINGS_H

#include <gosm/internal/system_input.h>

#include <adapter/dof_map.h>
#include <adapter/packed_matrix.h>
#include <system/system.h>

#include <unordered_map>

namespace gosm::internal
{
  /** A term of the user's system that belongs to no one locally owned cell. */
  struct Coupling
  {
    std::vector<Dof> rows;
    std::vector<Dof> columns;
    PackedMatrix     matrix;
  };

  /**
   * Condenses couplings, and turns them into entries between unknowns. It
   * condenses first, since a rank does not know which two of a ghost cell's
   * degrees of freedom are one unknown before the ghosts are numbered.
   */
  class CouplingReader
  {
  public:
    /** It refers to the @p couplings later. */
    CouplingReader(const std::vector<Coupling> &couplings,
                   const ConstraintInput       &constraints,
                   Dof                          n_dofs);

    /** The degrees of freedom that have to be numbered. */
    std::vector<Dof>
    dofs_in_use() const;

    /** In the real form, each second equation has the @p imaginary_row_factor.
     */
    std::vector<System::Entry>
    entries(const DofMap              &dofs,
            const std::vector<Status> &status,
            Condensation               condensation,
            double                     imaginary_row_factor) const;

  private:
    const std::vector<Coupling> &couplings;
    /** What each degree of freedom stands for: itself, unless constrained. */
    std::unordered_map<Dof, DofRow> masters;
  };
} // namespace gosm::internal

#endif
