#include <base/subnormals.h>
#include <direct/dense_front.h>
#include <direct/sparse_factors.h>

#include <cstring>

namespace gosm::internal
{
  namespace
  {
    /** No entry of L exceeds its inverse. Less lets errors compound. */
    constexpr float pivot_threshold = 0.1F;

    /**
     * In an equilibrated matrix, a column this small is rounding. In single
     * precision that does not show the matrix to be singular, so only a column
     * that cannot be divided by counts.
     */
    template <typename Number>
    constexpr RealPart<Number> negligible_pivot =
      std::is_same_v<RealPart<Number>, float> ? 1e-25F : 1e-15F;

    /**
     * A search needs its columns up to date. Trying nearby ones first spares a
     * large front a pass over all of them for each pivot.
     */
    constexpr Index search_window = 64;
  } // namespace

  template <typename Number>
  DenseFront<Number>::DenseFront(const DenseKernels<Number> &kernels,
                                 const bool                  symmetric,
                                 const char                 *name)
    : kernels(kernels)
    , symmetric(symmetric)
    , name(name)
  {}

  template <typename Number>
  std::size_t
  DenseFront<Number>::n_entries(const Index size,
                                const Index n_candidates,
                                const Index lanes)
  {
    return padded(size, lanes) * n_candidates + most_lanes;
  }

  template <typename Number>
  void
  DenseFront<Number>::reinit(const Index new_size,
                             const Index new_n_candidates,
                             Number     *storage)
  {
    size         = new_size;
    n_candidates = new_n_candidates;
    n_pivots = n_searches = 0;
    stride                = padded(size, kernels.lanes);
    sides[0]              = storage;
    sides[1] =
      storage + (symmetric ? 0 : n_entries(size, n_candidates, kernels.lanes));
    for_tiles({0, n_candidates},
              64,
              is_large(),
              [&](const Index first, const Index last) {
                for (Index side = 0; side < (symmetric ? 1 : 2); ++side)
                  std::memset(static_cast<void *>(column(side, first)),
                              0,
                              ((last - first) * stride +
                               (last == n_candidates ? most_lanes : 0)) *
                                sizeof(Number));
              });
    if (pivots.size() < n_candidates)
      {
        pivots.resize(n_candidates);
        inverse_pivots.resize(n_candidates);
        labels[0].resize(n_candidates);
        labels[1].resize(n_candidates);
      }
    couplings.clear();
    inverse_couplings.clear();
  }

  template <typename Number>
  void
  DenseFront<Number>::copy_to(Matrix<Number> &whole) const
  {
    whole.resize(size, size);
    copy_transposed(whole.view(), View<Number>{sides[1], size, size, stride});
    for (Index k = 0; k < size; ++k)
      std::copy(column(0, k) + k, column(0, k) + size, whole.column(k) + k);
  }

  template <typename Number>
  void
  DenseFront<Number>::subtract(const Index       side,
                               Number *const     target,
                               const std::size_t target_stride,
                               const Index       first_row,
                               const Interval    columns,
                               const Interval    by_pivots,
                               const bool        target_is_zero) const
  {
    // Even shares, of which there is one even if there are no pivots.
    const Index n_passes =
      (std::max(by_pivots.size(), 1U) - 1) / update_depth + 1;
    Index k = by_pivots.first;
    for (Index left = n_passes; left > 0; --left)
      {
        const Index depth =
          left == 1 ? by_pivots.last - k : (by_pivots.last - k) / left;
        kernels.update({target,
                        target_stride,
                        column(side, k) + first_row,
                        column(1 - side, k) + columns.first,
                        stride,
                        pivots.data() + k,
                        couplings.empty() ? nullptr : couplings.data() + k + 1,
                        size - first_row,
                        columns.size(),
                        depth,
                        columns.first - first_row,
                        target_is_zero && left == n_passes});
        k += depth;
      }
  }

  template <typename Number>
  void
  DenseFront<Number>::update_candidates(const Interval columns,
                                        const Interval by_pivots)
  {
    if (by_pivots.size() == 0)
      return;
    const auto update_tile = [&](const Index first, const Index last) {
      const Index row = first & ~(kernels.lanes - 1);
      for (Index side = 0; side < (symmetric ? 1 : 2); ++side)
        subtract(side,
                 column(side, first) + row,
                 stride,
                 row,
                 {first, last},
                 by_pivots,
                 false);
    };
    const double work =
      double(size - columns.first) * columns.size() * by_pivots.size();
    if (work < 1e6)
      for_tiles(columns, update_width, false, update_tile);
    else
      for_tiles(columns,
                std::min<Index>(update_width,
                                padded(columns.size() / 2 + 1, most_lanes)),
                true,
                [&](const Index first, const Index last) {
                  const FlushSubnormals fast_underflow;
                  update_tile(first, last);
                });
  }

  template <typename Number>
  void
  DenseFront<Number>::write_schur_complement(const Index    side,
                                             Number *const  triangle,
                                             const Interval columns) const
  {
    const TriangleLayout layout(size - n_candidates, kernels.lanes);
    subtract(side,
             triangle + layout.origin(columns.first) + columns.first,
             layout.stride(columns.first),
             n_candidates + columns.first,
             {n_candidates + columns.first, n_candidates + columns.last},
             {0, n_pivots},
             true);
  }

  template <typename Number>
  void
  DenseFront<Number>::copy_factor(const Index   side,
                                  Number *const trapezoid) const
  {
    for_tiles(
      {0, n_pivots}, 64, is_large(), [&](const Index first, const Index last) {
        for (Index k = first; k < last; ++k)
          std::copy(column(side, k) + k + 1,
                    column(side, k) + size,
                    trapezoid + trapezoid_size(size, k));
      });
  }

  /** Returns the first column left; all those left are up to date. */
  template <typename Number>
  Index
  DenseFront<Number>::eliminate_in_order(const Interval columns,
                                         const bool     may_search)
  {
    if (may_search && columns.size() <= search_window)
      return eliminate_with_search(columns);

    if (columns.size() <= panel_width)
      return kernels.eliminate({sides[0],
                                sides[1],
                                stride,
                                pivots.data(),
                                inverse_pivots.data(),
                                pivot_threshold,
                                negligible_pivot<Number>},
                               columns);
    const Index middle =
      columns.first + std::min<Index>(padded(columns.size() / 2, panel_width),
                                      2 * update_depth);
    const Index reached =
      eliminate_in_order({columns.first, middle}, may_search);
    update_candidates({middle, columns.last}, {columns.first, reached});
    return reached < middle ?
             reached :
             eliminate_in_order({middle, columns.last}, may_search);
  }

  template <typename Number>
  struct DenseFront<Number>::ColumnSurvey
  {
    /** Off the diagonal: the largest entry, and the largest of a candidate. */
    double largest           = 0;
    double largest_candidate = 0;
    Index  candidate         = no_index;
  };

  template <typename Number>
  typename DenseFront<Number>::ColumnSurvey
  DenseFront<Number>::survey(const Index k,
                             const Index without_row,
                             const Index end) const
  {
    ColumnSurvey found;
    for (Index i = n_pivots; i < size; ++i)
      if (i != k && i != without_row)
        {
          const double entry = magnitude(at(i, k));
          found.largest      = std::max(found.largest, entry);
          if (i < end && entry > found.largest_candidate)
            {
              found.largest_candidate = entry;
              found.candidate         = i;
            }
        }
    return found;
  }

  /** Swap a @p row and column @p k, which are one if symmetric, to a place. */
  template <typename Number>
  void
  DenseFront<Number>::move_to(const Index place, const Index row, const Index k)
  {
    std::swap(labels[0][place], labels[0][row]);
    std::swap(labels[1][place], labels[1][k]);
    for (Index j = 0; j < size; ++j)
      if (!symmetric || (j != place && j != row))
        std::swap(at(place, j), at(row, j));
    if (symmetric)
      std::swap(at(place, place), at(k, k));
    else
      for (Index i = 0; i < size; ++i)
        std::swap(at(i, place), at(i, k));
  }

  /** Eliminate two columns at once, if that keeps L bounded. */
  template <typename Number>
  bool
  DenseFront<Number>::try_pair(const Index k,
                               const Index partner,
                               const Index end)
  {
    const Index        low         = std::min(k, partner);
    const Index        high        = std::max(k, partner);
    const Wide<Number> a           = at(low, low);
    const Wide<Number> b           = at(high, low);
    const Wide<Number> c           = at(high, high);
    const Wide<Number> determinant = a * c - b * b;
    const double       under_a     = survey(low, high, end).largest;
    const double       under_c     = survey(high, low, end).largest;
    const double       growth =
      std::max(magnitude(c) * under_a + magnitude(b) * under_c,
               magnitude(b) * under_a + magnitude(a) * under_c);
    // A determinant that cancels means that a single pivot is the better one.
    if (!(magnitude(determinant) >= pivot_threshold * growth &&
          magnitude(determinant) >= 0.25 * magnitude(b * b) &&
          magnitude(b) > negligible_pivot<Number>))
      return false;

    const Index first = n_pivots;
    move_to(first, low, low);
    move_to(first + 1, high, high);
    const Wide<Number> inverse[3] = {
      c / determinant, -b / determinant, a / determinant};
    Number *const left  = column(0, first);
    Number *const right = column(0, first + 1);
    left[first + 1]     = 0;
    for (Index i = first + 2; i < size; ++i)
      {
        const Wide<Number> u = left[i];
        const Wide<Number> v = right[i];
        left[i]  = Number(times(u, inverse[0]) + times(v, inverse[1]));
        right[i] = Number(times(u, inverse[1]) + times(v, inverse[2]));
      }
    couplings.resize(n_candidates + 1);
    pivots[first]             = Number(a);
    couplings[first + 1]      = Number(b);
    pivots[first + 1]         = Number(c);
    inverse_pivots[first]     = Number(inverse[0]);
    inverse_pivots[first + 1] = Number(inverse[2]);
    inverse_couplings.emplace_back(first, Number(inverse[1]));
    n_pivots += 2;
    update_candidates({n_pivots, end}, {first, n_pivots});
    return true;
  }

  /** Bring a stable pivot before @p end to the fore, or eliminate a pair. */
  template <typename Number>
  bool
  DenseFront<Number>::find_pivot(const Index end)
  {
    // The column that failed goes first, and then those from the back, so that
    // it is swapped out of the way of the following ones.
    for (Index trial = n_pivots; trial < end; ++trial)
      {
        const Index k = trial == n_pivots ? trial : end - (trial - n_pivots);
        const ColumnSurvey column = survey(k, no_index, end);
        const double       size_of_column =
          std::max(magnitude(at(k, k)), column.largest);
        const bool is_null = size_of_column <= negligible_pivot<Number>;
        if (!is_finite(at(k, k)) || (is_null && null_pivots == nullptr))
          fail_as_singular(name);
        if (is_null)
          {
            ++(size_of_column == 0 ? null_pivots->n_exact :
                                     null_pivots->n_rounded);
            at(k, k) = 8 * std::numeric_limits<RealPart<Number>>::epsilon();
          }
        const double diagonal = magnitude(at(k, k));

        // The margin makes sure that the kernel accepts what is chosen here.
        const auto is_stable = [&](const double pivot) {
          return pivot > negligible_pivot<Number> &&
                 pivot >=
                   1.01 * pivot_threshold * std::max(diagonal, column.largest);
        };
        if (is_stable(diagonal))
          move_to(n_pivots, k, k);
        else if (!symmetric && is_stable(column.largest_candidate))
          move_to(n_pivots, column.candidate, k);
        else if (!symmetric || column.candidate == no_index ||
                 !try_pair(k, column.candidate, end))
          continue;
        return true;
      }
    return false;
  }

  /** As eliminate_in_order(), but it ends only when no pivot is stable. */
  template <typename Number>
  Index
  DenseFront<Number>::eliminate_with_search(const Interval columns)
  {
    const bool is_wide = columns.size() > search_window;
    Index      reached = eliminate_in_order(columns, is_wide);
    while (reached < columns.last)
      {
        n_pivots = reached;
        ++n_searches;
        if (!find_pivot(columns.last))
          break;
        const Index before = reached;
        reached            = n_pivots < columns.last ?
                               eliminate_in_order({n_pivots, columns.last}, is_wide) :
                               n_pivots;
        if (reached == before)
          fail_as_singular(name); // only entries that are not finite do this
      }
    return reached;
  }

  template <typename Number>
  void
  DenseFront<Number>::factorize()
  {
    n_pivots = eliminate_with_search({0, n_candidates});
    if (n_pivots < n_candidates && size == n_candidates)
      fail_as_singular(name);
  }

  template class DenseFront<float>;
  template class DenseFront<double>;
  template class DenseFront<SingleComplex>;
  template class DenseFront<Complex>;
} // namespace gosm::internal
