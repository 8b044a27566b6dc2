#ifndef GOSM_STEP_4_SOLVER_OPTIONS_H
#define GOSM_STEP_4_SOLVER_OPTIONS_H

#include <gosm/options.h>

#include "parameter_file.h"

namespace Step4
{
  /** The library's options, from the subsection "Solver". */
  gosm::Options
  solver_options(const Section &section);

  /** A complete .prm, with every entry explained. */
  std::string
  template_file();
} // namespace Step4

#endif
