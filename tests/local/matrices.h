#ifndef GOSM_TESTS_LOCAL_MATRICES_H
#define GOSM_TESTS_LOCAL_MATRICES_H

#include <direct/multifrontal_factors.h>

#include <cmath>
#include <random>

// Model matrices, and a measure of a solution that owes nothing to its solver.
namespace local_tests
{
  using gosm::Precision;
  using namespace gosm::internal;

  /** The same sequence with every standard library. */
  class Random
  {
  public:
    explicit Random(const unsigned int seed)
      : engine(seed)
    {}

    Index
    below(const Index end)
    {
      return static_cast<Index>(engine() % end);
    }

    /** Between -1 and 1. */
    double
    real()
    {
      return double(engine()) / 2147483648. - 1;
    }

    Complex
    complex()
    {
      return {real(), real()};
    }

    Vectors
    vectors(const Index n_rows, const Index n_columns)
    {
      Vectors result(n_rows, n_columns);
      std::generate_n(
        result.column(0), result.size(), [&] { return complex(); });
      return result;
    }

    std::vector<Index>
    permutation(const Index size)
    {
      std::vector<Index> result(size);
      std::iota(result.begin(), result.end(), 0);
      for (Index i = size; i > 1; --i)
        std::swap(result[i - 1], result[below(i)]);
      return result;
    }

  private:
    std::mt19937 engine;
  };

  /** The Q1 Helmholtz operator on a box of unit cells. */
  struct Box
  {
    std::array<Index, 3> n_nodes;
    double               kappa_squared = 0.4;
    /** The walls are Robin's with this factor; Neumann's if it is zero. */
    double absorption = 0.6;
    /** A convection, which makes the matrix unsymmetric. */
    double skew = 0;

    Index
    size() const
    {
      return n_nodes[0] * n_nodes[1] * n_nodes[2];
    }

    std::array<Index, 3>
    node(const Index i) const
    {
      return {{i % n_nodes[0],
               i / n_nodes[0] % n_nodes[1],
               i / n_nodes[0] / n_nodes[1]}};
    }

    std::vector<Coordinates>
    points() const
    {
      std::vector<Coordinates> result;
      for (Index i = 0; i < size(); ++i)
        result.push_back(
          {{float(node(i)[0]), float(node(i)[1]), float(node(i)[2])}});
      return result;
    }

    /** Zero unless the nodes share a cell. */
    Complex
    entry(const Index i, const Index k) const
    {
      double  mass = 1;
      Complex sum  = -kappa_squared;
      for (Index d = 0; d < 3; ++d)
        if (n_nodes[d] > 1)
          {
            const int  offset  = int(node(k)[d]) - int(node(i)[d]);
            const bool on_wall = node(i)[d] % (n_nodes[d] - 1) == 0;
            mass *= std::abs(offset) > 1 ? 0 :
                    offset != 0          ? 1. / 6 :
                    on_wall              ? 1. / 3 :
                                           2. / 3;
            sum += offset != 0 ? Complex(skew * offset - 6) :
                                 Complex(3, on_wall ? -3 * absorption : 0);
          }
      return mass * sum;
    }

    Triplets
    matrix(const Precision precision) const
    {
      Triplets result;
      result.reset(size(), skew == 0, precision);
      for (Index i = 0; i < size(); ++i)
        {
          const auto near = [&](const Index d) {
            return std::pair(std::max(node(i)[d], 1U) - 1,
                             std::min(node(i)[d] + 2, n_nodes[d]));
          };
          for (auto [z, z_end] = near(2); z < z_end; ++z)
            for (auto [y, y_end] = near(1); y < y_end; ++y)
              for (auto [x, x_end] = near(0); x < x_end; ++x)
                if (const Index k = (z * n_nodes[1] + y) * n_nodes[0] + x;
                    k >= i || skew != 0)
                  result.add(i, k, entry(i, k));
        }
      return result;
    }
  };

  /** Call f(row, column, value) for the listed entries. */
  template <typename Function>
  void
  for_entries(const Triplets &matrix, const Function &f)
  {
    for (std::size_t e = 0; e < matrix.rows.size(); ++e)
      f(Index(matrix.rows[e] - 1),
        Index(matrix.columns[e] - 1),
        matrix.values.empty() ? Complex(matrix.single_values[e]) :
                                matrix.values[e]);
  }

  /** Like std::max(), but it keeps a NaN. */
  inline double
  worse(const double a, const double b)
  {
    return std::isnan(a) || a > b ? a : b;
  }

  inline double
  unit_roundoff(const Precision precision)
  {
    return std::ldexp(1., precision == Precision::single_precision ? -24 : -53);
  }

  /**
   * The worst row's |b - A x| / (|A| 1 max|x| + |b|), in units of the roundoff.
   * It depends neither on the condition nor on the scales of the rows.
   */
  inline double
  backward_error(const Triplets &matrix, const Vectors &x, const Vectors &b)
  {
    double worst = 0;
    for (Index c = 0; c < x.cols(); ++c)
      {
        std::vector<Complex> residual(b.column(c), b.column(c + 1));
        residual.resize(matrix.size);
        std::vector<double> scale(matrix.size);
        double              largest = 0;
        for (Index i = 0; i < matrix.size; ++i)
          {
            largest  = worse(largest, std::abs(x(i, c)));
            scale[i] = std::abs(residual[i]);
          }
        const auto subtract =
          [&](const Index i, const Index k, const Complex a) {
            residual[i] -= times(a, x(k, c));
            scale[i] += magnitude(a) * largest;
          };
        for_entries(matrix, [&](const Index i, const Index k, const Complex a) {
          subtract(i, k, a);
          if (matrix.symmetric && i != k)
            subtract(k, i, a);
        });
        for (Index i = 0; i < matrix.size; ++i)
          worst = worse(worst, std::abs(residual[i]) / scale[i]);
      }
    return worst / unit_roundoff(matrix.precision);
  }

  inline std::unique_ptr<SparseFactors>
  factors_of(const Triplets  &matrix,
             const Structure &structure,
             const VectorPath path = available_vector_paths().back())
  {
    auto factors = make_multifrontal_factors("the matrix", path);
    factors->analyze(matrix, structure);
    factors->factorize(matrix);
    return factors;
  }

  inline Vectors
  solution(SparseFactors &factors, const Index n_rows, const Vectors &b)
  {
    Vectors x(n_rows, b.cols());
    factors.solve(x.view(), b.view());
    return x;
  }

  /** max|x - y| / max|y| in the rows of @p x. */
  inline double
  relative_difference(const Vectors &x, const Vectors &y)
  {
    double difference = 0;
    double largest    = 0;
    for (Index c = 0; c < x.cols(); ++c)
      for (Index i = 0; i < x.rows(); ++i)
        {
          difference = worse(difference, std::abs(x(i, c) - y(i, c)));
          largest    = worse(largest, std::abs(y(i, c)));
        }
    return difference / largest;
  }

  inline constexpr std::array<Precision, 2> both_precisions = {
    {Precision::single_precision, Precision::double_precision}};
} // namespace local_tests

#endif
