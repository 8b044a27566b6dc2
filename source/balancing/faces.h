#ifndef GOSM_BALANCING_FACES_H
#define GOSM_BALANCING_FACES_H

#include <decomposition/decomposition.h>

namespace gosm::internal
{
  /** One side of the traces that exactly two subdomains share. */
  template <typename Number>
  struct Face : Side
  {
    /** Its range among the subdomain's sorted traces. */
    Index first = 0;
    Index size  = 0;

    /** Its blocks of S and of G, which FacePairs uses up. */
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

  /** The two sides of each face. Everything is collective. */
  template <typename Number>
  class FacePairs
  {
  public:
    FacePairs(const std::vector<SortedTraces<Number> *> &subdomains,
              const Decomposition                       &decomposition);

    /** Turn the blocks of S into the shares. */
    void
    find_shares(bool symmetric);

    /**
     * Turn the blocks of G into the modes: those that independent solves on the
     * two sides get wrong by more than the @p threshold. A large face gets at
     * most half as many as it has unknowns, unless they @p may_fill_face.
     */
    void
    find_modes(double threshold, bool may_fill_face);

  private:
    const Communicator         &comm;
    std::vector<Face<Number> *> leaders;
    std::vector<Face<Number> *> followers;
    /** S₁ Σ⁻¹ S₂ for each leader. */
    std::vector<Matrix<Number>> parallel_sums;
    /**
     * Whether those are roots F of them, so that the modes are sought in a
     * basis in which all fields have the same energy. In any other, a trace of
     * a field with almost none spoils a mode.
     */
    bool has_roots = false;
  };
} // namespace gosm::internal

#endif
