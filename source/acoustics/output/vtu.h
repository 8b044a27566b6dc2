#ifndef GOSM_ACOUSTICS_VTU_H
#define GOSM_ACOUSTICS_VTU_H

#include <acoustics/solve/solvers.h>

namespace acoustics
{
  /** A field, and the text that follows the names of its parts. */
  using NamedField = std::pair<std::string, const Field *>;

  /**
   * Write NAME.vtu, or on several ranks their pieces and then NAME.pvtu, for
   * the problem's present frequency. Collective.
   */
  void
  write_vtu(const std::string             &name,
            const Problem                 &problem,
            const std::vector<NamedField> &fields,
            const Inverse                 &inverse);
} // namespace acoustics

#endif
