#ifndef GOSM_KRYLOV_TALL_PRODUCTS_H
#define GOSM_KRYLOV_TALL_PRODUCTS_H

#include <base/blas.h>
#include <parallel/communicator.h>

// Products with matrices of a few long columns, whose rows are spread over the
// ranks without copies. They run in threads, and do not depend on their number.
namespace gosm::internal
{
  /** aᴴ b. Collective. */
  Vectors
  inner_products(View<const Complex> a,
                 View<const Complex> b,
                 const Communicator &comm);

  /** y = a times the small matrix of @p coefficients. */
  void
  combine(View<Complex>       y,
          View<const Complex> a,
          View<const Complex> coefficients,
          Store               store = Store::replace);
} // namespace gosm::internal

#endif
