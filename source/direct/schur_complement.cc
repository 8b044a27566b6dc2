#include <base/blas.h>
#include <direct/schur_complement.h>
#include <direct/triangular_factors.h>

namespace gosm::internal
{
  template <typename Real>
  Matrix<std::complex<Real>>
  schur_complement(const Triplets &matrix, const Index n_kept, const char *name)
  {
    using Dense = Matrix<std::complex<Real>>;
    if (n_kept == 0)
      return {};
    std::vector<Index> order(matrix.size);
    std::iota(order.begin(), order.end(), 0);
    AssemblyMaps                             maps;
    Dense                                    front;
    FactorizationRequest<std::complex<Real>> request{name};
    request.root = &front;
    const TriangularFactors<std::complex<Real>> factors(
      std::make_shared<const AssemblyTree>(matrix, order, maps, n_kept),
      maps,
      matrix,
      request);

    // Pivots that were unstable everywhere else lead the front.
    if (const Index n = front.rows() - n_kept; n > 0)
      {
        const auto whole = front.view();
        Dense      pivots(whole.block(0, n, 0, n));
        if (!invert(pivots))
          fail_as_singular(name);
        Dense rest(whole.block(n, n_kept, n, n_kept));
        multiply(
          rest.view(),
          Op::plain,
          whole.block(n, n_kept, 0, n),
          Op::plain,
          product<std::complex<Real>>(
            Op::plain, pivots.view(), Op::plain, whole.block(0, n, n, n_kept))
            .view(),
          Store::subtract);
        front = std::move(rest);
      }

    const Equilibration &scales = factors.scales;
    const Index          first  = matrix.size - n_kept;
    std::vector<Real>    row_factors(n_kept, 1);
    for (Index i = 0; !scales.is_uniform() && i < n_kept; ++i)
      row_factors[i] = static_cast<Real>(1 / scales.rows[first + i]);
    for (Index k = 0; k < n_kept; ++k)
      {
        const auto factor = static_cast<Real>(
          1 / scales.common /
          (scales.is_uniform() ? 1 : scales.columns[first + k]));
        for (Index i = 0; i < n_kept; ++i)
          front(i, k) *= factor * row_factors[i];
      }
    return front;
  }

  template Matrix<SingleComplex>
  schur_complement<float>(const Triplets &, Index, const char *);
  template Matrix<Complex>
  schur_complement<double>(const Triplets &, Index, const char *);
} // namespace gosm::internal
