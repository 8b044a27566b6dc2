#ifndef GOSM_ACOUSTICS_SOLVER_OPTIONS_H
#define GOSM_ACOUSTICS_SOLVER_OPTIONS_H

#include <gosm/options.h>

#include <acoustics/input/parameter_file.h>

namespace acoustics
{
  /** The library's options, from the subsection "Solver". */
  gosm::Options
  solver_options(const Section &section);

  /** A complete .prm, with every entry explained. */
  std::string
  template_file();
} // namespace acoustics

#endif
