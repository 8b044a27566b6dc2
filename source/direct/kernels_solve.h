// The kernels that solve with a front's factor. Part of kernels_all.h.

template <typename Real>
using Sweep = typename DenseKernels<Real>::Sweep;

/** Column @p k of the factor, to be indexed by the rows of the front. */
template <typename Real>
GOSM_INLINE const std::complex<Real>                   *
factor_column(const Sweep<Real> &s, const Index k)
{
  return s.factor + trapezoid_size(s.size, k) - (k + 1);
}

/**
 * A group of columns is read as several short streams, which the processor does
 * not foresee. Together they are contiguous, so one stream is fetched ahead.
 */
constexpr std::ptrdiff_t prefetch_bytes = 2048;

template <int n_columns, typename Real>
GOSM_INLINE void
forward_columns(const Sweep<Real> &s, const Index k)
{
  using V                                 = Pack<Real>;
  std::complex<Real> *const x             = s.x;
  const bool                with_triangle = s.rows.first <= k;

  const std::complex<Real> *column[n_columns];
  One<Real>                 z[n_columns];
  column[0] = factor_column<Real>(s, k);
  GOSM_UNROLL
  for (int j = 0; j < n_columns; ++j)
    {
      if (j > 0)
        column[j] = column[j - 1] + (s.size - k - j - 1);
      z[j] = load<One<Real>>(x + k + j);
      if (with_triangle)
        {
          GOSM_UNROLL
          for (int i = 0; i < j; ++i)
            z[j] -= product(z[i], column[i][k + j]);
          store(x + k + j, z[j]);
        }
    }

  const std::size_t first = with_triangle ? k + n_columns : s.rows.first;
  const std::size_t last  = s.rows.last;
  const char       *ahead =
    reinterpret_cast<const char *>(column[n_columns - 1] + s.size) +
    prefetch_bytes;
  const bool is_whole = with_triangle && last == s.size;
  for (std::size_t i = first; i < last; i += lanes<Real>)
    {
      V by_real      = load<V>(x + i);
      V by_imaginary = {};
      GOSM_UNROLL
      for (int j = 0; j < n_columns; ++j)
        {
          if (is_whole && j * vector_bytes % 64 == 0)
            __builtin_prefetch(ahead + j * vector_bytes);
          const V l = load<V>(column[j] + i);
          by_real -= l * z[j][0];
          by_imaginary -= l * z[j][1];
        }
      ahead += n_columns * vector_bytes;
      store(x + i, plus_i_times(by_real, by_imaginary));
    }
}

template <int n_columns, typename Real>
GOSM_INLINE void
backward_columns(const Sweep<Real> &s, const Index k)
{
  using V                                 = Pack<Real>;
  std::complex<Real> *const x             = s.x;
  const bool                with_triangle = s.rows.first <= k;

  const std::complex<Real> *column[n_columns];
  V                         by_real[n_columns];
  V                         by_imaginary[n_columns];
  column[0] = factor_column<Real>(s, k);
  GOSM_UNROLL
  for (int j = 0; j < n_columns; ++j)
    {
      if (j > 0)
        column[j] = column[j - 1] + (s.size - k - j - 1);
      by_real[j] = by_imaginary[j] = V{};
    }

  // From the bottom, since the top rows have only just been solved for.
  const std::size_t first = with_triangle ? k + n_columns : s.rows.first;
  const std::size_t n_packs =
    (s.rows.last - first + lanes<Real> - 1) / lanes<Real>;
  const char *ahead =
    reinterpret_cast<const char *>(column[0] + k) - prefetch_bytes;
  for (std::size_t i = first + n_packs * lanes<Real>; i > first;)
    {
      i -= lanes<Real>;
      const V solved = load<V>(x + i);
      GOSM_UNROLL
      for (int j = 0; j < n_columns; ++j)
        {
          if (j * vector_bytes % 64 == 0)
            __builtin_prefetch(ahead - j * vector_bytes);
          const V l = load<V>(column[j] + i);
          by_real[j] += l * real_parts(solved);
          by_imaginary[j] += l * imaginary_parts(solved);
        }
      ahead -= n_columns * vector_bytes;
    }

  One<Real> z[n_columns];
  GOSM_UNROLL
  for (int j = n_columns - 1; j >= 0; --j)
    {
      z[j] = load<One<Real>>(x + k + j) -
             fold<false>(plus_i_times(by_real[j], by_imaginary[j]));
      if (with_triangle)
        {
          GOSM_UNROLL
          for (int i = n_columns - 1; i > j; --i)
            z[j] -= product(z[i], column[j][k + i]);
        }
      store(x + k + j, z[j]);
    }
}

/** Subtract from @p n_targets rows of x multiples of the @p sources rows. */
template <int n_targets, bool is_forward, typename Real>
GOSM_INLINE void
combine_rows(const Sweep<Real> &s, const Index target, const Interval sources)
{
  const std::size_t width          = s.width;
  const Index       column         = is_forward ? sources.first : target;
  const auto        to_next_column = std::ptrdiff_t(s.size) - column - 2;
  Tile<Real>        tile           = {s.x + target * width,
                                      width,
                                      s.x + sources.first * width,
                                      width,
                                      factor_column<Real>(s, column) +
                                        (is_forward ? target : sources.first),
                     is_forward ? 1 : to_next_column,
                     is_forward ? to_next_column : 1,
                                      sources.size(),
                                      false};
  for (Index i = 0; i < width; i += tile_packs * lanes<Real>)
    {
      multiply_rows<n_targets, is_forward>(tile, Index(width - i));
      tile.c += tile_packs * lanes<Real>;
      tile.a += tile_packs * lanes<Real>;
    }
}

template <bool is_forward, typename Real>
GOSM_TARGET void
combine_rows(const Sweep<Real> &sweep,
             const Interval     targets,
             const Interval     sources)
{
  const Sweep<Real> s = sweep;
  Index             i = targets.first;
  for (; i + 1 < targets.last; i += 2)
    combine_rows<2, is_forward, Real>(s, i, sources);
  if (i < targets.last)
    combine_rows<1, is_forward, Real>(s, i, sources);
}

/** So many rows of a block of vectors stay in the first cache. */
constexpr Index cached_rows = 32;

template <typename Real>
GOSM_TARGET void
forward_block(const Sweep<Real> &s)
{
  for (Index k = s.columns.first; k < s.columns.last; k += cached_rows)
    {
      const Index last = std::min(k + cached_rows, s.columns.last);
      for (Index i = k; s.rows.first <= k && i < last; i += 2)
        {
          if (i > k)
            combine_rows<true, Real>(s, {i, std::min(i + 2, last)}, {k, i});
          if (i + 1 < last)
            combine_rows<true, Real>(s, {i + 1, i + 2}, {i, i + 1});
        }
      combine_rows<true, Real>(
        s, {std::max(last, s.rows.first), s.rows.last}, {k, last});
    }
}

template <typename Real>
GOSM_TARGET void
backward_block(const Sweep<Real> &s)
{
  for (Index i = std::max(s.columns.last, s.rows.first); i < s.rows.last;
       i += cached_rows)
    combine_rows<false, Real>(
      s, s.columns, {i, std::min(i + cached_rows, s.rows.last)});
  if (s.rows.first > s.columns.first)
    return;

  for (Index last = s.columns.last; last > s.columns.first;)
    {
      const Index k = last - std::min(cached_rows, last - s.columns.first);
      for (Index i = last; i > k; i -= std::min(2U, i - k))
        {
          if (i < last)
            combine_rows<false, Real>(
              s, {i - std::min(2U, i - k), i}, {i, last});
          if (i - k >= 2)
            combine_rows<false, Real>(s, {i - 2, i - 1}, {i - 1, i});
        }
      combine_rows<false, Real>(s, {s.columns.first, k}, {k, last});
      last = k;
    }
}

/** A single vector is changed up to `lanes` - 1 rows past the last one. */
template <typename Real>
GOSM_TARGET void
forward(const Sweep<Real> &sweep)
{
  if (sweep.width > 1)
    return forward_block<Real>(sweep);
  const Sweep<Real> s = sweep;
  Index             k = s.columns.first;
  for (; k + 4 <= s.columns.last; k += 4)
    forward_columns<4, Real>(s, k);
  if (s.columns.last - k == 3)
    forward_columns<3, Real>(s, k);
  else if (s.columns.last - k == 2)
    forward_columns<2, Real>(s, k);
  else if (s.columns.last - k == 1)
    forward_columns<1, Real>(s, k);
}

/** A single vector must be zero in as many rows past the last one. */
template <typename Real>
GOSM_TARGET void
backward(const Sweep<Real> &sweep)
{
  if (sweep.width > 1)
    return backward_block<Real>(sweep);
  const Sweep<Real> s = sweep;
  Index             k = s.columns.last - s.columns.size() % 4;
  if (s.columns.last - k == 3)
    backward_columns<3, Real>(s, k);
  else if (s.columns.last - k == 2)
    backward_columns<2, Real>(s, k);
  else if (s.columns.last - k == 1)
    backward_columns<1, Real>(s, k);
  for (; k > s.columns.first; k -= 4)
    backward_columns<4, Real>(s, k - 4);
}

template <typename Real>
GOSM_TARGET void
add(std::complex<Real>       *target,
    const std::complex<Real> *source,
    const Index               count)
{
  using V = Pack<Real>;
  for (Index i = 0; i < count; i += lanes<Real>)
    store(target + i, load<V>(target + i) + load<V>(source + i));
}

template <typename Real>
GOSM_TARGET void
scale(std::complex<Real>       *x,
      const std::complex<Real> *factors,
      const Index               n_rows,
      const Index               width)
{
  using V = Pack<Real>;
  Index i = 0;
  if (width == 1)
    {
      for (; i + lanes<Real> <= n_rows; i += lanes<Real>)
        store(x + i, product(load<V>(x + i), load<V>(factors + i)));
      for (; i < n_rows; ++i)
        store(x + i, product(load<One<Real>>(x + i), factors[i]));
    }
  for (; i < n_rows; ++i)
    for (Index j = 0; j < width; j += lanes<Real>, x += lanes<Real>)
      store(x, product(load<V>(x), factors[i]));
}
