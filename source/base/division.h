#ifndef GOSM_BASE_DIVISION_H
#define GOSM_BASE_DIVISION_H

#include <base/matrix.h>

namespace gosm::internal
{
  /**
   * Replace @p b by b a⁻¹, for a complex @p a; false if that is singular.
   *
   * A product with the inverse would spread the rounding errors of its largest
   * entries over all directions, and drown those in which a is nearly singular.
   */
  template <typename T>
  [[nodiscard]] bool
  divide(View<T> b, Matrix<T> a, bool is_symmetric);

  /**
   * An F with F Fᵀ = a, for a complex symmetric @p a that is not empty. Only
   * the lengths of its columns make it ill-conditioned.
   */
  template <typename T>
  Matrix<T>
  symmetric_root(Matrix<T> a);

  /** Turn [A; C] into [-A⁻¹; C A⁻¹], where A starts in the row @p first. */
  template <typename T>
  [[nodiscard]] bool
  divide_by_own_rows(const View<T> columns,
                     const Index   first,
                     const bool    is_symmetric)
  {
    const View<T> own = columns.row_range(first, columns.cols);
    Matrix<T>     divisor(own);
    for (Index k = 0; k < own.cols; ++k)
      for (Index i = 0; i < own.rows; ++i)
        own(i, k) = T(i == k ? -1 : 0);
    if (!divide(columns, std::move(divisor), is_symmetric))
      return false;
    if (is_symmetric)
      symmetrize(own);
    return true;
  }
} // namespace gosm::internal

#endif
