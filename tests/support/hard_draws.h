#ifndef GOSM_TESTS_SUPPORT_HARD_DRAWS_H
#define GOSM_TESTS_SUPPORT_HARD_DRAWS_H

#include <support/dice.h>

#include <string>

namespace tests
{
  /** A small random problem of one of the kinds in hard_problems.h. */
  struct HardDraw
  {
    Model       model;
    std::string description;
  };

  /** Consecutive values of @p kind go through all kinds in turn. */
  HardDraw
  draw_hard_problem(unsigned int kind, Dice &dice);
} // namespace tests

#endif
