#ifndef GOSM_BASE_BLAS_H
#define GOSM_BASE_BLAS_H

#include <base/matrix.h>

#include <array>

// The few BLAS and LAPACK routines in use, on views. deal.II's wrappers own
// their storage, and lack the complex and generalized symmetric cases.
namespace gosm::internal
{
  enum class Op : char
  {
    plain      = 'N',
    transposed = 'T',
    adjoint    = 'C'
  };

  /** What a product does to the matrix that receives it. */
  enum class Store
  {
    replace,
    add,
    subtract
  };

  /** c = op(a) op(b), for float, double and their complex types. */
  template <typename T>
  void
  multiply(View<T>                           c,
           Op                                op_a,
           View<const std::common_type_t<T>> a,
           Op                                op_b,
           View<const std::common_type_t<T>> b,
           Store                             store = Store::replace);

  /** op(a) op(b). */
  template <typename T>
  Matrix<T>
  product(const Op            op_a,
          const View<const T> a,
          const Op            op_b,
          const View<const T> b)
  {
    Matrix<T> c(op_a == Op::plain ? a.rows : a.cols,
                op_b == Op::plain ? b.cols : b.rows);
    multiply(c.view(), op_a, a, op_b, b, Store::add);
    return c;
  }

  /** Replace a complex matrix by its inverse; false if it is singular. */
  template <typename T>
  [[nodiscard]] bool
  invert(Matrix<T> &a);

  /**
   * An orthonormal basis of the eigenvectors of a complex matrix whose
   * eigenvalues exceed @p threshold in modulus.
   */
  template <typename T>
  Matrix<T>
  dominant_eigenspace(Matrix<T> a, double threshold);

  /** The Euclidean norm of a complex vector whose squares do not overflow. */
  template <typename Real>
  double
  norm(const Index n, const std::complex<Real> *const x)
  {
    // Independent sums let the processor overlap them.
    std::array<Real, 8> sums  = {};
    const auto *const   parts = reinterpret_cast<const Real *>(x);
    std::size_t         i     = 0;
    for (; i + sums.size() <= 2 * std::size_t(n); i += sums.size())
      for (std::size_t k = 0; k < sums.size(); ++k)
        sums[k] += parts[i + k] * parts[i + k];
    for (; i < 2 * std::size_t(n); ++i)
      sums[0] += parts[i] * parts[i];
    return std::sqrt(std::accumulate(sums.begin(), sums.end(), 0.));
  }

  /** The sum of conj(x) y. */
  Complex
  dot(Index n, const Complex *x, const Complex *y);

  /** y += a x. */
  void
  add_scaled(Index n, Complex a, const Complex *x, Complex *y);

  /** y += a x, for all columns. */
  void
  add_scaled(Vectors &y, Complex a, const Vectors &x);

  /**
   * The eigenvalues of a v = λ b v in ascending order, for symmetric a and
   * positive definite b. The eigenvectors replace @p a; @p b is destroyed.
   */
  std::vector<double>
  solve_eigenproblem(Matrix<double> &a, Matrix<double> &b);
} // namespace gosm::internal

#endif
