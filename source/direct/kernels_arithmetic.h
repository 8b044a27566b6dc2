// Vectors of real or complex numbers, and the product that all blocked kernels
// share. Part of kernels_all.h.

template <typename Real, std::size_t bytes>
struct VectorType
{
  // NOLINTNEXTLINE(modernize-use-using): an alias would lose the attribute.
  typedef Real Type __attribute__((vector_size(bytes)));
};

/** Complex numbers have their real and imaginary parts in turn. */
template <typename Number>
using Pack = typename VectorType<RealPart<Number>, vector_bytes>::Type;

/** One number in a vector register. */
template <typename Number>
using One = typename VectorType<RealPart<Number>, sizeof(Number)>::Type;

template <typename V>
using RealOf = std::decay_t<decltype(std::declval<V>()[0])>;

template <typename V>
using Slots = std::make_index_sequence<sizeof(V) / sizeof(RealOf<V>)>;

template <typename Number>
constexpr Index lanes = vector_bytes / sizeof(Number);

template <typename Number>
constexpr int n_parts = is_complex<Number> ? 2 : 1;

template <typename V>
GOSM_INLINE V
load(const void *source)
{
  V v;
  std::memcpy(&v, source, sizeof(V));
  return v;
}

template <typename V>
GOSM_INLINE void
store(void *target, const V v)
{
  std::memcpy(target, &v, sizeof(V));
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
template <typename Number, std::size_t... i>
GOSM_INLINE Pack<Number>
            lane_numbers(std::index_sequence<i...>)
{
  return Pack<Number>{RealPart<Number>(i >> (n_parts<Number> - 1))...};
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
product(const V v, const RealOf<V> factor)
{
  return v * factor;
}

/** The real part of each number of @p v, or for @p part 1 the imaginary one. */
template <typename Number, typename V>
GOSM_INLINE V
part_of(const V v, [[maybe_unused]] const int part)
{
  if constexpr (is_complex<Number>)
    return part == 0 ? real_parts(v) : imaginary_parts(v);
  else
    return v;
}

/** The product of which these are the terms by a factor's parts. */
template <typename V, int n>
GOSM_INLINE V
joined(const V (&by_part)[n])
{
  if constexpr (n == 2)
    return plus_i_times(by_part[0], by_part[1]);
  else
    return by_part[0];
}

/** w - u v, with the least wait for v. */
template <typename Number, typename V>
GOSM_INLINE V
minus_product(const V w, const V u, const V v)
{
  if constexpr (is_complex<Number>)
    return w - u * real_parts(v) -
           swapped(u) * alternating_signs<V>(Slots<V>()) * imaginary_parts(v);
  else
    return w - u * v;
}

template <typename V>
GOSM_INLINE V
larger(const V u, const V v)
{
  return u > v ? u : v;
}

/** The sum of the lanes, or the largest real and imaginary parts. */
template <bool take_largest, typename Number, typename V>
GOSM_INLINE One<Number>
            fold(const V v)
{
  if constexpr (sizeof(V) == sizeof(Number))
    return v;
  else
    {
      typename VectorType<RealOf<V>, sizeof(V) / 2>::Type half[2];
      std::memcpy(half, &v, sizeof(V));
      return fold<take_largest, Number>(
        take_largest ? larger(half[0], half[1]) : half[0] + half[1]);
    }
}

/** C -= A B for a block of C that fits into the registers. */
template <typename Number>
struct Tile
{
  Number       *c;
  std::size_t   c_stride;
  const Number *a;
  std::size_t   a_stride;
  /** B(k, j) is b[j * b_stride], and then b moves on by b_step. */
  const Number  *b;
  std::ptrdiff_t b_stride;
  std::ptrdiff_t b_step;
  Index          depth;
  bool           c_is_zero;
};

constexpr Index tile_packs = 3;

template <typename Number>
constexpr Index tile_width = 4 / n_parts<Number>;

/** If @p shrinks, each of B's steps is one shorter than the last. */
template <int n_packs, int n_columns, bool shrinks, typename Number>
GOSM_INLINE void
multiply_tile(const Tile<Number> &tile)
{
  using V             = Pack<Number>;
  constexpr int parts = n_parts<Number>;
  V             sums[n_columns][n_packs][parts];
  GOSM_UNROLL
  for (int j = 0; j < n_columns; ++j)
    {
      GOSM_UNROLL
      for (int i = 0; i < n_packs * parts; ++i)
        sums[j][i / parts][i % parts] = V{};
    }

  const Number  *a    = tile.a;
  const auto    *b    = reinterpret_cast<const RealPart<Number> *>(tile.b);
  std::ptrdiff_t step = parts * tile.b_step;
  _Pragma("GCC unroll 2") for (Index k = tile.depth; k > 0; --k)
  {
    V column[n_packs];
    GOSM_UNROLL
    for (int i = 0; i < n_packs; ++i)
      column[i] = load<V>(a + i * lanes<Number>);
    GOSM_UNROLL
    for (int j = 0; j < n_columns * parts; ++j)
      {
        GOSM_UNROLL
        for (int i = 0; i < n_packs; ++i)
          sums[j / parts][i][j % parts] -=
            column[i] * b[(j - j % parts) * tile.b_stride + j % parts];
      }
    a += tile.a_stride;
    b += step;
    step -= shrinks ? parts : 0;
  }

  GOSM_UNROLL
  for (int j = 0; j < n_columns; ++j)
    {
      GOSM_UNROLL
      for (int i = 0; i < n_packs; ++i)
        {
          auto *const c   = tile.c + j * tile.c_stride + i * lanes<Number>;
          const V     sum = joined(sums[j][i]);
          store(c, tile.c_is_zero ? sum : sum + load<V>(c));
        }
    }
}

/** The same for the first @p n_rows, as far as a tile reaches. */
template <int n_columns, bool shrinks, typename Number>
GOSM_INLINE void
multiply_rows(const Tile<Number> &tile, const Index n_rows)
{
  if (n_rows > 2 * lanes<Number>)
    multiply_tile<3, n_columns, shrinks>(tile);
  else if (n_rows > lanes<Number>)
    multiply_tile<2, n_columns, shrinks>(tile);
  else
    multiply_tile<1, n_columns, shrinks>(tile);
}
