#ifndef GOSM_PROBLEMS_TERMS_H
#define GOSM_PROBLEMS_TERMS_H

#include <vector>

#include "numbers.h"

// The Helmholtz, Maxwell and elastic equations at one point, for exp(-iωt).
namespace gosm_problems
{
  using Triple = std::array<Complex, 3>;

  inline constexpr Complex i_unit(0, 1);

  /** A shape function or a solution at one point. Unused parts are zero. */
  struct Field
  {
    Triple                value{};
    std::array<Triple, 3> gradient{}; ///< By component, then by direction.
    /** A fourth component, such as a pressure beside a displacement. */
    Complex fourth_value = 0;
    Triple  fourth_gradient{};

    Complex
    curl(const unsigned int d) const
    {
      const unsigned int next = (d + 1) % 3;
      const unsigned int last = (d + 2) % 3;
      return gradient[last][next] - gradient[next][last];
    }
  };

  /** A bilinear form is the sum of weight · test(v) · trial(u) over its terms.
   */
  struct Term
  {
    Term(const Complex weight, const Complex test, const Complex trial)
      : weight(weight)
      , test(test)
      , trial(trial)
    {}

    Term(const Complex weight, const Complex value)
      : Term(weight, value, value)
    {}

    Complex weight;
    Complex test;
    Complex trial;
  };

  enum class Equation
  {
    helmholtz,
    maxwell,
    elasticity
  };

  /** The form coefficient · (stiffness - κ² mass). In a solid κ is that of
   * shear waves. */
  struct Material
  {
    Equation equation           = Equation::helmholtz;
    Complex  coefficient        = 1;
    Complex  squared_wavenumber = 0;
    double   speed_ratio        = 0; ///< Pressure over shear speed, in a solid.
  };

  /** λ / μ. */
  inline double
  lame_ratio(const double speed_ratio)
  {
    return speed_ratio * speed_ratio - 2;
  }

  /** Append the material's form, in coordinates that are stretched by @p s. */
  void
  add_wave_terms(const Material    &material,
                 unsigned int       dim,
                 const Triple      &s,
                 const Field       &u,
                 std::vector<Term> &terms);

  /** Append a wall whose @p admittance is relative to the material's own. */
  void
  add_wall_terms(const Material    &material,
                 Complex            admittance,
                 const Position    &normal,
                 const Field       &u,
                 std::vector<Term> &terms);
} // namespace gosm_problems

#endif
