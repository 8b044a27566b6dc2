#ifndef GOSM_PROBLEMS_HARD_MODELS_H
#define GOSM_PROBLEMS_HARD_MODELS_H

#include <string>

#include "model.h"

namespace gosm_problems
{
  /** An ordinary problem on which the Schwarz method alone fails or is slow. */
  struct HardModel
  {
    std::string name;
    /** The problem with this many cells along a side. */
    std::function<Model(unsigned int)> model;
    /** About the smallest size that shows the difficulty. */
    unsigned int small_size = 0;
    /** A size at which a user meets it. */
    unsigned int full_size = 0;
    /** Whether gosm is told one wavenumber, although the medium varies. */
    bool has_one_wavenumber = false;
  };

  std::vector<HardModel>
  hard_models();
} // namespace gosm_problems

#endif
