#ifndef GOSM_BASE_BLAS_H
#define GOSM_BASE_BLAS_H

#include <base/matrix.h>

// The few BLAS and LAPACK routines in use, on views. deal.II's wrappers own
// their storage, and lack the complex and generalized symmetric cases.
namespace gosm::internal
{
  enum class Op : char
  {
    plain      = 'N',
    transposed = 'T'
  };

  /** c = op(a) op(b), for float, double and their complex types. */
  template <typename T>
  void
  multiply(View<T>                           c,
           Op                                op_a,
           View<const std::common_type_t<T>> a,
           Op                                op_b,
           View<const std::common_type_t<T>> b);

  /** dst = a src, for a real symmetric matrix. The two must not overlap. */
  void
  multiply_symmetric(View<Complex>         dst,
                     const Matrix<double> &a,
                     View<const Complex>   src);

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
