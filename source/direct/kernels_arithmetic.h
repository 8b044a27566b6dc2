// Vectors of complex numbers, and the product that all blocked kernels share.
// Part of kernels_all.h.

template <typename Real, std::size_t bytes>
struct VectorType
{
  // NOLINTNEXTLINE(modernize-use-using): an alias would lose the attribute.
  typedef Real Type __attribute__((vector_size(bytes)));
};

/** Real and imaginary parts in turn. */
template <typename Real>
using Pack = typename VectorType<Real, vector_bytes>::Type;

/** One complex number in a vector register. */
template <typename Real>
using One = typename VectorType<Real, 2 * sizeof(Real)>::Type;

template <typename V>
using RealOf = std::decay_t<decltype(std::declval<V>()[0])>;

template <typename V>
using Slots = std::make_index_sequence<sizeof(V) / sizeof(RealOf<V>)>;

template <typename Real>
constexpr Index lanes = vector_bytes / (2 * sizeof(Real));

template <typename V>
GOSM_INLINE V
load(const std::complex<RealOf<V>> *source)
{
  V v;
  std::memcpy(&v, static_cast<const void *>(source), sizeof(V));
  return v;
}

template <typename V>
GOSM_INLINE void
store(std::complex<RealOf<V>> *target, const V v)
{
  std::memcpy(static_cast<void *>(target), &v, sizeof(V));
}

/** Slot i gets slot (i & keep) ^ flip. */
template <int keep, int flip, typename V, std::size_t... i>
GOSM_INLINE V
shuffle(const V v, std::index_sequence<i...>)
{
#ifdef __clang__
  return __builtin_shufflevector(v, v, ((int(i) & keep) ^ flip)...);
#else
  return __builtin_shuffle(v, decltype(v < v){((int(i) & keep) ^ flip)...});
#endif
}

template <typename V>
GOSM_INLINE V
real_parts(const V v)
{
  return shuffle<~1, 0>(v, Slots<V>());
}

template <typename V>
GOSM_INLINE V
imaginary_parts(const V v)
{
  return shuffle<~1, 1>(v, Slots<V>());
}

template <typename V>
GOSM_INLINE V
swapped(const V v)
{
  return shuffle<~0, 1>(v, Slots<V>());
}

/** Slot i holds the number of its lane. */
template <typename V, std::size_t... i>
GOSM_INLINE V
lane_numbers(std::index_sequence<i...>)
{
  return V{RealOf<V>(i >> 1)...};
}

template <typename V, std::size_t... i>
GOSM_INLINE V
alternating_signs(std::index_sequence<i...>)
{
  return V{RealOf<V>(i % 2 == 0 ? -1 : 1)...};
}

/** u + i v. */
template <typename V>
GOSM_INLINE V
plus_i_times(const V u, const V v)
{
  return u + swapped(v) * alternating_signs<V>(Slots<V>());
}

template <typename V>
GOSM_INLINE V
product(const V v, const std::complex<RealOf<V>> factor)
{
  return plus_i_times(v * factor.real(), v * factor.imag());
}

template <typename V>
GOSM_INLINE V
product(const V u, const V v)
{
  return plus_i_times(u * real_parts(v), u * imaginary_parts(v));
}

template <typename V>
GOSM_INLINE V
larger(const V u, const V v)
{
  return u > v ? u : v;
}

/** The sum of the lanes, or the largest real and imaginary parts. */
template <bool take_largest, typename V>
GOSM_INLINE One<RealOf<V>>
            fold(const V v)
{
  if constexpr (sizeof(V) == 2 * sizeof(RealOf<V>))
    return v;
  else
    {
      typename VectorType<RealOf<V>, sizeof(V) / 2>::Type half[2];
      std::memcpy(half, &v, sizeof(V));
      return fold<take_largest>(take_largest ? larger(half[0], half[1]) :
                                               half[0] + half[1]);
    }
}

/** C -= A B for a block of C that fits into the registers. */
template <typename Real>
struct Tile
{
  std::complex<Real>       *c;
  std::size_t               c_stride;
  const std::complex<Real> *a;
  std::size_t               a_stride;
  /** B(k, j) is b[j * b_stride], and then b moves on by b_step. */
  const std::complex<Real> *b;
  std::ptrdiff_t            b_stride;
  std::ptrdiff_t            b_step;
  Index                     depth;
  bool                      c_is_zero;
};

constexpr Index tile_packs = 3;

/** If @p shrinks, each of B's steps is one shorter than the last. */
template <int n_packs, int n_columns, bool shrinks, typename Real>
GOSM_INLINE void
multiply_tile(const Tile<Real> &tile)
{
  using V = Pack<Real>;
  V by_real[n_columns][n_packs];
  V by_imaginary[n_columns][n_packs];
  GOSM_UNROLL
  for (int j = 0; j < n_columns; ++j)
    {
      GOSM_UNROLL
      for (int i = 0; i < n_packs; ++i)
        by_real[j][i] = by_imaginary[j][i] = V{};
    }

  const std::complex<Real> *a    = tile.a;
  const auto               *b    = reinterpret_cast<const Real *>(tile.b);
  std::ptrdiff_t            step = 2 * tile.b_step;
  _Pragma("GCC unroll 2") for (Index k = tile.depth; k > 0; --k)
  {
    V column[n_packs];
    GOSM_UNROLL
    for (int i = 0; i < n_packs; ++i)
      column[i] = load<V>(a + i * lanes<Real>);
    GOSM_UNROLL
    for (int j = 0; j < n_columns; ++j)
      {
        GOSM_UNROLL
        for (int i = 0; i < n_packs; ++i)
          by_real[j][i] -= column[i] * b[2 * j * tile.b_stride];
        GOSM_UNROLL
        for (int i = 0; i < n_packs; ++i)
          by_imaginary[j][i] -= column[i] * b[2 * j * tile.b_stride + 1];
      }
    a += tile.a_stride;
    b += step;
    step -= shrinks ? 2 : 0;
  }

  GOSM_UNROLL
  for (int j = 0; j < n_columns; ++j)
    {
      GOSM_UNROLL
      for (int i = 0; i < n_packs; ++i)
        {
          auto *const c   = tile.c + j * tile.c_stride + i * lanes<Real>;
          const V     sum = plus_i_times(by_real[j][i], by_imaginary[j][i]);
          store(c, tile.c_is_zero ? sum : sum + load<V>(c));
        }
    }
}

/** The same for the first @p n_rows, as far as a tile reaches. */
template <int n_columns, bool shrinks, typename Real>
GOSM_INLINE void
multiply_rows(const Tile<Real> &tile, const Index n_rows)
{
  if (n_rows > 2 * lanes<Real>)
    multiply_tile<3, n_columns, shrinks>(tile);
  else if (n_rows > lanes<Real>)
    multiply_tile<2, n_columns, shrinks>(tile);
  else
    multiply_tile<1, n_columns, shrinks>(tile);
}
