#ifndef GOSM_ACOUSTICS_INTERFACES_H
#define GOSM_ACOUSTICS_INTERFACES_H

#include <acoustics/model/mesh_tools.h>
#include <acoustics/model/wall.h>

// The pressure jumps across an interface, so the mesh is cut open there. The
// term Y (p₁ - p₂)(φ₁ - φ₂) then couples unknowns that share no cell, which
// gosm can be told only through constraints. So each face of the cut gets a
// phantom: a detached copy of the cell before it. The phantom's unknowns on
// that face are constrained to be the jump, and all others to be 0.
namespace acoustics
{
  /**
   * Cut @p mesh open at the faces of all @p interfaces, and give their sides
   * boundary ids from @p next_id on.
   */
  void
  cut_open(Mesh                   &mesh,
           std::vector<Interface> &interfaces,
           unsigned int           &next_id);

  /** Append the phantoms. Their other faces get the boundary id @p unused_id.
   */
  void
  add_phantoms(Mesh                         &mesh,
               const std::vector<Interface> &interfaces,
               unsigned int                  unused_id);
} // namespace acoustics

#endif
