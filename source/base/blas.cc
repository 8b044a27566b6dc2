#include <deal.II/lac/lapack_support.h>

#include <base/blas.h>
#include <base/fail.h>

using gosm::internal::Complex;
using gosm::internal::SingleComplex;
using BlasInt = dealii::types::blas_int;

namespace
{
  template <typename T>
  using Gemm = void(const char *,
                    const char *,
                    const BlasInt *,
                    const BlasInt *,
                    const BlasInt *,
                    const T *,
                    const T *,
                    const BlasInt *,
                    const T *,
                    const BlasInt *,
                    const T *,
                    T *,
                    const BlasInt *);

  template <typename T>
  using Gemv = void(const char *,
                    const BlasInt *,
                    const BlasInt *,
                    const T *,
                    const T *,
                    const BlasInt *,
                    const T *,
                    const BlasInt *,
                    const T *,
                    T *,
                    const BlasInt *);

  template <typename T>
  using Getrf = void(const BlasInt *,
                     const BlasInt *,
                     T *,
                     const BlasInt *,
                     BlasInt *,
                     BlasInt *);

  template <typename T>
  using Getri = void(const BlasInt *,
                     T *,
                     const BlasInt *,
                     const BlasInt *,
                     T *,
                     const BlasInt *,
                     BlasInt *);

  template <typename T>
  using Gees = void(const char *,
                    const char *,
                    void *,
                    const BlasInt *,
                    T *,
                    const BlasInt *,
                    BlasInt *,
                    T *,
                    T *,
                    const BlasInt *,
                    T *,
                    const BlasInt *,
                    typename T::value_type *,
                    BlasInt *,
                    BlasInt *);

  template <typename T>
  using Trexc = void(const char *,
                     const BlasInt *,
                     T *,
                     const BlasInt *,
                     T *,
                     const BlasInt *,
                     const BlasInt *,
                     const BlasInt *,
                     BlasInt *);
} // namespace

// NOLINTBEGIN(readability-identifier-naming)
extern "C" {
Gemm<float>          sgemm_;
Gemm<double>         dgemm_;
Gemm<SingleComplex>  cgemm_;
Gemm<Complex>        zgemm_;
Gemv<float>          sgemv_;
Gemv<double>         dgemv_;
Gemv<SingleComplex>  cgemv_;
Gemv<Complex>        zgemv_;
Getrf<SingleComplex> cgetrf_;
Getrf<Complex>       zgetrf_;
Getri<SingleComplex> cgetri_;
Getri<Complex>       zgetri_;
Gees<SingleComplex>  cgees_;
Gees<Complex>        zgees_;
Trexc<SingleComplex> ctrexc_;
Trexc<Complex>       ztrexc_;

void
zaxpy_(const BlasInt *n,
       const Complex *a,
       const Complex *x,
       const BlasInt *incx,
       Complex       *y,
       const BlasInt *incy);

void
dsygvd_(const BlasInt *type,
        const char    *job,
        const char    *triangle,
        const BlasInt *n,
        double        *a,
        const BlasInt *lda,
        double        *b,
        const BlasInt *ldb,
        double        *eigenvalues,
        double        *work,
        const BlasInt *n_work,
        BlasInt       *integer_work,
        const BlasInt *n_integer_work,
        BlasInt       *info);
}
// NOLINTEND(readability-identifier-naming)

namespace gosm::internal
{
  namespace
  {
    constexpr BlasInt unit_stride = 1;

    template <typename T>
    std::pair<Gemm<T> *, Gemv<T> *>
    blas_routines()
    {
      if constexpr (std::is_same_v<T, float>)
        return {sgemm_, sgemv_};
      else if constexpr (std::is_same_v<T, double>)
        return {dgemm_, dgemv_};
      else if constexpr (std::is_same_v<T, SingleComplex>)
        return {cgemm_, cgemv_};
      else
        return {zgemm_, zgemv_};
    }

    BlasInt
    leading_dimension(const std::size_t stride)
    {
      return std::max<BlasInt>(1, static_cast<BlasInt>(stride));
    }
  } // namespace

  template <typename T>
  void
  multiply(const View<T>                           c,
           const Op                                op_a,
           const View<const std::common_type_t<T>> a,
           const Op                                op_b,
           const View<const std::common_type_t<T>> b,
           const Store                             store)
  {
    const auto m = static_cast<BlasInt>(c.rows);
    const auto n = static_cast<BlasInt>(c.cols);
    const auto k = static_cast<BlasInt>(op_a == Op::plain ? a.cols : a.rows);
    if (m == 0 || n == 0 || (k == 0 && store != Store::replace))
      return;

    const auto [gemm, gemv] = blas_routines<T>();
    const auto    trans_a   = static_cast<char>(op_a);
    const auto    trans_b   = static_cast<char>(op_b);
    const BlasInt lda       = leading_dimension(a.stride);
    const BlasInt ldb       = leading_dimension(b.stride);
    const BlasInt ldc       = leading_dimension(c.stride);
    const T       alpha(store == Store::subtract ? -1 : 1);
    const T       beta(store == Store::replace ? 0 : 1);

    // gemm would copy the whole matrix for a single vector.
    if (n == 1 && k > 0 && op_b == Op::plain)
      {
        const auto rows = static_cast<BlasInt>(a.rows);
        const auto cols = static_cast<BlasInt>(a.cols);
        gemv(&trans_a,
             &rows,
             &cols,
             &alpha,
             a.data,
             &lda,
             b.data,
             &unit_stride,
             &beta,
             c.data,
             &unit_stride);
      }
    else
      gemm(&trans_a,
           &trans_b,
           &m,
           &n,
           &k,
           &alpha,
           a.data,
           &lda,
           b.data,
           &ldb,
           &beta,
           c.data,
           &ldc);
  }

  template void
    multiply(View<float>, Op, View<const float>, Op, View<const float>, Store);
  template void multiply(View<double>,
                         Op,
                         View<const double>,
                         Op,
                         View<const double>,
                         Store);
  template void multiply(View<SingleComplex>,
                         Op,
                         View<const SingleComplex>,
                         Op,
                         View<const SingleComplex>,
                         Store);
  template void multiply(View<Complex>,
                         Op,
                         View<const Complex>,
                         Op,
                         View<const Complex>,
                         Store);

  template <typename T>
  bool
  invert(Matrix<T> &a)
  {
    const auto [getrf, getri] = [] {
      if constexpr (std::is_same_v<T, Complex>)
        return std::pair(&zgetrf_, &zgetri_);
      else
        return std::pair(&cgetrf_, &cgetri_);
    }();
    const auto           n      = static_cast<BlasInt>(a.rows());
    const BlasInt        lda    = leading_dimension(a.rows());
    const BlasInt        n_work = 64 * lda;
    std::vector<BlasInt> pivots(lda);
    std::vector<T>       work(n_work);
    BlasInt              info = 0;
    getrf(&n, &n, a.column(0), &lda, pivots.data(), &info);
    if (info == 0)
      getri(&n, a.column(0), &lda, pivots.data(), work.data(), &n_work, &info);
    return info == 0 && std::isfinite(norm(a.rows(), a.column(0)));
  }

  template bool
  invert(Matrix<SingleComplex> &);
  template bool
  invert(Matrix<Complex> &);

  template <typename T>
  Matrix<T>
  dominant_eigenspace(Matrix<T> a, const double threshold)
  {
    const auto [gees, trexc] = [] {
      if constexpr (std::is_same_v<T, Complex>)
        return std::pair(&zgees_, &ztrexc_);
      else
        return std::pair(&cgees_, &ctrexc_);
    }();
    const auto                          n      = static_cast<BlasInt>(a.rows());
    const BlasInt                       lda    = leading_dimension(a.rows());
    const BlasInt                       n_work = 32 * lda;
    Matrix<T>                           vectors(a.rows(), a.rows());
    std::vector<T>                      eigenvalues(lda);
    std::vector<T>                      work(n_work);
    std::vector<typename T::value_type> real_work(lda);
    BlasInt                             n_sorted = 0;
    BlasInt                             info     = 0;
    gees("V",
         "N",
         nullptr,
         &n,
         a.column(0),
         &lda,
         &n_sorted,
         eigenvalues.data(),
         vectors.column(0),
         &lda,
         work.data(),
         &n_work,
         real_work.data(),
         nullptr,
         &info);
    if (info != 0)
      fail(Cause::library_failure,
           "LAPACK could not compute the modes of a face (status ",
           info,
           "). Set method to schwarz.");

    // Move the eigenvalues to the head of the Schur form, the largest first.
    Index count = 0;
    for (; count < a.rows(); ++count)
      {
        Index largest = count;
        for (Index i = count; i < a.rows(); ++i)
          largest =
            std::norm(a(i, i)) > std::norm(a(largest, largest)) ? i : largest;
        if (std::abs(a(largest, largest)) <= threshold)
          break;
        const auto from = static_cast<BlasInt>(largest + 1);
        const auto to   = static_cast<BlasInt>(count + 1);
        trexc("V",
              &n,
              a.column(0),
              &lda,
              vectors.column(0),
              &lda,
              &from,
              &to,
              &info);
      }
    return Matrix<T>(vectors.view().column_range(0, count));
  }

  template Matrix<SingleComplex>
  dominant_eigenspace(Matrix<SingleComplex>, double);
  template Matrix<Complex>
  dominant_eigenspace(Matrix<Complex>, double);

  Complex
  dot(const Index n, const Complex *x, const Complex *y)
  {
    // Through gemv, since Fortran's complex return values are not portable.
    const auto    rows = static_cast<BlasInt>(n);
    const BlasInt lda  = leading_dimension(n);
    const Complex one(1);
    const Complex zero(0);
    Complex       sum;
    zgemv_("C",
           &rows,
           &unit_stride,
           &one,
           x,
           &lda,
           y,
           &unit_stride,
           &zero,
           &sum,
           &unit_stride);
    return sum;
  }

  void
  add_scaled(const Index n, const Complex a, const Complex *x, Complex *y)
  {
    const auto count = static_cast<BlasInt>(n);
    zaxpy_(&count, &a, x, &unit_stride, y, &unit_stride);
  }

  void
  add_scaled(Vectors &y, const Complex a, const Vectors &x)
  {
    for (Index c = 0; c < y.cols(); ++c)
      add_scaled(y.rows(), a, x.column(c), y.column(c));
  }

  std::vector<double>
  solve_eigenproblem(Matrix<double> &a, Matrix<double> &b)
  {
    const auto           n              = static_cast<BlasInt>(a.rows());
    const BlasInt        lda            = leading_dimension(a.rows());
    const BlasInt        type           = 1;
    const BlasInt        n_work         = 1 + 70 * n + 2 * n * n;
    const BlasInt        n_integer_work = 3 + 5 * n;
    std::vector<double>  eigenvalues(n);
    std::vector<double>  work(n_work);
    std::vector<BlasInt> integer_work(n_integer_work);
    BlasInt              info = 0;
    dsygvd_(&type,
            "V",
            "L",
            &n,
            a.column(0),
            &lda,
            b.column(0),
            &lda,
            eigenvalues.data(),
            work.data(),
            &n_work,
            integer_work.data(),
            &n_integer_work,
            &info);
    if (info != 0)
      fail(Cause::library_failure,
           "LAPACK could not compute a subdomain's surface modes (status ",
           info,
           "). Check the mesh for degenerate cells, or set coarse.enabled to "
           "off.");
    return eigenvalues;
  }
} // namespace gosm::internal
