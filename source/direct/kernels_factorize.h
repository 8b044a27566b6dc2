// The kernels that factorise a front. Part of kernels_all.h.

/** D Bᵀ, in pairs of columns that are stored by rows. */
template <typename Real>
GOSM_INLINE void
pack_right_factor(std::complex<Real>                        *packed,
                  const typename DenseKernels<Real>::Update &u)
{
  using Two =
    typename VectorType<Real, std::min(vector_bytes, 4 * sizeof(Real))>::Type;
  constexpr Index step = sizeof(Two) / (2 * sizeof(Real));

  const std::size_t depth     = u.depth;
  const Index       n_columns = u.n_columns;
  for (std::size_t k = 0; k < depth; ++k)
    {
      const std::complex<Real> *const b = u.b + k * u.stride;
      const std::complex<Real>        d = u.diagonal[k];
      for (Index j = 0; j < n_columns; j += step)
        store(packed + (j & ~1U) * depth + 2 * k + j % 2,
              product(load<Two>(b + j), d));
      if (u.subdiagonal == nullptr)
        continue;

      // The other half of a 2 x 2 pivot may lie outside of this update.
      for (const std::ptrdiff_t side : {-1, 1})
        if (const auto coupling = (u.subdiagonal + k)[side < 0 ? -1 : 0];
            coupling != Real(0))
          for (Index j = 0; j < n_columns; j += step)
            {
              auto *const target = packed + (j & ~1U) * depth + 2 * k + j % 2;
              store(
                target,
                load<Two>(target) +
                  product(load<Two>(b + side * std::ptrdiff_t(u.stride) + j),
                          coupling));
            }
    }
}

template <typename Real>
GOSM_TARGET void
update(const typename DenseKernels<Real>::Update &arguments)
{
  using Number           = std::complex<Real>;
  constexpr Index height = tile_packs * lanes<Real>;
  const auto      u      = arguments;

  alignas(64) Real b_storage[2 * update_width * update_depth];
  alignas(64) Real a_storage[2 * height * update_depth];
  auto *const      packed_b = reinterpret_cast<Number *>(b_storage);
  auto *const      packed_a = reinterpret_cast<Number *>(a_storage);
  pack_right_factor<Real>(packed_b, u);

  const bool packs_a = u.n_columns >= 16 && u.depth >= 24;
  for (Index i = 0; i < u.n_rows; i += height)
    {
      const Index   n_rows = std::min(height, u.n_rows - i);
      const Number *a      = u.a + i;
      if (packs_a)
        {
          for (Index k = 0; k < u.depth; ++k)
            {
              __builtin_prefetch(a + k * u.stride + 2 * height - 1, 0, 2);
              __builtin_prefetch(a + k * u.stride + height + height / 3, 0, 2);
              for (Index row = 0; row < n_rows; row += lanes<Real>)
                store(packed_a + k * height + row,
                      load<Pack<Real>>(a + k * u.stride + row));
            }
          a = packed_a;
        }

      for (Index j = 0; j < u.n_columns && u.diagonal_row + j < i + n_rows;
           j += 2)
        {
          const Index above =
            (std::max(u.diagonal_row + j, i) - i) / lanes<Real> * lanes<Real>;
          const Tile<Real> tile = {u.c + j * u.c_stride + i + above,
                                   u.c_stride,
                                   a + above,
                                   packs_a ? height : u.stride,
                                   packed_b + std::size_t(j) * u.depth,
                                   1,
                                   2,
                                   u.depth,
                                   u.c_is_zero};
          if (packs_a)
            for (const Number *c : {tile.c, tile.c + u.c_stride})
              {
                __builtin_prefetch(c, 1);
                __builtin_prefetch(c + height - 1, 1);
              }
          if (j + 1 < u.n_columns)
            multiply_rows<2, false>(tile, n_rows - above);
          else
            multiply_rows<1, false>(tile, n_rows - above);
        }
    }
}

/** Divide column @p k by its pivot, and update the next @p n_later columns. */
template <int n_later, typename Real>
GOSM_INLINE void
eliminate_column(std::complex<Real>       *column,
                 const std::size_t         stride,
                 const Index               k,
                 const std::complex<Real>  inverse_pivot,
                 const std::complex<Real> *pivot_row)
{
  using V = Pack<Real>;
  for (std::size_t i = (k + 1) / lanes<Real> * lanes<Real>; i < stride;
       i += lanes<Real>)
    {
      const V l  = product(load<V>(column + i), inverse_pivot);
      const V il = swapped(l) * alternating_signs<V>(Slots<V>());
      store(column + i, l);
      GOSM_UNROLL
      for (int j = 0; j < n_later; ++j)
        {
          auto *const target = column + (j + 1) * stride + i;
          store(target,
                load<V>(target) - l * pivot_row[j].real() -
                  il * pivot_row[j].imag());
        }
    }
}

/** The largest real or imaginary part from row @p k on. */
template <typename Real>
GOSM_INLINE Real
largest_from(const std::complex<Real> *column,
             const std::size_t         stride,
             const Index               k)
{
  using V       = Pack<Real>;
  std::size_t i = k / lanes<Real> * lanes<Real>;
  V           high =
    lane_numbers<V>(Slots<V>()) >= Real(k - i) ? load<V>(column + i) : V{};
  V low = high;
  for (i += lanes<Real>; i < stride; i += lanes<Real>)
    {
      high = larger(high, load<V>(column + i));
      low  = low < load<V>(column + i) ? low : load<V>(column + i);
    }
  const One<Real> parts = fold<true>(larger(high, -low));
  return std::max(parts[0], parts[1]);
}

template <typename Real>
GOSM_TARGET Index
eliminate(const typename DenseKernels<Real>::Panel &panel,
          const Interval                            columns)
{
  using Number              = std::complex<Real>;
  const std::size_t stride  = panel.stride;
  const int         n_sides = panel.lower == panel.upper ? 1 : 2;
  for (Index k = columns.first; k < columns.last; ++k)
    {
      Number *const column[2] = {panel.lower + k * stride,
                                 panel.upper + k * stride};
      const Number  pivot     = column[0][k];
      const double  re        = pivot.real();
      const double  im        = pivot.imag();
      const double  size      = std::max(std::abs(re), std::abs(im));
      if (!(size > panel.negligible &&
            size >= panel.threshold * largest_from(column[0], stride, k)))
        return k;

      // The matrix is equilibrated, so the squares stay within range.
      const double scale = 1 / (re * re + im * im);
      const Number inverse(Real(re * scale), Real(-im * scale));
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

template <typename Real>
GOSM_TARGET void
scatter_add(std::complex<Real> *const       target,
            const Index *const              places,
            const std::complex<Real> *const source,
            const Index                     count)
{
  // The places ascend, and mostly in runs.
  using V = Pack<Real>;
  Index i = 0;
  for (; i + lanes<Real> <= count; i += lanes<Real>)
    if (const Index first = places[i];
        places[i + lanes<Real> - 1] == first + lanes<Real> - 1)
      store(target + first, load<V>(target + first) + load<V>(source + i));
    else
      {
        GOSM_UNROLL
        for (Index lane = 0; lane < lanes<Real>; ++lane)
          {
            auto *const sum = target + places[i + lane];
            store(sum,
                  load<One<Real>>(sum) + load<One<Real>>(source + i + lane));
          }
      }
  for (; i < count; ++i)
    {
      auto *const sum = target + places[i];
      store(sum, load<One<Real>>(sum) + load<One<Real>>(source + i));
    }
}
