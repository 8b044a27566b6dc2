#ifndef GOSM_COARSE_ROW_PRODUCTS_H
#define GOSM_COARSE_ROW_PRODUCTS_H

#include <base/sparse.h>

// Sparse products on blocks whose rows are the vectors, so that each entry of
// the sparse matrix multiplies a contiguous column.
namespace gosm::internal
{
  /** y = scale x Aᵀ + shift x + keep y. */
  struct RowUpdate
  {
    double scale = 1;
    double shift = 0;
    double keep  = 0;
  };

  /** y = x Aᵀ, or another @p update. Multiples of 8 rows are the fastest. */
  void
  multiply_rows(View<float>        y,
                const Csr<double> &a,
                View<const float>  x,
                const RowUpdate   &update = {});

  void
  multiply_rows(View<double>       y,
                const Csr<double> &a,
                View<const double> x,
                const RowUpdate   &update = {});
} // namespace gosm::internal

#endif
