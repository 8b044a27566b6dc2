#include <base/blas.h>
#include <base/subnormals.h>
#include <coarse/coarse_space.h>
#include <direct/orderings.h>
#include <parallel/threads.h>

namespace gosm::internal
{
  namespace
  {
    /** The graph of the subdomains is small enough to be ordered on rank 0. */
    std::vector<Index>
    order_modes(const Decomposition                       &decomposition,
                const std::vector<std::vector<Interface>> &interfaces,
                const std::vector<GlobalIndex>            &first_mode)
    {
      const Communicator &comm = decomposition.skeleton->communicator();
      std::vector<std::array<GlobalIndex, 2>> edges;
      for (Index j = 0; j < interfaces.size(); ++j)
        for (const Interface &interface : interfaces[j])
          edges.push_back(
            {{decomposition.first_subdomain + j, interface.neighbor}});
      edges = comm.gather(std::move(edges));
      if (comm.rank() != 0)
        return {};

      Triplets graph;
      graph.reset(
        decomposition.offsets.back(), false, Precision::single_precision);
      for (const auto &[from, to] : edges)
        graph.add(from, to, 1.);
      std::vector<Index> order;
      for (const Index subdomain : order_by_metis(graph))
        for (GlobalIndex mode = first_mode[subdomain];
             mode < first_mode[subdomain + 1];
             ++mode)
          order.push_back(static_cast<Index>(mode));
      return order;
    }

    /**
     * y = op(a) x, for a real matrix. The real and the imaginary parts go
     * through it as separate columns.
     */
    template <typename Real>
    void
    multiply_parts(const View<Complex>          y,
                   const Op                     op,
                   const Matrix<Real>          &a,
                   const View<const Complex>    x,
                   std::array<Matrix<Real>, 2> &scratch)
    {
      auto &[from, to] = scratch;
      from.resize(x.rows, 2 * x.cols);
      to.resize(y.rows, 2 * x.cols);
      for (Index c = 0; c < x.cols; ++c)
        for (Index i = 0; i < x.rows; ++i)
          {
            from(i, 2 * c)     = static_cast<Real>(x(i, c).real());
            from(i, 2 * c + 1) = static_cast<Real>(x(i, c).imag());
          }
      // A block product first copies the matrix, which few columns do not
      // repay.
      const Index width = x.cols > 2 ? from.cols() : 1;
      for (Index c = 0; c < from.cols(); c += width)
        multiply(to.view().column_range(c, width),
                 op,
                 a.view(),
                 Op::plain,
                 from.view().column_range(c, width));
      for (Index c = 0; c < x.cols; ++c)
        for (Index i = 0; i < y.rows; ++i)
          y(i, c) = Complex(to(i, 2 * c), to(i, 2 * c + 1));
    }

    template <typename Real>
    class SubdomainSpace final : public CoarseSpace
    {
    public:
      SubdomainSpace(const CoarseIngredients          &ingredients,
                     const std::vector<SurfacePencil> &pencils,
                     const ModeSelection              &selection,
                     const LocalSolverOptions         &options,
                     const MemoryBudget               &budget,
                     GlobalFactors                    &factors)
        : decomposition(ingredients.decomposition)
        , skeleton(*decomposition.skeleton)
        , factors(factors)
        , impedance(ingredients.impedance)
        , z(ingredients.z)
      {
        find_modes(pencils, selection);
        const std::vector<std::vector<Interface>> interfaces =
          skeleton.find_interfaces(decomposition.first_subdomain);
        Triplets entries =
          assemble_coarse_matrix(basis, ingredients, interfaces, budget);

        release_free_memory();

        Structure structure;
        structure.elimination_order =
          order_modes(decomposition, interfaces, basis.first_mode);
        structure.block_starts = basis.first_mode;
        sort_unique(structure.block_starts);
        std::vector<GlobalIndex> offsets;
        for (const GlobalIndex subdomain : decomposition.offsets)
          offsets.push_back(basis.first_mode[subdomain]);
        factors.factorize(std::move(entries),
                          std::move(structure),
                          {},
                          offsets,
                          options,
                          budget,
                          "the coarse matrix");
      }

      void
      solve(Correction    &correction,
            const Vectors &imbalance,
            const Vectors &jump) const override
      {
        Vectors &v = correction.v;
        Vectors &u = correction.u;
        correction.q.resize(0, 0);
        v.resize(jump.rows(), jump.cols());
        u.resize(jump.rows(), jump.cols());
        const std::size_t        n_local = basis.modes.size();
        const GlobalIndex *const first =
          basis.first_mode.data() + decomposition.first_subdomain;
        coefficients.resize(static_cast<Index>(first[n_local] - first[0]),
                            jump.cols());
        const auto part = [&](const Index j) {
          return coefficients.view().row_range(
            static_cast<Index>(first[j] - first[0]), basis.modes[j].rows());
        };

        parallel_for(n_local, [&](const Index j) {
          const FlushSubnormals fast_underflow;
          const View<Complex>   tested = skeleton.part(v, j);
          impedance(j, tested, skeleton.part(jump, j));
          const View<const Complex> flux = skeleton.part(imbalance, j);
          for (Index c = 0; c < tested.cols; ++c)
            for (Index t = 0; t < tested.rows; ++t)
              tested(t, c) = flux(t, c) + times(z, tested(t, c));
          multiply_parts(
            part(j), Op::plain, basis.modes[j], tested, scratch.get().parts);
        });
        factors.solve(coefficients.view());
        parallel_for(n_local, [&](const Index j) {
          combine(j, skeleton.part(v, j), skeleton.part(u, j), part(j));
        });
      }

      GlobalIndex
      size() const override
      {
        return basis.first_mode.back();
      }

      std::size_t
      bytes() const override
      {
        std::size_t total = factors.bytes();
        for (Index j = 0; j < basis.modes.size(); ++j)
          total += 2 * basis.modes[j].bytes() + basis.responses[j].bytes();
        return total;
      }

    private:
      struct Scratch
      {
        Matrix<std::complex<Real>>  by_trace;
        Matrix<std::complex<Real>>  by_mode;
        std::array<Matrix<Real>, 2> parts;
      };

      void
      find_modes(const std::vector<SurfacePencil> &pencils,
                 const ModeSelection              &selection)
      {
        std::vector<GlobalIndex> &first_mode = basis.first_mode;
        first_mode.assign(decomposition.offsets.back() + 1, 0);
        basis.modes.resize(pencils.size());
        parallel_for(pencils.size(), [&](const Index j) {
          const Matrix<float> modes = low_surface_modes(pencils[j], selection);
          basis.modes[j].resize(modes.rows(), modes.cols());
          copy(basis.modes[j].view(), modes.view());
          first_mode[decomposition.first_subdomain + j + 1] = modes.rows();
        });
        skeleton.communicator().sum(first_mode.data(), first_mode.size());
        std::partial_sum(
          first_mode.begin(), first_mode.end(), first_mode.begin());
      }


      /** v = V_j c and u = U_j c. */
      void
      combine(const Index               j,
              const View<Complex>       v,
              const View<Complex>       u,
              const View<const Complex> c) const
      {
        const FlushSubnormals fast_underflow;
        auto &[by_trace, by_mode, parts] = scratch.get();
        multiply_parts(v, Op::transposed, basis.modes[j], c, parts);

        by_trace.resize(u.rows, u.cols);
        by_mode.resize(c.rows, c.cols);
        copy(by_mode.view(), c);
        multiply(by_trace.view(),
                 Op::transposed,
                 basis.responses[j].view(),
                 Op::plain,
                 by_mode.view());
        copy(u, by_trace.view());
      }

      const Decomposition &decomposition;
      const Skeleton      &skeleton;
      GlobalFactors       &factors;
      const TraceOperator  impedance;
      const Complex        z;
      CoarseBasis<Real>    basis;

      mutable Vectors            coefficients;
      mutable PerThread<Scratch> scratch;
    };
  } // namespace

  std::unique_ptr<CoarseSpace>
  make_subdomain_space(const CoarseIngredients          &ingredients,
                       const std::vector<SurfacePencil> &pencils,
                       const ModeSelection              &selection,
                       const LocalSolverOptions         &options,
                       const MemoryBudget               &budget,
                       GlobalFactors                    &factors)
  {
    if (options.precision == Precision::single_precision)
      return std::make_unique<SubdomainSpace<float>>(
        ingredients, pencils, selection, options, budget, factors);
    return std::make_unique<SubdomainSpace<double>>(
      ingredients, pencils, selection, options, budget, factors);
  }
} // namespace gosm::internal
