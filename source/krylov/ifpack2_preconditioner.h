#ifndef GOSM_KRYLOV_IFPACK2_PRECONDITIONER_H
#define GOSM_KRYLOV_IFPACK2_PRECONDITIONER_H

#include <krylov/conjugate_gradients.h>

namespace gosm::internal
{
  /**
   * Ifpack2's Chebyshev polynomial or incomplete LU for the matrix with these
   * @p rows. Collective, and so is the result.
   */
  ConjugateGradients::Operator
  make_ifpack2_preconditioner(const Layout                   &layout,
                              const ConjugateGradients::Rows &rows,
                              ExchangePreconditioner          kind);
} // namespace gosm::internal

#endif
