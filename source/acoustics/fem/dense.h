#ifndef GOSM_ACOUSTICS_DENSE_H
#define GOSM_ACOUSTICS_DENSE_H

#include <acoustics/basics.h>

// Complex matrices for BLAS and LAPACK. deal.II's LAPACKFullMatrix has neither
// complex eigenproblems nor products of a part of a matrix.
namespace acoustics
{
  /** By columns, so that more can be appended. */
  struct Matrix
  {
    Matrix(const std::size_t n_rows = 0, const std::size_t n_columns = 0)
      : n_rows(n_rows)
      , n_columns(n_columns)
      , entries(n_rows * n_columns)
    {}

    Complex &
    operator()(const std::size_t row, const std::size_t column)
    {
      return entries[column * n_rows + row];
    }

    const Complex &
    operator()(const std::size_t row, const std::size_t column) const
    {
      return entries[column * n_rows + row];
    }

    Complex *
    column(const std::size_t number)
    {
      return entries.data() + number * n_rows;
    }

    const Complex *
    column(const std::size_t number) const
    {
      return entries.data() + number * n_rows;
    }

    void
    append(const Complex *new_column)
    {
      entries.insert(entries.end(), new_column, new_column + n_rows);
      ++n_columns;
    }

    /** A copy of @p count columns. */
    Matrix
    columns(std::size_t first, std::size_t count) const;

    /** Add @p factor times @p other. */
    void
    add(Complex factor, const Matrix &other);

    std::size_t          n_rows;
    std::size_t          n_columns;
    std::vector<Complex> entries;
  };

  Matrix
  identity(std::size_t size);

  /** @p result += @p factor a b, in the rows of @p a. */
  void
  add_product(Matrix &result, Complex factor, const Matrix &a, const Matrix &b);

  Matrix
  product(const Matrix &a, const Matrix &b);

  /** aᴴ b, of the first @p n_rows rows of both. */
  Matrix
  adjoint_product(const Matrix &a, const Matrix &b, std::size_t n_rows);

  /** a⁻¹ b; not finite if @p a is singular. */
  Matrix
  solved(Matrix a, Matrix b);

  /** The squared length of so many numbers. */
  double
  norm_squared(const Complex *values, std::size_t count);

  struct Eigenpairs
  {
    /** One column. */
    Matrix values;
    Matrix vectors;
  };

  /** All pairs of a x = λ x. */
  Eigenpairs
  eigenpairs(Matrix a);

  /**
   * The pairs of a x = λ b x with λ ≤ @p bound, in ascending order and with
   * xᴴ b x = 1. Both matrices are Hermitian, and @p b is positive definite.
   */
  Eigenpairs
  lowest_eigenpairs(Matrix a, Matrix b, double bound);

  /** Collective, like the next two. */
  void
  sum_over_ranks(std::vector<Complex> &values);

  void
  sum_over_ranks(std::vector<double> &values);

  /** Give all ranks the first one's @p matrix. */
  void
  broadcast(Matrix &matrix);
} // namespace acoustics

#endif
