#include <balancing/swept_matrix.h>
#include <base/division.h>

namespace gosm::internal
{
  template <typename Number>
  bool
  SweptMatrix<Number>::sweep(Dense       whole,
                             const Index n_leading,
                             const bool  symmetric)
  {
    constexpr Index width = 48;
    size                  = whole.rows();
    if (symmetric && n_leading > width)
      {
        for (Index first = 0; first < size; first += panels.back().cols())
          panels.emplace_back(whole.view().block(
            first,
            size - first,
            first,
            std::min(width, (first < n_leading ? n_leading : size) - first)));
        bool is_regular = true;
        for (Index k = 0; is_regular && k * width < n_leading; ++k)
          is_regular = sweep_panel(k);
        // Pivots are sought within a panel only, which now and then is too few.
        if (is_regular && is_accurate(whole, n_leading))
          return true;
        panels.clear();
      }
    panels.push_back(std::move(whole));
    return sweep_whole(n_leading, symmetric);
  }

  template <typename Number>
  bool
  SweptMatrix<Number>::sweep_whole(const Index n_leading, const bool symmetric)
  {
    const Index        n = n_leading;
    const View<Number> a = panels[0].view().block(0, n, 0, n);
    const View<Number> b = panels[0].view().block(0, n, n, size - n);
    const View<Number> c = panels[0].view().block(n, size - n, 0, n);
    Dense              a_transposed(n, n);
    Dense              b_transposed(size - n, n);
    copy_transposed(a_transposed.view(), a);
    copy_transposed(b_transposed.view(), b);
    if (!divide(b_transposed.view(), std::move(a_transposed), symmetric) ||
        !divide_by_own_rows(panels[0].view().column_range(0, n), 0, symmetric))
      return false;
    multiply(panels[0].view().block(n, size - n, n, size - n),
             Op::plain,
             c,
             Op::plain,
             b,
             Store::subtract);
    copy_transposed(b, b_transposed.view());
    return true;
  }

  template <typename Number>
  bool
  SweptMatrix<Number>::sweep_panel(const Index pivot)
  {
    const Index first   = start_of(panels[pivot]);
    const Index width   = panels[pivot].cols();
    const auto  rows_in = [&](Dense &panel) {
      return panel.view().row_range(first - start_of(panel), width);
    };
    const auto beside = [&](Dense &columns, const Dense &panel) {
      return columns.view().row_range(start_of(panel), panel.cols());
    };
    const auto from = [&](Dense &columns, const Dense &panel) {
      return columns.view().row_range(start_of(panel), panel.rows());
    };

    Dense columns(size, width);
    for (Index k = 0; k < pivot; ++k)
      copy_transposed(beside(columns, panels[k]), rows_in(panels[k]));
    copy(from(columns, panels[pivot]), panels[pivot].view());
    Dense swept = columns;
    if (!divide_by_own_rows(swept.view(), first, true))
      return false;

    for (Index k = 0; k < panels.size(); ++k)
      if (k != pivot)
        multiply(panels[k].view(),
                 Op::plain,
                 from(swept, panels[k]),
                 Op::transposed,
                 beside(columns, panels[k]),
                 Store::subtract);
    for (Index k = 0; k < pivot; ++k)
      copy_transposed(rows_in(panels[k]), beside(swept, panels[k]));
    copy(panels[pivot].view(), from(swept, panels[pivot]));
    return true;
  }

  template <typename Number>
  bool
  SweptMatrix<Number>::is_accurate(const Dense &original,
                                   const Index  n_leading) const
  {
    Dense error(size, 1);
    for (Index i = 0; i < n_leading; ++i)
      error(i) = Number(std::polar(1., 0.7 * i * i));
    const Dense load =
      product<Number>(Op::plain,
                      original.view().block(0, n_leading, 0, n_leading),
                      Op::plain,
                      error.view().row_range(0, n_leading));
    add_product(error.view(), Op::plain, load.view(), 0);
    return norm(n_leading, error.column(0)) < 1e-2 * std::sqrt(n_leading);
  }

  template <typename Number>
  void
  SweptMatrix<Number>::add_product(const View<Number>       y,
                                   const Op                 op,
                                   const View<const Number> x,
                                   const Index              first) const
  {
    if (panels.size() == 1)
      return multiply(y,
                      op,
                      op == Op::plain ?
                        panels[0].view().column_range(first, x.rows) :
                        panels[0].view().row_range(first, x.rows),
                      Op::plain,
                      x,
                      Store::add);

    const Index last = first + x.rows;
    for (const Dense &panel : panels)
      {
        const Index start = start_of(panel);
        const Index end   = start + panel.cols();
        if (const Index low = std::max(start, first),
            high            = std::min(end, last);
            low < high)
          multiply(y.row_range(start, panel.rows()),
                   Op::plain,
                   panel.view().column_range(low - start, high - low),
                   Op::plain,
                   x.row_range(low - first, high - low),
                   Store::add);
        if (const Index low = std::max(end, first); low < last)
          multiply(y.row_range(start, panel.cols()),
                   Op::transposed,
                   panel.view().row_range(low - start, last - low),
                   Op::plain,
                   x.row_range(low - first, last - low),
                   Store::add);
      }
  }

  template <typename Number>
  Matrix<Number>
  SweptMatrix<Number>::diagonal_block(const Index first,
                                      const Index count) const
  {
    Dense block(count, count);
    for (const Dense &panel : panels)
      {
        const Index start = start_of(panel);
        const Index low   = std::max(start, first);
        const Index high  = std::min(start + panel.cols(), first + count);
        if (low >= high)
          continue;
        const View<const Number> part = panel.view().block(
          low - start, first + count - low, low - start, high - low);
        copy_transposed(
          block.view().block(low - first, part.cols, low - first, part.rows),
          part);
        copy(block.view().block(low - first, part.rows, low - first, part.cols),
             part);
      }
    return block;
  }

  template <typename Number>
  std::size_t
  SweptMatrix<Number>::bytes() const
  {
    std::size_t sum = 0;
    for (const Dense &panel : panels)
      sum += panel.bytes();
    return sum;
  }

  template class SweptMatrix<SingleComplex>;
  template class SweptMatrix<Complex>;
} // namespace gosm::internal
