#include <deal.II/lac/lapack_support.h>

#include <acoustics/fem/dense.h>

#include <algorithm>
#include <limits>

using BlasInt     = dealii::types::blas_int;
using BlasComplex = std::complex<double>;

extern "C" {
void
zgemm_(const char *,
       const char *,
       const BlasInt *,
       const BlasInt *,
       const BlasInt *,
       const BlasComplex *,
       const BlasComplex *,
       const BlasInt *,
       const BlasComplex *,
       const BlasInt *,
       const BlasComplex *,
       BlasComplex *,
       const BlasInt *);
void
zgemv_(const char *,
       const BlasInt *,
       const BlasInt *,
       const BlasComplex *,
       const BlasComplex *,
       const BlasInt *,
       const BlasComplex *,
       const BlasInt *,
       const BlasComplex *,
       BlasComplex *,
       const BlasInt *);
void
zgesv_(const BlasInt *,
       const BlasInt *,
       BlasComplex *,
       const BlasInt *,
       BlasInt *,
       BlasComplex *,
       const BlasInt *,
       BlasInt *);
void
zgeev_(const char *,
       const char *,
       const BlasInt *,
       BlasComplex *,
       const BlasInt *,
       BlasComplex *,
       BlasComplex *,
       const BlasInt *,
       BlasComplex *,
       const BlasInt *,
       BlasComplex *,
       const BlasInt *,
       double *,
       BlasInt *);
void
zhegvx_(const BlasInt *,
        const char *,
        const char *,
        const char *,
        const BlasInt *,
        BlasComplex *,
        const BlasInt *,
        BlasComplex *,
        const BlasInt *,
        const double *,
        const double *,
        const BlasInt *,
        const BlasInt *,
        const double *,
        BlasInt *,
        double *,
        BlasComplex *,
        const BlasInt *,
        BlasComplex *,
        const BlasInt *,
        double *,
        BlasInt *,
        BlasInt *,
        BlasInt *);
}

namespace acoustics
{
  namespace
  {
    // Workspace per row that lets LAPACK work in blocks.
    constexpr BlasInt block_size = 66;

    /** c += factor op(a) b, for the first rows of a. */
    void
    multiply(const char   *op,
             const Complex factor,
             const Matrix &a,
             const BlasInt n_rows,
             const Matrix &b,
             Matrix       &c)
    {
      const BlasInt n_columns = a.n_columns;
      const BlasInt count     = b.n_columns;
      if (n_rows == 0 || n_columns == 0 || count == 0)
        return;
      const BlasInt lda  = a.n_rows;
      const BlasInt ldb  = b.n_rows;
      const BlasInt ldc  = c.n_rows;
      const BlasInt one  = 1;
      const Complex unit = 1;
      // A product of matrices first copies both, which a few columns do not
      // repay.
      for (BlasInt j = 0; count < 4 && j < count; ++j)
        zgemv_(op,
               &n_rows,
               &n_columns,
               &factor,
               a.column(0),
               &lda,
               b.column(j),
               &one,
               &unit,
               c.column(j),
               &one);
      if (count >= 4)
        zgemm_(op,
               "N",
               *op == 'N' ? &n_rows : &n_columns,
               &count,
               *op == 'N' ? &n_columns : &n_rows,
               &factor,
               a.column(0),
               &lda,
               b.column(0),
               &ldb,
               &unit,
               c.column(0),
               &ldc);
    }
  } // namespace

  Matrix
  Matrix::columns(const std::size_t first, const std::size_t count) const
  {
    Matrix part(n_rows, count);
    std::copy_n(column(first), part.entries.size(), part.entries.begin());
    return part;
  }

  void
  Matrix::add(const Complex factor, const Matrix &other)
  {
    for (std::size_t e = 0; e < entries.size(); ++e)
      entries[e] += factor * other.entries[e];
  }

  Matrix
  identity(const std::size_t size)
  {
    Matrix result(size, size);
    for (std::size_t i = 0; i < size; ++i)
      result(i, i) = 1;
    return result;
  }

  void
  add_product(Matrix       &result,
              const Complex factor,
              const Matrix &a,
              const Matrix &b)
  {
    multiply("N", factor, a, a.n_rows, b, result);
  }

  Matrix
  product(const Matrix &a, const Matrix &b)
  {
    Matrix result(a.n_rows, b.n_columns);
    add_product(result, 1, a, b);
    return result;
  }

  Matrix
  adjoint_product(const Matrix &a, const Matrix &b, const std::size_t n_rows)
  {
    Matrix result(a.n_columns, b.n_columns);
    multiply("C", 1, a, n_rows, b, result);
    return result;
  }

  Matrix
  solved(Matrix a, Matrix b)
  {
    const BlasInt        size   = a.n_rows;
    const BlasInt        count  = b.n_columns;
    BlasInt              status = 0;
    std::vector<BlasInt> pivots(size);
    if (size > 0)
      zgesv_(&size,
             &count,
             a.column(0),
             &size,
             pivots.data(),
             b.column(0),
             &size,
             &status);
    if (status != 0)
      std::fill(b.entries.begin(), b.entries.end(), NAN);
    return b;
  }

  double
  norm_squared(const Complex *values, const std::size_t count)
  {
    double real      = 0;
    double imaginary = 0;
    for (std::size_t i = 0; i < count; ++i)
      {
        real += values[i].real() * values[i].real();
        imaginary += values[i].imag() * values[i].imag();
      }
    return real + imaginary;
  }

  Eigenpairs
  eigenpairs(Matrix a)
  {
    const BlasInt        size   = a.n_rows;
    const BlasInt        n_work = block_size * size;
    BlasInt              status = -1;
    Eigenpairs           pairs{Matrix(size, 1), Matrix(size, size)};
    std::vector<Complex> work(n_work);
    std::vector<double>  real_work(2 * a.n_rows);
    if (std::isfinite(norm_squared(a.column(0), a.entries.size())))
      zgeev_("N",
             "V",
             &size,
             a.column(0),
             &size,
             pairs.values.column(0),
             nullptr,
             &size,
             pairs.vectors.column(0),
             &size,
             work.data(),
             &n_work,
             real_work.data(),
             &status);
    if (status != 0)
      refuse("LAPACK's zgeev has failed with the status ",
             status,
             ". Shift the band of modes a little.");
    return pairs;
  }

  Eigenpairs
  lowest_eigenpairs(Matrix a, Matrix b, const double bound)
  {
    const BlasInt size = a.n_rows;
    if (size == 0)
      return {};
    const BlasInt        one       = 1;
    const BlasInt        n_work    = block_size * size;
    const double         lowest    = -bound - 1;
    const double         tolerance = 2 * std::numeric_limits<double>::min();
    BlasInt              count     = 0;
    BlasInt              status    = 0;
    Matrix               vectors(size, size);
    std::vector<double>  values(size);
    std::vector<Complex> work(n_work);
    std::vector<double>  real_work(7 * a.n_rows);
    std::vector<BlasInt> integer_work(5 * a.n_rows);
    std::vector<BlasInt> failed(size);
    zhegvx_(&one,
            "V",
            "V",
            "L",
            &size,
            a.column(0),
            &size,
            b.column(0),
            &size,
            &lowest,
            &bound,
            &one,
            &one,
            &tolerance,
            &count,
            values.data(),
            vectors.column(0),
            &size,
            work.data(),
            &n_work,
            real_work.data(),
            integer_work.data(),
            failed.data(),
            &status);
    if (status != 0)
      refuse("LAPACK's zhegvx has failed with the status ",
             status,
             ". Check the faces of the ports.");
    Eigenpairs pairs{Matrix(count, 1), vectors.columns(0, count)};
    std::copy_n(values.begin(), count, pairs.values.column(0));
    return pairs;
  }

  void
  sum_over_ranks(std::vector<Complex> &values)
  {
    MPI_Allreduce(MPI_IN_PLACE,
                  values.data(),
                  static_cast<int>(2 * values.size()),
                  MPI_DOUBLE,
                  MPI_SUM,
                  MPI_COMM_WORLD);
  }

  void
  sum_over_ranks(std::vector<double> &values)
  {
    MPI_Allreduce(MPI_IN_PLACE,
                  values.data(),
                  static_cast<int>(values.size()),
                  MPI_DOUBLE,
                  MPI_SUM,
                  MPI_COMM_WORLD);
  }

  void
  broadcast(Matrix &matrix)
  {
    std::array<std::uint64_t, 2> shape{{matrix.n_rows, matrix.n_columns}};
    MPI_Bcast(shape.data(), 2, MPI_UINT64_T, 0, MPI_COMM_WORLD);
    matrix.n_rows    = shape[0];
    matrix.n_columns = shape[1];
    matrix.entries.resize(shape[0] * shape[1]);
    MPI_Bcast(matrix.entries.data(),
              static_cast<int>(2 * matrix.entries.size()),
              MPI_DOUBLE,
              0,
              MPI_COMM_WORLD);
  }
} // namespace acoustics
