#ifndef GOSM_DIRECT_PACKED_SYMMETRIC_H
#define GOSM_DIRECT_PACKED_SYMMETRIC_H

#include <base/matrix.h>
#include <direct/dense_kernels.h>

namespace gosm::internal
{
  /**
   * A dense real symmetric matrix for products with complex vectors. BLAS would
   * read it once for the real parts, and again for the imaginary ones.
   */
  class PackedSymmetric
  {
  public:
    /** From the real parts of the lower triangle of @p matrix. */
    explicit PackedSymmetric(View<const Complex> matrix,
                             VectorPath path = available_vector_paths().back());

    /** dst = A src. The two may be the same. For one thread at a time. */
    void
    vmult(View<Complex> dst, View<const Complex> src) const;

  private:
    const DenseKernels<double> *kernels;
    Index                       padded_size;
    std::vector<double>         triangle;
    /** The real and the imaginary parts of one vector, as two columns. */
    mutable Matrix<double> from;
    mutable Matrix<double> to;
  };
} // namespace gosm::internal

#endif
