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

  /** The Euclidean norm of a complex vector. */
  template <typename T>
  double
  norm(const Index n, const T *const x)
  {
    std::array<double, 2> sums = {};
    for (Index i = 0; i < n; ++i)
      {
        sums[0] += double(x[i].real()) * x[i].real();
        sums[1] += double(x[i].imag()) * x[i].imag();
      }
    return std::sqrt(sums[0] + sums[1]);
  }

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
