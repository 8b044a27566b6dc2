#include <gosm/internal/least_squares.h>

namespace gosm::internal
{
  void
  LeastSquares::reset(const double beta)
  {
    columns.clear();
    cosines.clear();
    sines.clear();
    rhs.assign(1, beta);
  }

  double
  LeastSquares::append(std::vector<std::complex<double>> column)
  {
    const unsigned int j      = size();
    const auto         rotate = [&](const unsigned int    i,
                            std::complex<double> &a,
                            std::complex<double> &b) {
      const std::complex<double> first = cosines[i] * a + sines[i] * b;
      b = cosines[i] * b - std::conj(sines[i]) * a;
      a = first;
    };
    for (unsigned int i = 0; i < j; ++i)
      rotate(i, column[i], column[i + 1]);

    // A zero column gets the rotation that leaves the residual as it is.
    const double length =
      std::hypot(std::abs(column[j]), std::abs(column[j + 1]));
    cosines.push_back(length == 0 ? 0 : std::abs(column[j]) / length);
    sines.push_back(length == 0 ? 1. :
                                  std::polar(1., std::arg(column[j])) *
                                    std::conj(column[j + 1]) / length);
    rotate(j, column[j], column[j + 1]);
    rhs.emplace_back();
    rotate(j, rhs[j], rhs[j + 1]);

    columns.push_back(std::move(column));
    return std::abs(rhs.back());
  }

  unsigned int
  LeastSquares::size() const
  {
    return static_cast<unsigned int>(columns.size());
  }

  std::vector<std::complex<double>>
  LeastSquares::solution() const
  {
    std::vector<std::complex<double>> c(rhs.begin(), rhs.end() - 1);
    for (unsigned int j = size(); j-- > 0;)
      {
        c[j] = columns[j][j] == 0. ? 0. : c[j] / columns[j][j];
        for (unsigned int i = 0; i < j; ++i)
          c[i] -= columns[j][i] * c[j];
      }
    return c;
  }
} // namespace gosm::internal
