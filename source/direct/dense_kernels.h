#ifndef GOSM_DIRECT_DENSE_KERNELS_H
#define GOSM_DIRECT_DENSE_KERNELS_H

#include <base/types.h>

// The inner loops, mainly of the multifrontal method. They replace BLAS, since
// most fronts are too small to repay its packing and its locks.
namespace gosm::internal
{
  enum class VectorPath
  {
    portable,
    avx2,
    avx512
  };

  /** The paths that this processor can run; the last one is the fastest. */
  std::vector<VectorPath>
  available_vector_paths();

  /** No path has more numbers in a vector. */
  inline constexpr Index most_lanes = 16;

  /** The most columns, and pivots, that one update takes. */
  inline constexpr Index update_width = 96;
  inline constexpr Index update_depth = 128;

  /** The most pivots that eliminate() takes. */
  inline constexpr Index panel_width = 4;

  /** The tiles of a packed symmetric matrix have one cache line a column. */
  template <typename Real>
  inline constexpr Index tile_rows    = 64 / sizeof(Real);
  inline constexpr Index tile_columns = 4;

  /** The indices first, ..., last - 1. */
  struct Interval
  {
    Index first = 0;
    Index last  = 0;

    Index
    size() const
    {
      return last - first;
    }
  };

  /** The entries below the diagonal in the first columns of a front. */
  inline std::size_t
  trapezoid_size(const std::size_t n_rows, const std::size_t n_columns)
  {
    return n_columns * n_rows - n_columns * (n_columns + 1) / 2;
  }

  /**
   * Kernels work on whole vectors. So columns are padded to a multiple of
   * `lanes`, every array is followed by `most_lanes` more entries, and the
   * padding and what lies above a diagonal may be overwritten.
   */
  template <typename Number>
  struct DenseKernels
  {
    using Real = RealPart<Number>;

    /** C -= A D Bᵀ, on and below the diagonal of C. */
    struct Update
    {
      Number       *c;
      std::size_t   c_stride;
      const Number *a;
      const Number *b;
      std::size_t   stride; ///< Of A and B.
      /** D(k, k), and D(k + 1, k), which may be null. */
      const Number *diagonal;
      const Number *subdiagonal;
      Index         n_rows;
      Index         n_columns;
      Index         depth;
      Index         diagonal_row; ///< The row of column 0's diagonal entry.
      bool          c_is_zero;    ///< Then C is not read.
    };

    /** The columns of a front in which pivots are sought. */
    struct Panel
    {
      /** F, and Fᵀ without its diagonal; the same array if F is symmetric. */
      Number     *lower;
      Number     *upper;
      std::size_t stride;
      Number     *pivots;
      Number     *inverse_pivots;
      /** A pivot exceeds `negligible`, and this share of its column. */
      Real threshold;
      Real negligible;
    };

    /** Part of a unit triangular factor, applied to rows of `width` entries. */
    struct Sweep
    {
      const Number *factor; ///< The columns below the diagonal, back to back.
      Index         size;
      Interval      columns;
      /** They start with the columns' own triangle, or lie below it. */
      Interval rows;
      Number  *x;
      Index    width; ///< 1, or a multiple of `lanes`.
    };

    static const DenseKernels &
    of(VectorPath path);

    Index lanes;

    void (*update)(const Update &);

    /**
     * Eliminate on the diagonal, within these columns, up to the first pivot
     * that is too small. Returns its column.
     */
    Index (*eliminate)(const Panel &, Interval columns);

    /** target[places[i]] += source[i]. */
    void (*scatter_add)(Number       *target,
                        const Index  *places,
                        const Number *source,
                        Index         count);

    /** target += source, for a multiple of `lanes`. */
    void (*add)(Number *target, const Number *source, Index count);

    /** Multiply each row of x, as in a Sweep, by its factor. */
    void (*scale)(Number *x, const Number *factors, Index n_rows, Index width);

    /** x = L⁻¹ x and x = L⁻ᵀ x. */
    void (*forward)(const Sweep &);
    void (*backward)(const Sweep &);

    /**
     * y += (L + Lᵀ) x, for a real lower triangle L of a size @p n that is a
     * multiple of tile_rows. L comes in tiles, column by column from the
     * diagonal down. The vectors have n real parts, and then n imaginary ones.
     */
    void (*add_symmetric_product)(const Real *triangle,
                                  Index       n,
                                  const Real *x,
                                  Real       *y);
  };
} // namespace gosm::internal

#endif
