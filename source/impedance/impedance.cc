#include <base/blas.h>
#include <impedance/impedance.h>

namespace gosm::internal
{
  namespace
  {
    constexpr Index largest_dense_block = 1000;

    template <typename Operator>
    Matrix<double>
    to_dense(const Index n, const Operator &apply)
    {
      Block columns(n, n);
      for (Index i = 0; i < n; ++i)
        columns(i, i) = 1;
      Block result(n, n);
      apply(result.view(), columns.view());

      Matrix<double> dense(n, n);
      transform(dense.view(), result.view(), [](const Complex value) {
        return value.real();
      });
      return dense;
    }


  } // namespace

  LocalImpedance::LocalImpedance(Csr<double>               matrix,
                                 const Index               n_traces,
                                 const LocalSolverOptions &solver_options)
    : h(std::move(matrix))
    , n_outer(n_traces)
    , options(solver_options)
  {
    options.precision = Precision::double_precision;
    if (n_inner() == 0)
      return;
    inner_factors = factorize(n_outer);
    if (n_outer <= largest_dense_block)
      {
        dense = to_dense(n_outer,
                         [&](const View<Complex> dst, const View<Complex> src) {
                           vmult(dst, src);
                         });
        inner_factors.reset();
        extension = product = {};
      }
  }

  std::unique_ptr<SparseFactors>
  LocalImpedance::factorize(const Index first) const
  {
    Triplets block;
    block.reset(h.n_rows() - first, true, Precision::double_precision);
    h.for_each([&](const Index i, const Index k, const double value) {
      if (i >= first && k >= i)
        block.add(i - first, k - first, value);
    });
    auto factors = make_sparse_factors(options, "a subdomain's impedance");
    factors->analyze(block, {order_by_metis(block), {}, 0});
    factors->factorize(block);
    return factors;
  }

  void
  LocalImpedance::vmult(const View<Complex>       dst,
                        const View<const Complex> src) const
  {
    if (n_inner() == 0)
      multiply(dst, h, src);
    else if (!inner_factors)
      multiply_symmetric(dst, dense, src);
    else
      {
        // Extend src with the least energy, and take the flux of that.
        extension.reinit(h.n_rows(), src.cols);
        product.resize(h.n_rows(), src.cols);
        copy(extension.view().row_range(0, n_outer), src);
        multiply(product.view(), h, extension.view());
        const View<Complex> inner =
          extension.view().row_range(n_outer, n_inner());
        transform(
          inner, product.view().row_range(n_outer, n_inner()), std::negate<>());
        inner_factors->solve(inner, inner);
        multiply(dst, h, extension.view());
      }
  }

  void
  LocalImpedance::prepare_inverse()
  {
    if (all_factors || dense_inverse.size() > 0 || n_outer == 0)
      return;
    all_factors = factorize(0);
    if (dense.size() > 0)
      {
        dense_inverse = to_dense(
          n_outer, [&](const View<Complex> dst, const View<Complex> src) {
            solve(dst, src);
          });
        all_factors.reset();
      }
  }

  void
  LocalImpedance::solve(const View<Complex>       dst,
                        const View<const Complex> src) const
  {
    if (all_factors)
      all_factors->solve(dst, src);
    else
      {
        product.resize(src.rows, src.cols);
        multiply_symmetric(product.view(), dense_inverse, src);
        copy(dst, product.view());
      }
  }


  void
  Impedance::vmult(Block &dst, const Block &src) const
  {
    dst.resize(src.rows(), src.cols());
    for (Index j = 0; j < blocks.size(); ++j)
      blocks[j].vmult(skeleton.part(dst, j), skeleton.part(src, j));
  }

  void
  Impedance::prepare_inverse()
  {
    for (LocalImpedance &block : blocks)
      block.prepare_inverse();
  }

  void
  Impedance::solve(Block &vectors) const
  {
    for (Index j = 0; j < blocks.size(); ++j)
      blocks[j].solve(skeleton.part(vectors, j), skeleton.part(vectors, j));
  }


} // namespace gosm::internal
