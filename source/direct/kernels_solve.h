// The kernels that solve with a front's factor. Part of kernels_all.h.

template <typename Number>
using Sweep = typename DenseKernels<Number>::Sweep;

/** Column @p k of the factor, to be indexed by the rows of the front. */
template <typename Number>
GOSM_INLINE const Number *
factor_column(const Sweep<Number> &s, const Index k)
{
  return s.factor + trapezoid_size(s.size, k) - (k + 1);
}

/**
 * A group of columns is read as several short streams, which the processor does
 * not foresee. Together they are contiguous, so one stream is fetched ahead.
 */
constexpr std::ptrdiff_t prefetch_bytes = 2048;

template <int n_columns, typename Number>
GOSM_INLINE void
forward_columns(const Sweep<Number> &s, const Index k)
{
  using V                     = Pack<Number>;
  Number *const x             = s.x;
  const bool    with_triangle = s.rows.first <= k;

  const Number *column[n_columns];
  One<Number>   z[n_columns];
  column[0] = factor_column<Number>(s, k);
  GOSM_UNROLL
  for (int j = 0; j < n_columns; ++j)
    {
      if (j > 0)
        column[j] = column[j - 1] + (s.size - k - j - 1);
      z[j] = load<One<Number>>(x + k + j);
      if (with_triangle)
        {
          GOSM_UNROLL
          for (int i = 0; i < j; ++i)
            z[j] = minus_product<Number>(
              z[j], load<One<Number>>(column[i] + k + j), z[i]);
          store(x + k + j, z[j]);
        }
    }

  const std::size_t first = with_triangle ? k + n_columns : s.rows.first;
  const std::size_t last  = s.rows.last;
  const char       *ahead =
    reinterpret_cast<const char *>(column[n_columns - 1] + s.size) +
    prefetch_bytes;
  const bool is_whole = with_triangle && last == s.size;
  for (std::size_t i = first; i < last; i += lanes<Number>)
    {
      V by_part[n_parts<Number>] = {load<V>(x + i)};
      GOSM_UNROLL
      for (int j = 0; j < n_columns; ++j)
        {
          if (is_whole && j * vector_bytes % 64 == 0)
            __builtin_prefetch(ahead + j * vector_bytes);
          const V l = load<V>(column[j] + i);
          GOSM_UNROLL
          for (int part = 0; part < n_parts<Number>; ++part)
            by_part[part] -= l * z[j][part];
        }
      ahead += n_columns * vector_bytes;
      store(x + i, joined(by_part));
    }
}

template <int n_columns, typename Number>
GOSM_INLINE void
backward_columns(const Sweep<Number> &s, const Index k)
{
  using V                     = Pack<Number>;
  Number *const x             = s.x;
  const bool    with_triangle = s.rows.first <= k;

  const Number *column[n_columns];
  V             by_part[n_columns][n_parts<Number>];
  column[0] = factor_column<Number>(s, k);
  GOSM_UNROLL
  for (int j = 0; j < n_columns; ++j)
    {
      if (j > 0)
        column[j] = column[j - 1] + (s.size - k - j - 1);
      by_part[j][0]                   = V{};
      by_part[j][n_parts<Number> - 1] = V{};
    }

  // From the bottom, since the top rows have only just been solved for.
  const std::size_t first = with_triangle ? k + n_columns : s.rows.first;
  const std::size_t n_packs =
    (s.rows.last - first + lanes<Number> - 1) / lanes<Number>;
  const char *ahead =
    reinterpret_cast<const char *>(column[0] + k) - prefetch_bytes;
  for (std::size_t i = first + n_packs * lanes<Number>; i > first;)
    {
      i -= lanes<Number>;
      const V solved = load<V>(x + i);
      GOSM_UNROLL
      for (int j = 0; j < n_columns; ++j)
        {
          if (j * vector_bytes % 64 == 0)
            __builtin_prefetch(ahead - j * vector_bytes);
          const V l = load<V>(column[j] + i);
          GOSM_UNROLL
          for (int part = 0; part < n_parts<Number>; ++part)
            by_part[j][part] += l * part_of<Number>(solved, part);
        }
      ahead -= n_columns * vector_bytes;
    }

  One<Number> z[n_columns];
  GOSM_UNROLL
  for (int j = n_columns - 1; j >= 0; --j)
    {
      z[j] =
        load<One<Number>>(x + k + j) - fold<false, Number>(joined(by_part[j]));
      if (with_triangle)
        {
          GOSM_UNROLL
          for (int i = n_columns - 1; i > j; --i)
            z[j] = minus_product<Number>(
              z[j], load<One<Number>>(column[j] + k + i), z[i]);
        }
      store(x + k + j, z[j]);
    }
}

/** Subtract from @p n_targets rows of x multiples of the @p sources rows. */
template <int n_targets, bool is_forward, typename Number>
GOSM_INLINE void
combine_rows(const Sweep<Number> &s, const Index target, const Interval sources)
{
  const std::size_t width          = s.width;
  const Index       column         = is_forward ? sources.first : target;
  const auto        to_next_column = std::ptrdiff_t(s.size) - column - 2;
  Tile<Number>      tile           = {s.x + target * width,
                                      width,
                                      s.x + sources.first * width,
                                      width,
                                      factor_column<Number>(s, column) +
                                        (is_forward ? target : sources.first),
                       is_forward ? 1 : to_next_column,
                       is_forward ? to_next_column : 1,
                                      sources.size(),
                                      false};
  for (Index i = 0; i < width; i += tile_packs * lanes<Number>)
    {
      multiply_rows<n_targets, is_forward>(tile, Index(width - i));
      tile.c += tile_packs * lanes<Number>;
      tile.a += tile_packs * lanes<Number>;
    }
}

template <bool is_forward, typename Number>
GOSM_TARGET void
combine_rows(const Sweep<Number> &sweep,
             const Interval       targets,
             const Interval       sources)
{
  const Sweep<Number> s = sweep;
  Index               i = targets.first;
  for (; i + 1 < targets.last; i += 2)
    combine_rows<2, is_forward, Number>(s, i, sources);
  if (i < targets.last)
    combine_rows<1, is_forward, Number>(s, i, sources);
}

/** So many rows of a block of vectors stay in the first cache. */
constexpr Index cached_rows = 32;

template <typename Number>
GOSM_TARGET void
forward_block(const Sweep<Number> &s)
{
  for (Index k = s.columns.first; k < s.columns.last; k += cached_rows)
    {
      const Index last = std::min(k + cached_rows, s.columns.last);
      for (Index i = k; s.rows.first <= k && i < last; i += 2)
        {
          if (i > k)
            combine_rows<true, Number>(s, {i, std::min(i + 2, last)}, {k, i});
          if (i + 1 < last)
            combine_rows<true, Number>(s, {i + 1, i + 2}, {i, i + 1});
        }
      combine_rows<true, Number>(
        s, {std::max(last, s.rows.first), s.rows.last}, {k, last});
    }
}

template <typename Number>
GOSM_TARGET void
backward_block(const Sweep<Number> &s)
{
  for (Index i = std::max(s.columns.last, s.rows.first); i < s.rows.last;
       i += cached_rows)
    combine_rows<false, Number>(
      s, s.columns, {i, std::min(i + cached_rows, s.rows.last)});
  if (s.rows.first > s.columns.first)
    return;

  for (Index last = s.columns.last; last > s.columns.first;)
    {
      const Index k = last - std::min(cached_rows, last - s.columns.first);
      for (Index i = last; i > k; i -= std::min(2U, i - k))
        {
          if (i < last)
            combine_rows<false, Number>(
              s, {i - std::min(2U, i - k), i}, {i, last});
          if (i - k >= 2)
            combine_rows<false, Number>(s, {i - 2, i - 1}, {i - 1, i});
        }
      combine_rows<false, Number>(s, {s.columns.first, k}, {k, last});
      last = k;
    }
}

/** A single vector is changed up to `lanes` - 1 rows past the last one. */
template <typename Number>
GOSM_TARGET void
forward(const Sweep<Number> &sweep)
{
  if (sweep.width > 1)
    return forward_block<Number>(sweep);
  const Sweep<Number> s = sweep;
  Index               k = s.columns.first;
  for (; k + 4 <= s.columns.last; k += 4)
    forward_columns<4, Number>(s, k);
  if (s.columns.last - k == 3)
    forward_columns<3, Number>(s, k);
  else if (s.columns.last - k == 2)
    forward_columns<2, Number>(s, k);
  else if (s.columns.last - k == 1)
    forward_columns<1, Number>(s, k);
}

/** A single vector must be zero in as many rows past the last one. */
template <typename Number>
GOSM_TARGET void
backward(const Sweep<Number> &sweep)
{
  if (sweep.width > 1)
    return backward_block<Number>(sweep);
  const Sweep<Number> s = sweep;
  Index               k = s.columns.last - s.columns.size() % 4;
  if (s.columns.last - k == 3)
    backward_columns<3, Number>(s, k);
  else if (s.columns.last - k == 2)
    backward_columns<2, Number>(s, k);
  else if (s.columns.last - k == 1)
    backward_columns<1, Number>(s, k);
  for (; k > s.columns.first; k -= 4)
    backward_columns<4, Number>(s, k - 4);
}

template <typename Number>
GOSM_TARGET void
add(Number *target, const Number *source, const Index count)
{
  using V = Pack<Number>;
  for (Index i = 0; i < count; i += lanes<Number>)
    store(target + i, load<V>(target + i) + load<V>(source + i));
}

template <typename Number>
GOSM_TARGET void
scale(Number *x, const Number *factors, const Index n_rows, const Index width)
{
  using V = Pack<Number>;
  Index i = 0;
  if (width == 1)
    {
      for (; i + lanes<Number> <= n_rows; i += lanes<Number>)
        store(
          x + i,
          minus_product<Number>(V{}, -load<V>(x + i), load<V>(factors + i)));
      for (; i < n_rows; ++i)
        store(x + i, product(load<One<Number>>(x + i), factors[i]));
    }
  for (; i < n_rows; ++i)
    for (Index j = 0; j < width; j += lanes<Number>, x += lanes<Number>)
      store(x, product(load<V>(x), factors[i]));
}
