#include <direct/dense_front.h>
#include <direct/packed_symmetric.h>

namespace gosm::internal
{
  PackedSymmetric::PackedSymmetric(const View<const Complex> matrix,
                                   const VectorPath          path)
    : kernels(&DenseKernels<double>::of(path))
    , padded_size(static_cast<Index>(padded(matrix.rows, tile_rows<double>)))
    , from(padded_size, 2)
  {
    constexpr Index n_rows = tile_rows<double>;
    triangle.reserve(std::size_t(padded_size) * (padded_size + n_rows) / 2);
    for (Index k = 0; k < padded_size; k += tile_columns)
      for (Index first = k - k % n_rows; first < padded_size; first += n_rows)
        for (Index j = k; j < k + tile_columns; ++j)
          for (Index i = first; i < first + n_rows; ++i)
            triangle.push_back(i < j || i >= matrix.rows ?
                                 0 :
                                 matrix(i, j).real() / (i == j ? 2 : 1));
  }

  void
  PackedSymmetric::vmult(const View<Complex>       dst,
                         const View<const Complex> src) const
  {
    for (Index c = 0; c < src.cols; ++c)
      {
        for (Index i = 0; i < src.rows; ++i)
          {
            from(i, 0) = src(i, c).real();
            from(i, 1) = src(i, c).imag();
          }
        to.reinit(padded_size, 2);
        kernels->add_symmetric_product(
          triangle.data(), padded_size, from.column(0), to.column(0));
        for (Index i = 0; i < dst.rows; ++i)
          dst(i, c) = Complex(to(i, 0), to(i, 1));
      }
  }
} // namespace gosm::internal
