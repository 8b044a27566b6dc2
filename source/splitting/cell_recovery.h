#ifndef GOSM_SPLITTING_CELL_RECOVERY_H
#define GOSM_SPLITTING_CELL_RECOVERY_H

#include <decomposition/cell_forms.h>
#include <decomposition/subdomain.h>

namespace gosm::internal
{
  /**
   * Estimates the matrices of a subdomain's cells along the skeleton from the
   * entries that are its alone: those of which it has the only claim.
   *
   * A coefficient for each row, as in α m, takes gradients or rigid motions out
   * of the stiffness's kernel, where the mass term is all there is. So each
   * cell gets a m + b mass + Q X Qᵀ, where Q spans the range of its stiffness.
   * The first two terms are exact for a medium that is constant on the cell.
   * The third takes up what a PML or an anisotropic medium adds.
   *
   * The sum of these matrices replaces the @p claims, which come from
   * split_shared_rows(). They stay as they are at a
   * Bloch phase, and for elements of so high a degree that it would not pay.
   */
  void
  recover_cells(Csr<Complex>       &claims,
                const Csr<Complex> &n_claims,
                const Complex      *alpha,
                const Subdomain    &subdomain,
                const MeshTables   &mesh,
                CellForms          &forms,
                LocalNumbering     &numbering);
} // namespace gosm::internal

#endif
