#ifndef GOSM_DIRECT_DENSE_FRONT_H
#define GOSM_DIRECT_DENSE_FRONT_H

#include <base/matrix.h>
#include <direct/dense_kernels.h>
#include <parallel/threads.h>

#include <array>
#include <atomic>

namespace gosm::internal
{
  inline std::size_t
  padded(const std::size_t count, const Index lanes)
  {
    return (count + lanes - 1) & ~std::size_t(lanes - 1);
  }

  /** Call body(first, last) on tiles of a range, in threads if @p is_large. */
  template <typename Body>
  void
  for_tiles(const Interval range,
            const Index    tile,
            const bool     is_large,
            const Body    &body)
  {
    if (is_large)
      parallel_ranges(range.size(),
                      tile,
                      [&](const std::size_t first, const std::size_t last) {
                        body(range.first + Index(first),
                             range.first + Index(last));
                      });
    else
      for (Index first = range.first; first < range.last; first += tile)
        body(first, std::min(first + tile, range.last));
  }

  /** A lower triangle, in blocks of columns that start at their diagonal. */
  struct TriangleLayout
  {
    TriangleLayout(const Index size, const Index lanes)
      : size(size)
      , height(padded(size, lanes))
    {}

    std::size_t
    stride(const Index column) const
    {
      return height - column / update_width * update_width;
    }

    /** Where row 0 of a column would be. */
    std::size_t
    origin(const Index column) const
    {
      const std::size_t first = column / update_width * update_width;
      return first * height - first * (first - update_width) / 2 +
             (column - first) * (height - first) - first;
    }

    std::size_t
    n_entries() const
    {
      return size == 0 ? 0 : origin(size - 1) + height;
    }

    Index       size;
    std::size_t height;
  };

  /** The columns that elimination has left without a pivot. */
  struct NullPivots
  {
    /** Exact zeros alone show a singular matrix. Amid others they are chance.
     */
    bool
    show_singularity() const
    {
      return n_exact > 0 && n_rounded == 0;
    }

    std::atomic<Index> n_exact{0};
    std::atomic<Index> n_rounded{0};
  };

  /**
   * The columns of a front F whose entries are complete, and their
   * factorisation L D Uᵀ with threshold pivoting. Side 0 holds the lower
   * triangle of F and then L, side 1 that of Fᵀ and then U. A symmetric front
   * has one side, and may have pivots of 2 x 2.
   */
  template <typename Number>
  class DenseFront
  {
  public:
    DenseFront(const DenseKernels<Number> &kernels,
               bool                        symmetric,
               const char                 *name);

    static std::size_t
    n_entries(Index size, Index n_candidates, Index lanes);

    /** Become a zero front in @p storage, which has n_entries() a side. */
    void
    reinit(Index new_size, Index new_n_candidates, Number *storage);

    Number *
    column(const Index side, const Index k) const
    {
      return sides[side] + k * stride;
    }

    /** Write both triangles of a front whose columns are all candidates. */
    void
    copy_to(Matrix<Number> &whole) const;

    /** Take all stable pivots; the other candidates end up behind them. */
    void
    factorize();

    /** Write -L D Uᵀ, or its transpose, of the rows past the candidates. */
    void
    write_schur_complement(Index    side,
                           Number  *triangle,
                           Interval columns) const;

    /** Write the columns of L, or of U, below the diagonal and back to back. */
    void
    copy_factor(Index side, Number *trapezoid) const;

    /** Whether threads should share the work on this front. */
    bool
    is_large() const
    {
      return size >= 384;
    }

    Index size         = 0;
    Index n_candidates = 0;
    Index n_pivots     = 0;
    /** The pivots that could not be taken as they came. */
    Index n_searches = 0;
    /**
     * If set, a column of rounding errors gets a pivot of their size, and is
     * counted here. Otherwise it is an error.
     */
    NullPivots *null_pivots = nullptr;
    /** What the candidates' rows and columns are called; swapped with them. */
    std::array<std::vector<Index>, 2> labels;
    /** D⁻¹: its diagonal, and (k + 1, k) where it is not zero. */
    std::vector<Number>                   inverse_pivots;
    std::vector<std::pair<Index, Number>> inverse_couplings;

  private:
    Number &
    at(const Index i, const Index k) const
    {
      return i >= k ? column(0, k)[i] : column(1, i)[k];
    }

    Index
    eliminate_in_order(Interval columns, bool may_search);

    Index
    eliminate_with_search(Interval columns);

    void
    update_candidates(Interval columns, Interval by_pivots);

    void
    subtract(Index       side,
             Number     *target,
             std::size_t target_stride,
             Index       first_row,
             Interval    columns,
             Interval    by_pivots,
             bool        target_is_zero) const;

    struct ColumnSurvey;

    ColumnSurvey
    survey(Index k, Index without_row, Index end) const;

    bool
    find_pivot(Index end);

    bool
    try_pair(Index k, Index partner, Index end);

    void
    move_to(Index place, Index row, Index k);

    const DenseKernels<Number> &kernels;
    const bool                  symmetric;
    const char *const           name;
    std::array<Number *, 2>     sides  = {};
    std::size_t                 stride = 0;
    /** D(k, k), and D(k, k - 1). */
    std::vector<Number> pivots;
    std::vector<Number> couplings;
  };

  /** x = D⁻¹ x, for rows of @p width entries and D⁻¹ as a DenseFront has it. */
  template <typename Number>
  void
  divide_by_pivots(const DenseKernels<Number>                  &kernels,
                   Number *const                                x,
                   const std::size_t                            width,
                   const std::vector<Number>                   &inverse,
                   const std::vector<std::pair<Index, Number>> &couplings)
  {
    Index      done  = 0;
    const auto up_to = [&](const Index step) {
      kernels.scale(
        x + done * width, inverse.data() + done, step - done, Index(width));
    };
    for (const auto &[k, coupling] : couplings)
      {
        up_to(k);
        for (Number *u = x + k * width; u < x + (k + 1) * width; ++u)
          {
            const Number first = *u;
            *u                 = inverse[k] * first + coupling * u[width];
            u[width]           = coupling * first + inverse[k + 1] * u[width];
          }
        done = k + 2;
      }
    up_to(static_cast<Index>(inverse.size()));
  }
} // namespace gosm::internal

#endif
