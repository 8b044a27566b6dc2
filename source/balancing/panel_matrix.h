#ifndef GOSM_BALANCING_PANEL_MATRIX_H
#define GOSM_BALANCING_PANEL_MATRIX_H

#include <base/blas.h>

namespace gosm::internal
{
  /**
   * A dense square matrix. Of a symmetric one it keeps about half: panels of
   * columns from their diagonal block down, each small enough for the cache.
   */
  template <typename Number>
  class PanelMatrix
  {
  public:
    using Columns = View<const Number>;

    PanelMatrix() = default;

    PanelMatrix(const Columns whole, const bool symmetric)
      : n(whole.rows)
    {
      const Index width = symmetric ? 48 : n;
      for (Index first = 0; first < n; first += width)
        panels.emplace_back(
          whole.block(first, n - first, first, std::min(width, n - first)));
    }

    /** op(this) x. */
    Matrix<Number>
    times(const Op op, const Columns x) const
    {
      Matrix<Number> y(n, x.cols);
      for (const Matrix<Number> &panel : panels)
        {
          const Index first = n - panel.rows();
          const Index width = panel.cols();
          const Index below = panel.rows() - width;
          multiply(y.view().row_range(first, panel.rows()),
                   panels.size() == 1 ? op : Op::plain,
                   panel.view(),
                   Op::plain,
                   x.row_range(first, width),
                   Store::add);
          multiply(y.view().row_range(first, width),
                   Op::transposed,
                   panel.view().row_range(width, below),
                   Op::plain,
                   x.row_range(first + width, below),
                   Store::add);
        }
      return y;
    }

    /** Subtract a bᵀ, which is symmetric if this matrix is. */
    void
    subtract_product(const Columns a, const Columns b)
    {
      for (Matrix<Number> &panel : panels)
        multiply(panel.view(),
                 Op::plain,
                 a.row_range(n - panel.rows(), panel.rows()),
                 Op::transposed,
                 b.row_range(n - panel.rows(), panel.cols()),
                 Store::subtract);
    }

    std::size_t
    bytes() const
    {
      std::size_t sum = 0;
      for (const Matrix<Number> &panel : panels)
        sum += panel.bytes();
      return sum;
    }

  private:
    Index                       n = 0;
    std::vector<Matrix<Number>> panels;
  };
} // namespace gosm::internal

#endif
