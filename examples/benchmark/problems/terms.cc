#include "terms.h"

namespace gosm_problems
{
  namespace
  {
    /** Most numerators are zero and most denominators one, and dividing is
     * slow. */
    Complex
    over(const Complex z, const Complex s)
    {
      return z == 0. || s == 1. ? z : z / s;
    }

    void
    add_strain_terms(const Field       &u,
                     const Triple      &s,
                     const unsigned int dim,
                     const double       lambda,
                     std::vector<Term> &terms)
    {
      Complex divergence = 0;
      for (unsigned int c = 0; c < dim; ++c)
        {
          const Complex extension = over(u.gradient[c][c], s[c]);
          divergence += extension;
          terms.emplace_back(2., extension);
          for (unsigned int d = 0; d < c; ++d)
            terms.emplace_back(
              1., over(u.gradient[c][d], s[d]) + over(u.gradient[d][c], s[c]));
        }
      terms.emplace_back(lambda, divergence);
    }
  } // namespace

  void
  add_wave_terms(const Material    &material,
                 const unsigned int dim,
                 const Triple      &s,
                 const Field       &u,
                 std::vector<Term> &terms)
  {
    const std::size_t first = terms.size();
    const Complex     mass  = -material.squared_wavenumber;
    if (material.equation == Equation::maxwell)
      for (unsigned int c = 0; c < dim; ++c)
        {
          terms.emplace_back(mass, over(u.value[c], s[c]));
          for (unsigned int d = 0; d < c; ++d)
            terms.emplace_back(
              1., over(u.gradient[c][d] - u.gradient[d][c], s[c] * s[d]));
        }
    else if (material.equation == Equation::elasticity)
      {
        for (unsigned int c = 0; c < dim; ++c)
          terms.emplace_back(mass, u.value[c]);
        add_strain_terms(u, s, dim, lame_ratio(material.speed_ratio), terms);
      }
    else
      {
        terms.emplace_back(mass, u.value[0]);
        for (unsigned int d = 0; d < dim; ++d)
          terms.emplace_back(1., over(u.gradient[0][d], s[d]));
      }

    const Complex factor = material.coefficient * s[0] * s[1] * s[2];
    for (std::size_t t = first; t < terms.size(); ++t)
      terms[t].weight *= factor;
  }

  void
  add_wall_terms(const Material    &material,
                 const Complex      admittance,
                 const Position    &normal,
                 const Field       &u,
                 std::vector<Term> &terms)
  {
    const Complex weight = -i_unit * admittance * material.coefficient *
                           std::sqrt(material.squared_wavenumber);
    if (material.equation == Equation::helmholtz)
      {
        terms.emplace_back(weight, u.value[0]);
        return;
      }
    const Complex normal_part =
      u.value[0] * normal[0] + u.value[1] * normal[1] + u.value[2] * normal[2];
    for (unsigned int c = 0; c < 3; ++c)
      terms.emplace_back(weight, u.value[c] - normal_part * normal[c]);
    if (material.equation == Equation::elasticity)
      terms.emplace_back(weight * material.speed_ratio, normal_part);
  }
} // namespace gosm_problems
