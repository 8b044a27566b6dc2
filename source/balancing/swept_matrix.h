#ifndef GOSM_BALANCING_SWEPT_MATRIX_H
#define GOSM_BALANCING_SWEPT_MATRIX_H

#include <base/blas.h>

namespace gosm::internal
{
  /**
   * What Gauss-Jordan elimination of its leading block A leaves of a dense
   * matrix [A B; C D], namely M = [-A⁻¹, A⁻¹B; C A⁻¹, D - C A⁻¹B].
   *
   * Of a symmetric one it computes and keeps about half: panels of columns from
   * their diagonal block down, each small enough for the cache.
   */
  template <typename Number>
  class SweptMatrix
  {
  public:
    using Dense = Matrix<Number>;

    /** Returns whether A, which has @p n_leading rows, is regular. */
    [[nodiscard]] bool
    sweep(Dense whole, Index n_leading, bool symmetric);

    /** Transpose a matrix that was not swept as a symmetric one. */
    void
    transpose()
    {
      for (Index j = 0; j < size; ++j)
        for (Index i = 0; i < j; ++i)
          std::swap(panels[0](i, j), panels[0](j, i));
    }

    /** y += op(M) x, for an @p x that has only the rows from @p first on. */
    void
    add_product(View<Number> y, Op op, View<const Number> x, Index first) const;

    Dense
    diagonal_block(Index first, Index count) const;

    std::size_t
    bytes() const;

  private:
    bool
    sweep_whole(Index n_leading, bool symmetric);

    bool
    sweep_panel(Index pivot);

    /** Whether M undoes the leading columns of the @p original. */
    bool
    is_accurate(const Dense &original, Index n_leading) const;

    Index
    start_of(const Dense &panel) const
    {
      return size - panel.rows();
    }

    Index              size = 0;
    std::vector<Dense> panels;
  };
} // namespace gosm::internal

#endif
