#include <deal.II/base/exceptions.h>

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
        in_single.reset();
        in_double.reset();
        n_inverse = structure.n_inverse;
        analyze_in_order(matrix,
                         structure.elimination_order.empty() ?
                           order_by_degrees(matrix, structure.block_starts) :
                           structure.elimination_order);
        return matrix.precision == Precision::single_precision ?
                 estimate_factors(*tree,
                                  sizeof(SingleComplex),
                                  DenseKernels<float>::of(path).lanes) :
                 estimate_factors(*tree,
                                  sizeof(Complex),
                                  DenseKernels<double>::of(path).lanes);
      }

      std::unique_ptr<SparseFactors>
      share_analysis() const override
      {
        if (!maps)
          return nullptr;
        auto other       = std::make_unique<MultifrontalFactors>(name, path);
        other->tree      = tree;
        other->maps      = maps;
        other->n_inverse = n_inverse;
        return other;
      }

      Vectors
      factorize(const Triplets &matrix) override
      {
        Assert(tree && matrix.size == tree->size &&
                 matrix.symmetric == tree->symmetric,
               dealii::ExcMessage("This is not the matrix that was analysed."));
        if (!maps)
          {
            std::vector<Index> order(tree->size);
            for (Index i = 0; i < tree->size; ++i)
              order[tree->plan.step_of[i]] = i;
            analyze_in_order(matrix, order);
          }
        AssertDimension(matrix.rows.size(), maps->entries.items.size());
        in_single.reset();
        in_double.reset();
        if (matrix.precision == Precision::single_precision)
          in_single = std::make_unique<TriangularFactors<float>>(
            tree, *maps, matrix, path, name, budget);
        else
          in_double = std::make_unique<TriangularFactors<double>>(
            tree, *maps, matrix, path, name, budget);
        n_recoveries =
          in_single ? in_single->n_recoveries : in_double->n_recoveries;

        // In two dimensions they take a quarter of the factors' memory.
        maps.reset();

        Vectors inverse(n_inverse, n_inverse);
        for (Index i = 0; i < n_inverse; ++i)
          inverse(i, i) = 1;
        solve(inverse.view(), inverse.view());
        return inverse;
      }

      void
      solve(const View<Complex> x, const View<const Complex> b) override
      {
        Assert(in_single || in_double, dealii::ExcNotInitialized());
        Assert(x.cols == b.cols && std::max(x.rows, b.rows) <= tree->size,
               dealii::ExcInternalError());
        if (in_single)
          substitute(*in_single, x, b, is_transposed);
        else
          substitute(*in_double, x, b, is_transposed);
      }

      std::size_t
      bytes() const override
      {
        return in_single ? in_single->bytes() :
               in_double ? in_double->bytes() :
                           0;
      }

    private:
      void
      analyze_in_order(const Triplets &matrix, const std::vector<Index> &order)
      {
        auto new_maps = std::make_shared<AssemblyMaps>();
        tree = std::make_shared<const AssemblyTree>(matrix, order, *new_maps);
        maps = std::move(new_maps);
      }


      const char *const                          name;
      const VectorPath                           path;
      Index                                      n_inverse = 0;
      std::shared_ptr<const AssemblyTree>        tree;
      std::shared_ptr<const AssemblyMaps>        maps;
      std::unique_ptr<TriangularFactors<float>>  in_single;
      std::unique_ptr<TriangularFactors<double>> in_double;
    };
  } // namespace

  std::unique_ptr<SparseFactors>
  make_multifrontal_factors(const char *name, const VectorPath path)
  {
    return std::make_unique<MultifrontalFactors>(name, path);
  }
} // namespace gosm::internal
