#ifndef GOSM_STEP_3_SPHERE_SCATTERING_H
#define GOSM_STEP_3_SPHERE_SCATTERING_H

#include <deal.II/base/function.h>
#include <deal.II/base/point.h>

#include <cmath>
#include <complex>
#include <utility>
#include <vector>

namespace Step3
{
  using Complex = std::complex<double>;
  constexpr Complex imaginary_unit(0, 1);

  // The field that the sound-soft unit sphere scatters from exp(iκx):
  //   -Σ (2n + 1) iⁿ jₙ(κ) / hₙ(κ) · hₙ(κr) Pₙ(x / r).
  class ExactScatteredField : public dealii::Function<3, Complex>
  {
  public:
    explicit ExactScatteredField(const double wavenumber)
      : wavenumber(wavenumber)
    {
      // Beyond n = κ the terms fall faster than any exponential.
      const auto n_terms =
        static_cast<unsigned int>(wavenumber + 8 * std::cbrt(wavenumber)) + 4;
      Complex power = 1;
      for (unsigned int n = 0; n < n_terms; ++n, power *= imaginary_unit)
        {
          const double  bessel = std::sph_bessel(n, wavenumber);
          const Complex hankel(bessel, std::sph_neumann(n, wavenumber));
          coefficients.push_back(-(2. * n + 1) * power * bessel / hankel);
        }
    }

    // Both recurrences are stable upwards, and far cheaper than the library's
    // functions.
    Complex
    value(const dealii::Point<3> &point,
          const unsigned int /*component*/) const override
    {
      const double argument = wavenumber * point.norm();
      const double cosine   = point[0] / point.norm();

      Complex last_hankel   = std::polar(1 / argument, argument);
      Complex hankel        = -imaginary_unit * last_hankel;
      double  last_legendre = 0;
      double  legendre      = 1;
      Complex sum           = 0;
      for (unsigned int n = 0; n < coefficients.size(); ++n)
        {
          sum += coefficients[n] * hankel * legendre;

          const double odd = 2. * n + 1;
          last_hankel =
            std::exchange(hankel, odd / argument * hankel - last_hankel);
          last_legendre = std::exchange(
            legendre, (odd * cosine * legendre - n * last_legendre) / (n + 1));
        }
      return sum;
    }

  private:
    double               wavenumber;
    std::vector<Complex> coefficients;
  };
} // namespace Step3

#endif
