#include <deal.II/base/exceptions.h>

#include <direct/dense_front.h>
#include <direct/multifrontal_factors.h>
#include <direct/multifrontal_sizes.h>
#include <direct/orderings.h>
#include <direct/triangular_factors.h>

namespace gosm::internal
{
  namespace
  {
    class MultifrontalFactors final : public SparseFactors
    {
    public:
      MultifrontalFactors(const char *name, const VectorPath path)
        : name(name)
        , path(path)
      {}

      Estimate
      analyze(const Triplets &matrix, const Structure &structure) override
      {
        substitute          = nullptr;
        n_bytes             = 0;
        n_inverse           = structure.n_inverse;
        accepts_null_pivots = structure.accepts_null_pivots;
        analysis            = structure.analysis;
        if (!analysis)
          analysis = std::make_shared<const Analysis>(
            Supernodes(matrix,
                       structure.elimination_order.empty() ?
                         order_by_degrees(matrix, structure.block_starts) :
                         structure.elimination_order));
        tree = analysis->tree;
        return with_arithmetic_of(matrix, [&](auto number) {
          return estimate_factors(
            *tree,
            sizeof(number),
            DenseKernels<decltype(number)>::of(path).lanes);
        });
      }

      std::unique_ptr<SparseFactors>
      share_analysis() const override
      {
        if (!analysis)
          return nullptr;
        auto other       = std::make_unique<MultifrontalFactors>(name, path);
        other->tree      = tree;
        other->analysis  = analysis;
        other->n_inverse = n_inverse;
        return other;
      }

      Vectors
      factorize(const Triplets &matrix) override
      {
        Assert(tree && matrix.size == tree->size &&
                 matrix.symmetric == tree->symmetric,
               dealii::ExcMessage("This is not the matrix that was analysed."));
        if (!analysis)
          {
            std::vector<Index> order(tree->size);
            for (Index i = 0; i < tree->size; ++i)
              order[tree->plan.step_of[i]] = i;
            analysis =
              std::make_shared<const Analysis>(Supernodes(matrix, order));
            tree = analysis->tree;
          }
        AssertDimension(matrix.rows.size(),
                        analysis->maps.entries.items.size());
        substitute = nullptr;
        with_arithmetic_of(
          matrix, [&](auto number) { factorize_in<decltype(number)>(matrix); });

        // In two dimensions its maps take a quarter of the factors' memory.
        analysis.reset();

        Vectors inverse(n_inverse, n_inverse);
        for (Index i = 0; i < n_inverse; ++i)
          inverse(i, i) = 1;
        solve(inverse.view(), inverse.view());
        return inverse;
      }

      void
      solve(const View<Complex> x, const View<const Complex> b) override
      {
        Assert(substitute, dealii::ExcNotInitialized());
        Assert(x.cols == b.cols && std::max(x.rows, b.rows) <= tree->size,
               dealii::ExcInternalError());
        substitute(x, b);
      }

      std::size_t
      bytes() const override
      {
        return n_bytes;
      }

    private:
      template <typename Number>
      void
      factorize_in(const Triplets &matrix)
      {
        NullPivots null_pivots;
        const auto factors = std::make_shared<const TriangularFactors<Number>>(
          tree,
          analysis->maps,
          matrix,
          FactorizationRequest<Number>{
            name, path, budget, accepts_null_pivots ? &null_pivots : nullptr});
        if (null_pivots.show_singularity())
          fail_as_singular(name);
        n_recoveries = factors->n_recoveries;
        n_bytes      = factors->bytes();
        substitute   = [this, factors](const View<Complex>       x,
                                     const View<const Complex> b) {
          const auto by_factors = [&](const auto dst, const auto src) {
            factors->solve(dst, src, is_transposed);
          };
          if constexpr (is_complex<Number>)
            by_factors(x, b);
          else
            solve_by_parts(x, b, has_imaginary_parts(b), by_factors);
        };
      }

      const char *const                   name;
      const VectorPath                    path;
      Index                               n_inverse           = 0;
      bool                                accepts_null_pivots = false;
      std::size_t                         n_bytes             = 0;
      std::shared_ptr<const AssemblyTree> tree;
      std::shared_ptr<const Analysis>     analysis;
      /** It owns the factors. */
      std::function<void(View<Complex>, View<const Complex>)> substitute;
    };
  } // namespace

  std::unique_ptr<SparseFactors>
  make_multifrontal_factors(const char *name, const VectorPath path)
  {
    return std::make_unique<MultifrontalFactors>(name, path);
  }
} // namespace gosm::internal
