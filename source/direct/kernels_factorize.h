// The kernels that factorise a front. Part of kernels_all.h.

/** D Bᵀ, in groups of tile_width columns that are stored by rows. */
template <typename Number>
GOSM_INLINE void
pack_right_factor(Number                                      *packed,
                  const typename DenseKernels<Number>::Update &u)
{
  constexpr Index width = tile_width<Number>;
  constexpr Index step  = std::min(lanes<Number>, width);
  using Row =
    typename VectorType<RealPart<Number>, step * sizeof(Number)>::Type;

  const std::size_t depth     = u.depth;
  const Index       n_columns = u.n_columns;
  for (std::size_t k = 0; k < depth; ++k)
    {
      const Number *const b = u.b + k * u.stride;
      const Number        d = u.diagonal[k];
      for (Index j = 0; j < n_columns; j += step)
        store(packed + (j - j % width) * depth + width * k + j % width,
              product(load<Row>(b + j), d));
      if (u.subdiagonal == nullptr)
        continue;

      // The other half of a 2 x 2 pivot may lie outside of this update.
      for (const std::ptrdiff_t side : {-1, 1})
        if (const auto coupling = (u.subdiagonal + k)[side < 0 ? -1 : 0];
            coupling != Number())
          for (Index j = 0; j < n_columns; j += step)
            {
              auto *const target =
                packed + (j - j % width) * depth + width * k + j % width;
              store(
                target,
                load<Row>(target) +
                  product(load<Row>(b + side * std::ptrdiff_t(u.stride) + j),
                          coupling));
            }
    }
}

template <typename Number>
GOSM_TARGET void
update(const typename DenseKernels<Number>::Update &arguments)
{
  constexpr Index height = tile_packs * lanes<Number>;
  const auto      u      = arguments;

  using Real             = RealPart<Number>;
  constexpr Index  width = tile_width<Number>;
  alignas(64) Real b_storage[n_parts<Number> * update_width * update_depth];
  alignas(64) Real a_storage[n_parts<Number> * height * update_depth];
  auto *const      packed_b = reinterpret_cast<Number *>(b_storage);
  auto *const      packed_a = reinterpret_cast<Number *>(a_storage);
  pack_right_factor<Number>(packed_b, u);


  for (Index i = 0; i < u.n_rows; i += height)
    {
      const Index   n_rows = std::min(height, u.n_rows - i);
      const Number *a      = u.a + i;
      const bool    packs_a =
        u.n_columns >= 16 && u.depth >= 24 && n_rows == height;
      if (packs_a)
        {
          for (Index k = 0; k < u.depth; ++k)
            {
              __builtin_prefetch(a + k * u.stride + 2 * height - 1, 0, 2);
              __builtin_prefetch(a + k * u.stride + height + height / 3, 0, 2);
              GOSM_UNROLL
              for (Index row = 0; row < height; row += lanes<Number>)
                store(packed_a + k * height + row,
                      load<Pack<Number>>(a + k * u.stride + row));
            }
          a = packed_a;
        }

      for (Index j = 0; j < u.n_columns && u.diagonal_row + j < i + n_rows;
           j += width)
        {
          const Index above = (std::max(u.diagonal_row + j, i) - i) /
                              lanes<Number> * lanes<Number>;
          Tile<Number> tile = {u.c + j * u.c_stride + i + above,
                               u.c_stride,
                               a + above,
                               packs_a ? height : u.stride,
                               packed_b + std::size_t(j) * u.depth,
                               1,
                               width,
                               u.depth,
                               u.c_is_zero};
          for (Index c = 0; packs_a && c < width; ++c)
            {
              __builtin_prefetch(tile.c + c * u.c_stride, 1);
              __builtin_prefetch(tile.c + c * u.c_stride + height - 1, 1);
            }
          if (j + width <= u.n_columns)
            multiply_rows<width, false>(tile, n_rows - above);
          else
            for (Index c = j; c < u.n_columns;
                 ++c, ++tile.b, tile.c += u.c_stride)
              multiply_rows<1, false>(tile, n_rows - above);
        }
    }
}

/** Divide column @p k by its pivot, and update the next @p n_later columns. */
template <int n_later, typename Number>
GOSM_INLINE void
eliminate_column(Number           *column,
                 const std::size_t stride,
                 const Index       k,
                 const Number      inverse_pivot,
                 const Number     *pivot_row)
{
  using V = Pack<Number>;
  for (std::size_t i = (k + 1) / lanes<Number> * lanes<Number>; i < stride;
       i += lanes<Number>)
    {
      const V l = product(load<V>(column + i), inverse_pivot);
      store(column + i, l);
      GOSM_UNROLL
      for (int j = 0; j < n_later; ++j)
        {
          auto *const target = column + (j + 1) * stride + i;
          V           sum    = load<V>(target) - l * std::real(pivot_row[j]);
          if constexpr (is_complex<Number>)
            sum -= swapped(l) * alternating_signs<V>(Slots<V>()) *
                   pivot_row[j].imag();
          store(target, sum);
        }
    }
}

/** The largest real or imaginary part from row @p k on. */
template <typename Number>
GOSM_INLINE RealPart<Number>
largest_from(const Number *column, const std::size_t stride, const Index k)
{
  using V       = Pack<Number>;
  std::size_t i = k / lanes<Number> * lanes<Number>;
  V high        = lane_numbers<Number>(Slots<V>()) >= RealPart<Number>(k - i) ?
                    load<V>(column + i) :
                    V{};
  V low         = high;
  for (i += lanes<Number>; i < stride; i += lanes<Number>)
    {
      high = larger(high, load<V>(column + i));
      low  = low < load<V>(column + i) ? low : load<V>(column + i);
    }
  const One<Number> parts = fold<true, Number>(larger(high, -low));
  return std::max(parts[0], parts[n_parts<Number> - 1]);
}

template <typename Number>
GOSM_TARGET Index
eliminate(const typename DenseKernels<Number>::Panel &panel,
          const Interval                              columns)
{
  const std::size_t stride  = panel.stride;
  const int         n_sides = panel.lower == panel.upper ? 1 : 2;
  for (Index k = columns.first; k < columns.last; ++k)
    {
      Number *const column[2] = {panel.lower + k * stride,
                                 panel.upper + k * stride};
      const Number  pivot     = column[0][k];
      const double  re        = std::real(pivot);
      const double  im        = std::imag(pivot);
      const double  size      = std::max(std::abs(re), std::abs(im));
      if (!(size > panel.negligible &&
            size >= panel.threshold * largest_from(column[0], stride, k)))
        return k;

      // The matrix is equilibrated, so the squares stay within range.
      const double scale      = 1 / (re * re + im * im);
      const auto   inverse    = narrow<Number>({re * scale, -im * scale});
      panel.pivots[k]         = pivot;
      panel.inverse_pivots[k] = inverse;

      const Index n_later = columns.last - k - 1;
      Number      pivot_row[2][panel_width - 1];
      for (int side = 0; side < n_sides; ++side)
        for (Index j = 0; j < n_later; ++j)
          pivot_row[side][j] = column[1 - side][k + 1 + j];
      for (int side = 0; side < n_sides; ++side)
        if (n_later == 3)
          eliminate_column<3>(
            column[side], stride, k, inverse, pivot_row[side]);
        else if (n_later == 2)
          eliminate_column<2>(
            column[side], stride, k, inverse, pivot_row[side]);
        else if (n_later == 1)
          eliminate_column<1>(
            column[side], stride, k, inverse, pivot_row[side]);
        else
          eliminate_column<0>(
            column[side], stride, k, inverse, pivot_row[side]);
    }
  return columns.last;
}

template <typename Number>
GOSM_TARGET void
scatter_add(Number *const       target,
            const Index *const  places,
            const Number *const source,
            const Index         count)
{
  // The places ascend, and mostly in runs.
  using V = Pack<Number>;
  Index i = 0;
  for (; i + lanes<Number> <= count; i += lanes<Number>)
    if (const Index first = places[i];
        places[i + lanes<Number> - 1] == first + lanes<Number> - 1)
      store(target + first, load<V>(target + first) + load<V>(source + i));
    else
      {
        GOSM_UNROLL
        for (Index lane = 0; lane < lanes<Number>; ++lane)
          {
            auto *const sum = target + places[i + lane];
            store(sum,
                  load<One<Number>>(sum) +
                    load<One<Number>>(source + i + lane));
          }
      }
  for (; i < count; ++i)
    {
      auto *const sum = target + places[i];
      store(sum, load<One<Number>>(sum) + load<One<Number>>(source + i));
    }
}
