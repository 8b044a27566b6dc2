#ifndef GOSM_DIRECT_TRIANGULAR_FACTORS_H
#define GOSM_DIRECT_TRIANGULAR_FACTORS_H

#include <direct/assembly_tree.h>
#include <direct/equilibration.h>


namespace gosm::internal
{
  /**
   * L D Uᵀ of an equilibrated and permuted matrix. Side 0 is L and the rows,
   * side 1 is U and the columns; they are the same if the matrix is symmetric.
   */
  template <typename Real>
  struct TriangularFactors
  {
    using Number = std::complex<Real>;

    /** If a @p root is given, it receives the last front as it is assembled,
     * and no factors are kept. */
    TriangularFactors(std::shared_ptr<const AssemblyTree> analysis,
                      const AssemblyMaps                 &maps,
                      const Triplets                     &matrix,
                      VectorPath                          path,
                      const char                         *name,
                      const std::optional<MemoryBudget>  &budget,
                      Matrix<Number>                     *root = nullptr);

    std::size_t
    bytes() const;

    std::shared_ptr<const AssemblyTree> tree;
    const DenseKernels<Real>           &kernels;
    Equilibration                       scales;

    /** The tree's plan, unless pivoting has changed it. */
    std::array<std::shared_ptr<const Elimination>, 2> patterns;
    /** Each front's trapezoid. */
    std::array<std::vector<Number *>, 2> columns;
    /** D⁻¹ by steps: its diagonal, and (k + 1, k) where it is not zero. */
    std::vector<Number>                   inverse_pivots;
    std::vector<std::pair<Index, Number>> inverse_couplings;

    std::shared_ptr<void> storage;
    /** For fronts that found no room there, because pivots were delayed.
     */
    std::vector<std::vector<Number>> overflow;

    /** The pivots that were unstable where they were planned. */
    unsigned int n_recoveries = 0;
  };

  /** As SparseFactors::solve(). */
  template <typename Real>
  void
  substitute(const TriangularFactors<Real> &factors,
             View<Complex>                  x,
             View<const Complex>            b,
             bool                           transposed);
} // namespace gosm::internal

#endif
