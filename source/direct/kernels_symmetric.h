// The product with a real symmetric matrix. Part of kernels_all.h.

template <typename Real>
GOSM_TARGET void
add_symmetric_product(const Real *triangle,
                      const Index n,
                      const Real *x,
                      Real       *y)
{
  using V                 = Pack<Real>;
  using Number            = std::complex<Real>;
  constexpr Index n_rows  = tile_rows<Real>;
  constexpr Index n_slots = lanes<Real>;
  for (Index k = 0; k < n; k += tile_columns)
    {
      // One reading of a tile serves it and its transpose, for both parts.
      V    sums[2][tile_columns] = {};
      Real of_column[2][tile_columns];
      std::memcpy(of_column[0], x + k, sizeof(of_column[0]));
      std::memcpy(of_column[1], x + n + k, sizeof(of_column[1]));
      for (Index i = k - k % n_rows; i < n;
           i += n_rows, triangle += n_rows * tile_columns)
        for (Index slot = 0; slot < n_rows; slot += n_slots)
          {
            GOSM_UNROLL
            for (Index part = 0; part < 2; ++part)
              {
                const Index row = part * n + i + slot;
                const V     of_row =
                  load<V>(reinterpret_cast<const Number *>(x + row));
                V result = load<V>(reinterpret_cast<Number *>(y + row));
                GOSM_UNROLL
                for (Index j = 0; j < tile_columns; ++j)
                  {
                    const V a = load<V>(reinterpret_cast<const Number *>(
                      triangle + j * n_rows + slot));
                    result += a * of_column[part][j];
                    sums[part][j] += a * of_row;
                  }
                store(reinterpret_cast<Number *>(y + row), result);
              }
          }
      GOSM_UNROLL
      for (Index j = 0; j < 2 * tile_columns; ++j)
        {
          const One<Number> sum =
            fold<false, Number>(sums[j / tile_columns][j % tile_columns]);
          y[j / tile_columns * n + k + j % tile_columns] += sum[0] + sum[1];
        }
    }
}
