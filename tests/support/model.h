#ifndef GOSM_TESTS_SUPPORT_MODEL_H
#define GOSM_TESTS_SUPPORT_MODEL_H

#include <benchmark/problems/model.h>

// The tests take their problems from the generator that the benchmark uses.
namespace tests
{
  using namespace gosm_problems;
}

#endif
