#include <deal.II/lac/lapack_support.h>

#include <base/blas.h>
#include <base/division.h>

namespace
{
  using LapackInt = dealii::types::blas_int;

  template <typename T>
  using Trsm = void(const char *,
                    const char *,
                    const char *,
                    const char *,
                    const LapackInt *,
                    const LapackInt *,
                    const T *,
                    const T *,
                    const LapackInt *,
                    T *,
                    const LapackInt *);

  template <typename T>
  using LuRoutine = void(const LapackInt *,
                         const LapackInt *,
                         T *,
                         const LapackInt *,
                         LapackInt *,
                         LapackInt *);

  template <typename T>
  using RookRoutine = void(const char *,
                           const LapackInt *,
                           T *,
                           const LapackInt *,
                           T *,
                           LapackInt *,
                           T *,
                           const LapackInt *,
                           LapackInt *);
} // namespace

// NOLINTBEGIN(readability-identifier-naming,readability-redundant-declaration)
extern "C" {
Trsm<std::complex<float>>         ctrsm_;
Trsm<std::complex<double>>        ztrsm_;
LuRoutine<std::complex<float>>    cgetrf_;
LuRoutine<std::complex<double>>   zgetrf_;
RookRoutine<std::complex<float>>  csytrf_rk_;
RookRoutine<std::complex<double>> zsytrf_rk_;
}
// NOLINTEND(readability-identifier-naming,readability-redundant-declaration)

namespace gosm::internal
{
  namespace
  {
    /**
     * P L U, or P L D Lᵀ Pᵀ for a symmetric matrix. There rook pivots bound L,
     * so that all that is small stays in D.
     */
    template <typename T>
    struct DenseFactors
    {
      static constexpr auto routines = [] {
        if constexpr (std::is_same_v<T, Complex>)
          return std::tuple(&zgetrf_, &zsytrf_rk_, &ztrsm_);
        else
          return std::tuple(&cgetrf_, &csytrf_rk_, &ctrsm_);
      }();

      DenseFactors(Matrix<T> matrix, const bool is_symmetric)
        : a(std::move(matrix))
        , n(static_cast<LapackInt>(a.rows()))
        , pivots(n)
        , couplings(n)
      {
        const LapackInt n_work = 32 * n;
        std::vector<T>  work(is_symmetric ? n_work : 0);
        if (is_symmetric)
          std::get<1>(routines)("L",
                                &n,
                                a.column(0),
                                &n,
                                couplings.data(),
                                pivots.data(),
                                work.data(),
                                &n_work,
                                &info);
        else
          std::get<0>(routines)(&n, &n, a.column(0), &n, pivots.data(), &info);
      }

      /** The rows of D's block that starts in row @p k. */
      Index
      block_size(const Index k) const
      {
        return pivots[k] > 0 ? 1 : 2;
      }

      /** The row that P exchanges for row @p k. */
      Index
      partner(const Index k) const
      {
        return static_cast<Index>(std::abs(pivots[k]) - 1);
      }

      void
      interchange(const View<T> b, const Index k) const
      {
        if (partner(k) != k)
          std::swap_ranges(
            b.column(k), b.column(k) + b.rows, b.column(partner(k)));
      }

      /** b = b op(L)⁻¹ or b U⁻¹. */
      void
      divide_by_triangle(const View<T> b,
                         const char    triangle,
                         const Op      op) const
      {
        const auto m        = static_cast<LapackInt>(b.rows);
        const auto stride   = static_cast<LapackInt>(b.stride);
        const auto letter   = static_cast<char>(op);
        const char diagonal = triangle == 'L' ? 'U' : 'N';
        const T    one(1);
        std::get<2>(routines)("R",
                              &triangle,
                              &letter,
                              &diagonal,
                              &m,
                              &n,
                              &one,
                              a.column(0),
                              &n,
                              b.data,
                              &stride);
      }

      Matrix<T>              a;
      LapackInt              n;
      std::vector<LapackInt> pivots;
      /** The entries of D below its diagonal. */
      std::vector<T> couplings;
      LapackInt      info = 0;
    };

    template <typename T>
    void
    scale_one_column(const View<T> b, const Index k, const T factor)
    {
      for (Index i = 0; i < b.rows; ++i)
        b(i, k) *= factor;
    }

    /** Multiply the columns k and k + 1 by @p factor [p 1; 1 q]. */
    template <typename T>
    void
    mix_two_columns(const View<T> b,
                    const Index   k,
                    const T       factor,
                    const T       p,
                    const T       q)
    {
      for (Index i = 0; i < b.rows; ++i)
        {
          const T x   = factor * b(i, k);
          const T y   = factor * b(i, k + 1);
          b(i, k)     = p * x + y;
          b(i, k + 1) = x + q * y;
        }
    }
  } // namespace

  template <typename T>
  bool
  divide(const View<T> b, Matrix<T> a, const bool is_symmetric)
  {
    if (b.rows == 0 || b.cols == 0)
      return true;
    const DenseFactors<T> f(std::move(a), is_symmetric);
    if (f.info != 0)
      return false;
    if (is_symmetric)
      {
        for (Index k = 0; k < b.cols; ++k)
          f.interchange(b, k);
        f.divide_by_triangle(b, 'L', Op::transposed);
        for (Index k = 0; k < b.cols; k += f.block_size(k))
          if (f.block_size(k) == 1)
            scale_one_column(b, k, T(1) / f.a(k, k));
          else
            {
              const T p = f.a(k, k) / f.couplings[k];
              const T q = f.a(k + 1, k + 1) / f.couplings[k];
              mix_two_columns(
                b, k, T(1) / f.couplings[k] / (T(1) - p * q), -q, -p);
            }
      }
    else
      f.divide_by_triangle(b, 'U', Op::plain);
    f.divide_by_triangle(b, 'L', Op::plain);
    // That column depends on all others.
    const bool is_regular = std::isfinite(norm(b.rows, b.column(0)));
    for (Index k = b.cols; k-- > 0;)
      f.interchange(b, k);
    return is_regular;
  }

  template <typename T>
  Matrix<T>
  symmetric_root(Matrix<T> a)
  {
    const Index           n = a.rows();
    const DenseFactors<T> f(std::move(a), true);
    Matrix<T>             root(n, n);
    for (Index k = 0; k < n; ++k)
      for (Index i = k; i < n; ++i)
        root(i, k) = i == k ? T(1) : f.a(i, k);
    for (Index k = 0; k < n; k += f.block_size(k))
      if (f.block_size(k) == 1)
        scale_one_column(root.view(), k, std::sqrt(f.a(k, k)));
      else
        {
          // A block B with the determinant s² has the root (B + s) / √(tr +
          // 2s).
          const T p = f.a(k, k) / f.couplings[k];
          const T q = f.a(k + 1, k + 1) / f.couplings[k];
          T       s = std::sqrt(p * q - T(1));
          s = std::norm(p + q + s + s) > std::norm(p + q - s - s) ? s : -s;
          mix_two_columns(root.view(),
                          k,
                          std::sqrt(f.couplings[k] / (p + q + s + s)),
                          p + s,
                          q + s);
        }
    for (Index column = 0; column < n; ++column)
      for (Index k = n; k-- > 0;)
        std::swap(root(k, column), root(f.partner(k), column));
    return root;
  }

  template bool
  divide(View<SingleComplex>, Matrix<SingleComplex>, bool);
  template bool
                                 divide(View<Complex>, Matrix<Complex>, bool);
  template Matrix<SingleComplex> symmetric_root(Matrix<SingleComplex>);
  template Matrix<Complex>       symmetric_root(Matrix<Complex>);
} // namespace gosm::internal
