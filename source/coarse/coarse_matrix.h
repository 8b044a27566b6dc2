#ifndef GOSM_COARSE_COARSE_MATRIX_H
#define GOSM_COARSE_COARSE_MATRIX_H

#include <base/memory.h>
#include <decomposition/decomposition.h>

namespace gosm::internal
{
  /** dst = operator src, on the traces of subdomain j. Threads call it at once.
   */
  using TraceOperator =
    std::function<void(Index j, View<Complex> dst, View<const Complex> src)>;

  /** What the coarse matrix needs of the method on the first level. */
  struct CoarseIngredients
  {
    const Layout              &unknowns;
    const Decomposition       &decomposition;
    bool                       is_symmetric;
    const std::vector<double> &weights;
    Complex                    z;
    /** B (A - i z BᵀTB)⁻¹ Bᵀ and T. */
    TraceOperator response;
    TraceOperator impedance;
    /** The blocks of T, if they are sparse: a quicker way to apply it. */
    const std::vector<Csr<double>> *sparse_impedances = nullptr;
  };

  /** The coarse basis on this rank. Vectors are rows, and traces columns. */
  template <typename Real>
  struct CoarseBasis
  {
    Index
    n_modes(const GlobalIndex subdomain) const
    {
      return static_cast<Index>(first_mode[subdomain + 1] -
                                first_mode[subdomain]);
    }

    /** Vᵀ and Uᵀ of each of this rank's subdomains. */
    std::vector<Matrix<Real>>               modes;
    std::vector<Matrix<std::complex<Real>>> responses;
    /** The range of each subdomain's modes, over all ranks. */
    std::vector<GlobalIndex> first_mode;
  };

  /** Compute the responses U to the modes, and this rank's columns of E.
   * Collective. */
  template <typename Real>
  Triplets
  assemble_coarse_matrix(CoarseBasis<Real>                         &basis,
                         const CoarseIngredients                   &ingredients,
                         const std::vector<std::vector<Interface>> &interfaces,
                         const MemoryBudget                        &budget);
} // namespace gosm::internal

#endif
