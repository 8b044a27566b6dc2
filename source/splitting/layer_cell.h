#ifndef GOSM_SPLITTING_LAYER_CELL_H
#define GOSM_SPLITTING_LAYER_CELL_H

#include <base/matrix.h>

namespace gosm::internal
{
  /** A cell that has traces, while its matrix is being estimated. */
  struct LayerCell
  {
    /** The entry of two shape functions is a term of a subdomain's entry. */
    struct Link
    {
      Index       trace;
      Index       other;
      std::size_t place;
      double      weight;
    };

    Index cell = 0;
    /** Those of one trace are adjacent. */
    std::vector<Link> links;
    /** m = stiffness - mass, and its largest entry. The mass includes κ². */
    Matrix<double> model;
    Matrix<double> mass;
    double         model_size = 0;
    /** The estimate, and the size of its entries. */
    Vectors matrix;
    double  size = 0;
  };

  /**
   * Add Q X Qᵀ to the matrix of each cell, where Q spans the range of its
   * stiffness, so that the kernel stays. The symmetric X are the least that
   * best explain the @p residual of the entries that the links refer to, which
   * has been multiplied by the @p weights. The search for them ends once the
   * squared gradient is below @p flat.
   */
  void
  correct_within_range(std::vector<LayerCell>    &cells,
                       const std::vector<double> &weights,
                       std::vector<Complex>       residual,
                       double                     flat,
                       unsigned int               most_steps);

  inline double
  sum_of_squares(const std::vector<Complex> &x)
  {
    double sum = 0;
    for (const Complex z : x)
      sum += z.real() * z.real() + z.imag() * z.imag();
    return sum;
  }
} // namespace gosm::internal

#endif
