#include <coarse/row_products.h>

// deal.II's flags cannot be changed, so wider vectors are chosen at run time.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && \
  !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
#  define GOSM_WIDE_VECTORS \
    __attribute__((target_clones("arch=x86-64-v3", "default")))
#else
#  define GOSM_WIDE_VECTORS
#endif

namespace gosm::internal
{
  namespace
  {
    /** Column @p i of the product, in @p n_packs packs from row @p first on. */
    template <typename Real, Index n_lanes, Index n_packs>
    [[gnu::always_inline]] inline void
    update_packs(const View<Real>       &y,
                 const Csr<double>      &a,
                 const View<const Real> &x,
                 const RowUpdate        &update,
                 const Index             i,
                 const Index             first)
    {
      using Pack [[gnu::vector_size(n_lanes * sizeof(Real)),
                   gnu::aligned(sizeof(Real)),
                   gnu::may_alias]] = Real;
      Pack sums[n_packs];
#pragma GCC unroll 8
      for (Index p = 0; p < n_packs; ++p)
        sums[p] = Pack{};
      for (std::size_t e = a.start[i]; e < a.start[i + 1]; ++e)
        {
          const auto  value = static_cast<Real>(update.scale * a.values[e]);
          const auto *source =
            reinterpret_cast<const Pack *>(x.column(a.columns[e]) + first);
#pragma GCC unroll 8
          for (Index p = 0; p < n_packs; ++p)
            sums[p] += value * source[p];
        }

      const auto *own    = reinterpret_cast<const Pack *>(x.column(i) + first);
      auto       *target = reinterpret_cast<Pack *>(y.column(i) + first);
#pragma GCC unroll 8
      for (Index p = 0; p < n_packs; ++p)
        {
          sums[p] += static_cast<Real>(update.shift) * own[p];
          if (update.keep != 0)
            sums[p] += static_cast<Real>(update.keep) * target[p];
          target[p] = sums[p];
        }
    }

    /** All columns of the product, in @p n_packs packs from row @p first on. */
    template <typename Real, Index n_lanes, Index n_packs>
    [[gnu::always_inline]] inline void
    update_band(const View<Real>       &y,
                const Csr<double>      &a,
                const View<const Real> &x,
                const RowUpdate        &update,
                const Index             first)
    {
      for (Index i = 0; i < a.n_rows(); ++i)
        update_packs<Real, n_lanes, n_packs>(y, a, x, update, i, first);
    }

    template <typename Real>
    [[gnu::always_inline]] inline void
    update_rows(const View<Real>       y,
                const Csr<double>     &a,
                const View<const Real> x,
                const RowUpdate        update)
    {
      constexpr Index lanes = 32 / sizeof(Real);
      Index           row   = 0;
      for (; row + 8 * lanes <= x.rows; row += 8 * lanes)
        update_band<Real, lanes, 8>(y, a, x, update, row);
      for (; row + 4 * lanes <= x.rows; row += 4 * lanes)
        update_band<Real, lanes, 4>(y, a, x, update, row);
      for (; row + 2 * lanes <= x.rows; row += 2 * lanes)
        update_band<Real, lanes, 2>(y, a, x, update, row);
      for (; row + lanes <= x.rows; row += lanes)
        update_band<Real, lanes, 1>(y, a, x, update, row);
      // Rows that are only written may as well be written twice.
      if (row < x.rows && row > 0 && update.keep == 0)
        update_band<Real, lanes, 1>(y, a, x, update, x.rows - lanes);
      else
        for (; row < x.rows; ++row)
          update_band<Real, 1, 1>(y, a, x, update, row);
    }

    GOSM_WIDE_VECTORS void
    update_float_rows(const View<float>       y,
                      const Csr<double>      &a,
                      const View<const float> x,
                      const RowUpdate         update)
    {
      update_rows(y, a, x, update);
    }

    GOSM_WIDE_VECTORS void
    update_double_rows(const View<double>       y,
                       const Csr<double>       &a,
                       const View<const double> x,
                       const RowUpdate          update)
    {
      update_rows(y, a, x, update);
    }
  } // namespace

  void
  multiply_rows(const View<float>       y,
                const Csr<double>      &a,
                const View<const float> x,
                const RowUpdate        &update)
  {
    update_float_rows(y, a, x, update);
  }

  void
  multiply_rows(const View<double>       y,
                const Csr<double>       &a,
                const View<const double> x,
                const RowUpdate         &update)
  {
    update_double_rows(y, a, x, update);
  }
} // namespace gosm::internal
