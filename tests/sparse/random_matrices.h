#ifndef GOSM_TESTS_SPARSE_RANDOM_MATRICES_H
#define GOSM_TESTS_SPARSE_RANDOM_MATRICES_H

#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_direct.h>

#include <support/dice.h>
#include <support/verdicts.h>

#include <map>
#include <numeric>

// Matrices as plain lists of rows, and the judgement of answers against them.
namespace tests
{
  using Rows   = std::vector<std::map<unsigned int, Complex>>;
  using Values = std::vector<Complex>;

  enum class MatrixKind
  {
    symmetric,
    hermitian,
    unsymmetric_values,
    unsymmetric_pattern,
    triangular,
    permuted,
    saddle_point,
    dense_rows,
    scaled,
    diagonal
  };

  inline Complex
  draw_number(Dice &dice, const bool is_complex)
  {
    const double real = dice.real(-1, 1) + 1e-4;
    return {real, is_complex ? dice.real(-1, 1) : 0};
  }

  inline Values
  draw_values(const unsigned int n, const bool is_complex)
  {
    Dice   dice(n);
    Values values(n);
    for (Complex &value : values)
      value = draw_number(dice, is_complex);
    return values;
  }

  /** A regular, indefinite matrix. Large ones are banded, to limit the fill. */
  inline Rows
  draw_rows(const MatrixKind   kind,
            const unsigned int n,
            const bool         is_complex,
            const unsigned int seed = 1)
  {
    Dice               dice(seed);
    const auto         number = [&] { return draw_number(dice, is_complex); };
    const unsigned int n_primal =
      kind == MatrixKind::saddle_point ? n - n / 3 : n;
    Rows a(n);
    for (unsigned int i = 0; i < n; ++i)
      {
        const unsigned int near = i < n_primal ? i : 2 * (i - n_primal);
        a[i][near]              = (dice.one_in(3) ? -3. : 3.) + number();
        if (kind == MatrixKind::hermitian)
          a[i][i].imag(0);
        for (unsigned int e = 0; kind != MatrixKind::diagonal && e < 3; ++e)
          if (const unsigned int back = dice.between(1, 40); back <= near)
            a[i][near - back] = number();
        for (const auto &[k, value] : a[i])
          if (k < i && kind == MatrixKind::unsymmetric_pattern)
            a[k][dice.between(k + 1, i)] = number();
          else if (k < i && kind != MatrixKind::triangular)
            a[k][i] = kind == MatrixKind::hermitian ? std::conj(value) :
                      kind == MatrixKind::unsymmetric_values ? number() :
                                                               value;
      }
    for (unsigned int i = 1; kind == MatrixKind::dense_rows && i < n; ++i)
      {
        a[0][i]         = number();
        a[i - 1][n - 1] = number();
      }
    for (unsigned int i = 1; kind == MatrixKind::permuted && i < n; ++i)
      std::swap(a[i], a[dice.between(n > 500 && i > 50 ? i - 50 : 0, i - 1)]);
    if (kind == MatrixKind::scaled)
      {
        std::vector<double> units(n);
        for (double &unit : units)
          unit = dice.logarithmic(1e-6, 1e6);
        for (auto &row : a)
          {
            const double unit = dice.logarithmic(1e-6, 1e6);
            for (auto &[k, value] : row)
              value *= unit * units[k];
          }
      }
    return a;
  }

  inline Rows
  transposed(const Rows &a)
  {
    Rows result(a.size());
    for (unsigned int i = 0; i < a.size(); ++i)
      for (const auto &[k, value] : a[i])
        result[k][i] = value;
    return result;
  }

  template <typename Number>
  Number
  narrowed(const Complex value)
  {
    if constexpr (std::is_floating_point_v<Number>)
      return static_cast<Number>(value.real());
    else
      return static_cast<Number>(value);
  }

  template <typename Number>
  dealii::Vector<Number>
  vector_of(const Values &values)
  {
    dealii::Vector<Number> vector(values.size());
    std::transform(
      values.begin(), values.end(), vector.begin(), narrowed<Number>);
    return vector;
  }

  template <typename VectorType>
  Values
  values_of(const VectorType &vector)
  {
    Values values(vector.size());
    for (unsigned int i = 0; i < values.size(); ++i)
      values[i] = vector(i);
    return values;
  }

  template <typename Number>
  struct SerialMatrix
  {
    explicit SerialMatrix(const Rows &a)
    {
      dealii::DynamicSparsityPattern entries(a.size());
      for (unsigned int i = 0; i < a.size(); ++i)
        for (const auto &entry : a[i])
          entries.add(i, entry.first);
      pattern.copy_from(entries);
      matrix.reinit(pattern);
      for (unsigned int i = 0; i < a.size(); ++i)
        for (const auto &[k, value] : a[i])
          matrix.set(i, k, narrowed<Number>(value));
    }

    dealii::SparsityPattern      pattern;
    dealii::SparseMatrix<Number> matrix;
  };

  /** The largest |b - A x| / (|A| |x| + |b|) of any row. */
  inline double
  backward_error(const Rows &a, const Values &x, const Values &b)
  {
    if (x.size() != a.size())
      return HUGE_VAL;
    double worst = 0;
    for (unsigned int i = 0; i < a.size(); ++i)
      {
        Complex residual = b[i];
        double  size     = std::abs(b[i]);
        for (const auto &[k, value] : a[i])
          {
            residual -= value * x[k];
            size += std::abs(value * x[k]);
          }
        if (!std::isfinite(size))
          return HUGE_VAL;
        if (size > 0)
          worst = std::max(worst, std::abs(residual) / size);
      }
    return worst;
  }

  /** The backward error that the tests take for rounding. */
  constexpr double rounding = 5e-14;

  template <typename VectorType>
  void
  check_solves(const std::string &name,
               const Rows        &a,
               const VectorType  &x,
               const Values      &b)
  {
    check_at_most(name, backward_error(a, values_of(x), b), rounding);
  }
} // namespace tests

#endif
