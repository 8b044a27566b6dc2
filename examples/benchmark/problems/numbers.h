#ifndef GOSM_PROBLEMS_NUMBERS_H
#define GOSM_PROBLEMS_NUMBERS_H

#include <array>
#include <complex>

namespace gosm_problems
{
  using Complex = std::complex<double>;

  /** A point or a direction; z = 0 in 2D. */
  using Position = std::array<double, 3>;

  inline constexpr double pi = 3.14159265358979323846;
} // namespace gosm_problems

#endif
