#ifndef GOSM_INPUT_ASSEMBLE_SYSTEM_H
#define GOSM_INPUT_ASSEMBLE_SYSTEM_H

#include <input/split_system.h>

namespace gosm::internal
{
  struct Unknowns;

  /**
   * Fill @p system from the user's rows or cell matrices, and find its scale
   * and time convention. Collective.
   */
  Scaling
  assemble_system(SplitSystem     &system,
                  const Unknowns  &unknowns,
                  CellForms       &forms,
                  const UserForms &user,
                  Condensation     condensation,
                  TimeConvention   convention);
} // namespace gosm::internal

#endif
