#ifndef GOSM_INTERNAL_LEAST_SQUARES_H
#define GOSM_INTERNAL_LEAST_SQUARES_H

#include <complex>
#include <vector>

namespace gosm::internal
{
  // The small problem of GMRES, min |β e₁ - H c| for a Hessenberg matrix H that
  // grows by columns, kept in triangular form by Givens rotations.
  class LeastSquares
  {
  public:
    void
    reset(double beta);

    // Append a column of size() + 2 entries; returns the new minimum.
    double
    append(std::vector<std::complex<double>> column);

    unsigned int
    size() const;

    std::vector<std::complex<double>>
    solution() const;

  private:
    std::vector<std::vector<std::complex<double>>> columns;
    std::vector<double>                            cosines;
    std::vector<std::complex<double>>              sines;
    std::vector<std::complex<double>>              rhs;
  };
} // namespace gosm::internal

#endif
