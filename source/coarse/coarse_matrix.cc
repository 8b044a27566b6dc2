#include <base/blas.h>
#include <base/subnormals.h>
#include <coarse/coarse_matrix.h>
#include <coarse/row_products.h>
#include <parallel/threads.h>

// The block of E for subdomains i and j is a sum over the traces t they share:
//
//   E_ij = Σ_t  D_i V_i(t)ᵀ Λ_j(t) + i z (D_j - δ_ij) Z_i(t)ᵀ U_j(t),
//
// with the fluxes Λ = Z + i z T U. Subdomain i sends its rows to subdomain j.
namespace gosm::internal
{
  namespace
  {
    template <typename Real>
    class CoarseAssembly
    {
    public:
      CoarseAssembly(CoarseBasis<Real>                         &basis,
                     const CoarseIngredients                   &ingredients,
                     const std::vector<std::vector<Interface>> &interfaces)
        : basis(basis)
        , given(ingredients)
        , interfaces(interfaces)
        , comm(given.decomposition.skeleton->communicator())
        , first(given.decomposition.first_subdomain)
        , trial_rows(basis.modes.size())
      {}

      Triplets
      assemble(const MemoryBudget &budget)
      {
        const auto n_local = static_cast<Index>(basis.modes.size());
        parallel_for(n_local, [&](const Index j) {
          trial_rows[j].resize(basis.modes[j].rows(), basis.modes[j].cols());
          apply_impedance(j, trial_rows[j].view(), basis.modes[j].view());
        });

        std::vector<std::size_t> first_entry = {0};
        for (Index j = 0; j < n_local; ++j)
          {
            first_entry.push_back(first_entry.back());
            for (const Interface &interface : interfaces[j])
              first_entry.back() += std::size_t(basis.modes[j].rows()) *
                                    basis.n_modes(interface.neighbor);
          }
        budget.require(first_entry.back() * (2 * sizeof(int) + sizeof(Number)),
                       "the coarse matrix");
        for (Index i = 0; i < n_local; ++i)
          for (const Interface &interface : interfaces[i])
            if (interface.rank != comm.rank())
              exchange.post(interface.to_neighbor(), test_rows(i, interface));
        exchange.deliver(comm);

        entries.reset(basis.first_mode.back(),
                      false,
                      std::is_same_v<Real, float> ?
                        Precision::single_precision :
                        Precision::double_precision);
        entries.rows.resize(first_entry.back());
        entries.columns.resize(first_entry.back());
        values().resize(first_entry.back());
        basis.responses.resize(n_local);
        parallel_for(n_local, [&](const Index j) {
          const FlushSubnormals fast_underflow;
          respond_to_modes(j);
          std::size_t entry = first_entry[j];
          for (const Interface &interface : interfaces[j])
            write_block(j, interface, entry);
        });
        return std::move(entries);
      }

    private:
      using Number = std::complex<Real>;

      struct Scratch
      {
        Vectors        columns;
        Vectors        results;
        Matrix<Number> fluxes;
        Matrix<Number> by_trace;
        Matrix<Number> block;
        Matrix<Real>   test_rows;
      };

      std::vector<Number> &
      values()
      {
        if constexpr (std::is_same_v<Real, float>)
          return entries.single_values;
        else
          return entries.values;
      }

      const double *
      weights_of(const Index j) const
      {
        return given.weights.data() +
               given.decomposition.skeleton->first_trace_of(j);
      }

      /** dst = src T_j. */
      void
      apply_impedance(const Index            j,
                      const View<Real>       dst,
                      const View<const Real> src)
      {
        if (given.sparse_impedances != nullptr)
          {
            multiply_rows(dst, (*given.sparse_impedances)[j], src);
            return;
          }
        Scratch &own = scratch.get();
        own.columns.resize(src.cols, src.rows);
        own.results.resize(src.cols, src.rows);
        copy_transposed(own.columns.view(), src);
        given.impedance(j, own.results.view(), own.columns.view());
        for (Index t = 0; t < dst.cols; ++t)
          for (Index m = 0; m < dst.rows; ++m)
            dst(m, t) = static_cast<Real>(own.results(t, m).real());
      }

      /** D Vᵀ and Zᵀ of subdomain @p i at an interface, side by side. */
      const Matrix<Real> &
      test_rows(const Index i, const Interface &interface)
      {
        const auto    n    = static_cast<Index>(interface.traces.size());
        Matrix<Real> &rows = scratch.get().test_rows;
        rows.resize(basis.modes[i].rows(), 2 * n);
        for (Index k = 0; k < n; ++k)
          {
            const Index t      = interface.traces[k];
            const auto  weight = static_cast<Real>(weights_of(i)[t]);
            for (Index m = 0; m < rows.rows(); ++m)
              rows(m, k) = weight * basis.modes[i](m, t);
            std::copy_n(
              trial_rows[i].column(t), rows.rows(), rows.column(n + k));
          }
        return rows;
      }

      /** The neighbour's. Those on this rank are only made when needed. */
      const Matrix<Real> &
      test_rows_across(const Side &side)
      {
        if (side.rank != comm.rank())
          return scratch.get().test_rows = exchange.take(side.from_neighbor());
        const auto i = static_cast<Index>(side.neighbor - first);
        return test_rows(
          i,
          *std::find_if(
            interfaces[i].begin(), interfaces[i].end(), [&](const Side &other) {
              return other.neighbor == side.subdomain;
            }));
      }

      /** Set Uᵀ of subdomain @p j, and Λᵀ in this thread's scratch. */
      void
      respond_to_modes(const Index j)
      {
        Scratch            &own = scratch.get();
        const Matrix<Real> &z_t = trial_rows[j];
        Matrix<Number>     &u_t = basis.responses[j];
        own.columns.resize(z_t.cols(), z_t.rows());
        copy_transposed(own.columns.view(), z_t.view());
        own.results.resize(z_t.cols(), z_t.rows());
        given.response(j, own.results.view(), own.columns.view());
        u_t.resize(z_t.rows(), z_t.cols());
        copy_transposed(u_t.view(), own.results.view());

        own.fluxes.resize(z_t.rows(), z_t.cols());
        apply_impedance(j, as_real(own.fluxes.view()), as_real(u_t.view()));
        const Complex i_z = imaginary_unit * given.z;
        for (std::size_t e = 0; e < z_t.size(); ++e)
          own.fluxes(e) = z_t(e) + Number(times(i_z, Complex(own.fluxes(e))));
      }

      /** Write E_ij, for the neighbour i at the @p interface, from @p entry on.
       */
      void
      write_block(const Index j, const Interface &interface, std::size_t &entry)
      {
        Scratch          &own   = scratch.get();
        const GlobalIndex other = interface.neighbor;
        const Index       m     = basis.modes[j].rows();
        const auto        n     = static_cast<Index>(interface.traces.size());
        own.by_trace.resize(m, 2 * n);
        for (Index k = 0; k < n; ++k)
          {
            const Index   t = interface.traces[k];
            const Complex factor =
              (weights_of(j)[t] - (other == first + j ? 1 : 0)) *
              imaginary_unit * given.z;
            std::copy_n(own.fluxes.column(t), m, own.by_trace.column(k));
            for (Index r = 0; r < m; ++r)
              own.by_trace(r, n + k) =
                Number(times(factor, Complex(basis.responses[j](r, t))));
          }

        const View<const Real> tests = test_rows_across(interface).view();
        own.block.resize(m, tests.rows);
        multiply(as_real(own.block.view()),
                 Op::plain,
                 as_real(own.by_trace.view()),
                 Op::transposed,
                 tests);
        for (Index row = 0; row < tests.rows; ++row)
          for (Index column = 0; column < m; ++column, ++entry)
            {
              entries.rows[entry] =
                static_cast<int>(basis.first_mode[other] + row + 1);
              entries.columns[entry] =
                static_cast<int>(basis.first_mode[first + j] + column + 1);
              values()[entry] = own.block(column, row);
            }
      }

      CoarseBasis<Real>                         &basis;
      const CoarseIngredients                   &given;
      const std::vector<std::vector<Interface>> &interfaces;
      const Communicator                        &comm;
      const GlobalIndex                          first;

      /** Zᵀ of each subdomain. */
      std::vector<Matrix<Real>> trial_rows;
      BlockExchange<Real>       exchange;
      PerThread<Scratch>        scratch;
      Triplets                  entries;
    };
  } // namespace

  template <typename Real>
  Triplets
  assemble_coarse_matrix(CoarseBasis<Real>                         &basis,
                         const CoarseIngredients                   &ingredients,
                         const std::vector<std::vector<Interface>> &interfaces,
                         const MemoryBudget                        &budget)
  {
    return CoarseAssembly<Real>(basis, ingredients, interfaces)
      .assemble(budget);
  }

  template Triplets
  assemble_coarse_matrix(CoarseBasis<float> &,
                         const CoarseIngredients &,
                         const std::vector<std::vector<Interface>> &,
                         const MemoryBudget &);
  template Triplets
  assemble_coarse_matrix(CoarseBasis<double> &,
                         const CoarseIngredients &,
                         const std::vector<std::vector<Interface>> &,
                         const MemoryBudget &);
} // namespace gosm::internal
