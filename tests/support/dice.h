#ifndef GOSM_TESTS_SUPPORT_DICE_H
#define GOSM_TESTS_SUPPORT_DICE_H

#include <support/model.h>

#include <random>

namespace tests
{
  // The standard fixes this engine's numbers, but not those of a distribution.
  class Dice
  {
  public:
    explicit Dice(const unsigned int seed)
      : engine(seed)
    {}

    unsigned int
    between(const unsigned int low, const unsigned int high)
    {
      return low + engine() % (high - low + 1);
    }

    double
    real(const double low, const double high)
    {
      return low + (high - low) * between(0, 1000) / 1000;
    }

    /** Each decade is as likely as another. */
    double
    logarithmic(const double low, const double high)
    {
      return low * std::pow(high / low, real(0, 1));
    }

    bool
    one_in(const unsigned int n)
    {
      return between(1, n) == 1;
    }

    template <typename T>
    T
    pick(const std::initializer_list<T> choices)
    {
      return choices.begin()[between(0, choices.size() - 1)];
    }

    /** Whether a point lies in a random ball. */
    std::function<bool(const Position &)>
    ball(const unsigned int dim)
    {
      const Position center = {
        {real(0, 1), real(0, 1), dim == 3 ? real(0, 1) : 0}};
      return [center, radius = real(0.2, 0.45)](const Position &p) {
        return std::hypot(
                 p[0] - center[0], p[1] - center[1], p[2] - center[2]) < radius;
      };
    }

  private:
    std::mt19937 engine;
  };
} // namespace tests

#endif
