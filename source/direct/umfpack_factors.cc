#include <base/fail.h>
#include <base/sparse.h>
#include <direct/umfpack_factors.h>
#include <umfpack.h>

#include <array>

namespace gosm::internal
{
  namespace
  {
    /** UMFPACK's long integer, whose name differs between its versions. */
    template <typename Status, typename Long, typename... Others>
    Long first_parameter_of(Status (*)(Long, Others...));

    class UmfpackFactors final : public SparseFactors
    {
    public:
      explicit UmfpackFactors(const char *name)
        : name(name)
      {
        umfpack_zl_defaults(control.data());
        control[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
        // The caller refines, so the matrix need not be kept.
        control[UMFPACK_IRSTEP] = 0;
      }

      ~UmfpackFactors() override
      {
        umfpack_zl_free_symbolic(&symbolic);
        umfpack_zl_free_numeric(&numeric);
      }

      Estimate
      analyze(const Triplets &matrix, const Structure &structure) override
      {
        size      = matrix.size;
        n_inverse = structure.n_inverse;
        const ByColumns         a(matrix);
        const std::vector<Long> order(structure.elimination_order.begin(),
                                      structure.elimination_order.end());
        check(umfpack_zl_qsymbolic(size,
                                   size,
                                   a.start.data(),
                                   a.rows.data(),
                                   a.real_values(),
                                   nullptr,
                                   order.empty() ? nullptr : order.data(),
                                   &symbolic,
                                   control.data(),
                                   info.data()));

        // UMFPACK's own estimate is a bound that is often ten times too high.
        const std::size_t kept =
          count_fill(a, structure.elimination_order) * sizeof(Complex);
        return {kept, 2 * kept};
      }

      Vectors
      factorize(const Triplets &matrix) override
      {
        const ByColumns a(matrix);
        check(umfpack_zl_numeric(a.start.data(),
                                 a.rows.data(),
                                 a.real_values(),
                                 nullptr,
                                 symbolic,
                                 &numeric,
                                 control.data(),
                                 info.data()));
        umfpack_zl_free_symbolic(&symbolic);
        n_bytes = static_cast<std::size_t>(info[UMFPACK_NUMERIC_SIZE] *
                                           info[UMFPACK_SIZE_OF_UNIT]);

        Vectors inverse(n_inverse, n_inverse);
        for (Index i = 0; i < n_inverse; ++i)
          inverse(i, i) = 1;
        solve(inverse.view(), inverse.view());
        return inverse;
      }

      void
      solve(const View<Complex> x, const View<const Complex> b) override
      {
        std::vector<Complex> rhs(size);
        std::vector<Complex> solution(size);
        for (Index c = 0; c < b.cols; ++c)
          {
            std::copy_n(b.column(c), b.rows, rhs.begin());
            check(umfpack_zl_solve(is_transposed ? UMFPACK_Aat : UMFPACK_A,
                                   nullptr,
                                   nullptr,
                                   nullptr,
                                   nullptr,
                                   reinterpret_cast<double *>(solution.data()),
                                   nullptr,
                                   reinterpret_cast<const double *>(rhs.data()),
                                   nullptr,
                                   numeric,
                                   control.data(),
                                   nullptr));
            std::copy_n(solution.begin(), x.rows, x.column(c));
          }
      }

      std::size_t
      bytes() const override
      {
        return n_bytes;
      }

    private:
      using Long = decltype(first_parameter_of(&umfpack_zl_qsymbolic));

      struct ByColumns
      {
        explicit ByColumns(const Triplets &matrix)
        {
          CsrBuilder<Complex> transpose;
          for (std::size_t e = 0; e < matrix.rows.size(); ++e)
            {
              const Index i = matrix.rows[e] - 1;
              const Index k = matrix.columns[e] - 1;
              transpose.add(k, i, matrix.values[e]);
              if (matrix.symmetric && i != k)
                transpose.add(i, k, matrix.values[e]);
            }
          Csr<Complex> columns = transpose.finish(matrix.size);
          start.assign(columns.start.begin(), columns.start.end());
          rows.assign(columns.columns.begin(), columns.columns.end());
          values = std::move(columns.values);
        }

        const double *
        real_values() const
        {
          return reinterpret_cast<const double *>(values.data());
        }

        std::vector<Long>    start;
        std::vector<Long>    rows;
        std::vector<Complex> values;
      };

      /** The entries of L and U if all pivots stay on the diagonal. */
      std::size_t
      count_fill(const ByColumns &a, const std::vector<Index> &order) const
      {
        if (order.empty())
          return static_cast<std::size_t>(
            std::max(info[UMFPACK_SYMMETRIC_LUNZ], 0.));

        std::vector<Index> position(size);
        for (Index k = 0; k < size; ++k)
          position[order[k]] = k;
        // Row k of L is what its entries reach in the elimination tree.
        std::vector<Index> parent(size, no_index);
        std::vector<Index> reached_by(size, no_index);
        std::size_t        n_below = 0;
        for (Index k = 0; k < size; ++k)
          for (Long e = a.start[order[k]]; e < a.start[order[k] + 1]; ++e)
            for (Index i = position[a.rows[e]]; i < k && reached_by[i] != k;
                 i       = parent[i])
              {
                      reached_by[i] = k;
                      parent[i]     = std::min(parent[i], k);
                      ++n_below;
              }
        return 2 * n_below + size;
      }

      void
      check(const Long status) const
      {
        if (status == UMFPACK_WARNING_singular_matrix)
          fail_as_singular(name);
        if (status == UMFPACK_ERROR_out_of_memory)
          throw std::bad_alloc();
        if (status < 0)
          fail(Cause::library_failure,
               "UMFPACK failed on ",
               name,
               " with status ",
               status,
               ". Look it up in its manual, or set local.solver to mumps.");
      }

      const char                         *name;
      Index                               size      = 0;
      Index                               n_inverse = 0;
      std::size_t                         n_bytes   = 0;
      void                               *symbolic  = nullptr;
      void                               *numeric   = nullptr;
      std::array<double, UMFPACK_CONTROL> control   = {};
      std::array<double, UMFPACK_INFO>    info      = {};
    };
  } // namespace

  std::unique_ptr<SparseFactors>
  make_umfpack_factors(const char *name)
  {
    return std::make_unique<UmfpackFactors>(name);
  }
} // namespace gosm::internal
