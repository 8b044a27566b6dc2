#ifndef GOSM_BALANCING_FACES_H
#define GOSM_BALANCING_FACES_H

#include <decomposition/decomposition.h>

namespace gosm::internal
{
  /** One side of the traces that exactly two subdomains share. */
  template <typename Number>
  struct Face
  {
    GlobalIndex neighbor = 0;
    /** Its range among the subdomain's sorted traces. */
    Index first = 0;
    Index size  = 0;

    /** Its blocks of S and of G, which weigh_faces() uses up. */
    Matrix<Number> schur;
    Matrix<Number> green;

    /**
     * This side's share D = S Σ⁻¹ of a residual, where Σ sums the S of both
     * sides, and the same for the transposes, unless the matrix is symmetric.
     */
    std::array<Matrix<Number>, 2> shares;
    /** The functionals C that are kept continuous; the same on both sides. */
    Matrix<Number> modes;
  };

  /** A subdomain's traces: face after face, and then all others, its wires. */
  template <typename Number>
  struct SortedTraces
  {
    std::vector<Index>        order;
    std::vector<Face<Number>> faces;
    Index                     n_on_faces = 0;

    Index
    n_on_wires() const
    {
      return static_cast<Index>(order.size()) - n_on_faces;
    }
  };

  /** Collective. @p n_copies counts the subdomains of each trace. */
  template <typename Number>
  std::vector<SortedTraces<Number>>
  sort_traces(const Decomposition       &decomposition,
              const std::vector<double> &n_copies);

  /**
   * Find the shares and the modes of all faces. A mode is kept if independent
   * solves on the two sides get it wrong by more than the @p threshold.
   * Collective.
   */
  template <typename Number>
  void
  weigh_faces(std::vector<SortedTraces<Number>> &subdomains,
              const Decomposition               &decomposition,
              bool                               symmetric,
              double                             threshold);
} // namespace gosm::internal

#endif
