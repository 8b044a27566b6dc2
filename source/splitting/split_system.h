#ifndef GOSM_SPLITTING_SPLIT_SYSTEM_H
#define GOSM_SPLITTING_SPLIT_SYSTEM_H

#include <decomposition/decomposition.h>

namespace gosm::internal
{
  /**
   * The user's matrix as a sum of subdomain blocks, in the user's own scale.
   * Unknowns that are constrained or prescribed are in no block: their rows are
   * diagonal, and their columns are listed apart.
   */
  struct SplitSystem
  {
    struct Entry
    {
      Index   row;
      Index   column;
      Complex value;
    };

    SplitSystem(const Layout &layout, const Decomposition &decomposition)
      : layout(layout)
      , decomposition(decomposition)
      , blocks(decomposition.n_local())
    {}

    /** Solve the diagonal rows, after which their residual is zero. */
    void
    set_fixed_unknowns(Vectors &x, const Vectors &b) const;

    /** r = b - A x on the owned free unknowns. Updates x's ghosts. Collective.
     */
    void
    residual(Vectors &r, Vectors &x, const Vectors &b) const;

    /** y = A x, for an @p x that has the owned rows and is zero where they are
     * fixed. Collective. */
    void
    multiply(Vectors &y, View<const Complex> x) const;

    /** Change between A and Aᵀ, on all ranks or on none. Collective. */
    void
    transpose();

    /** For when the blocks of A change. */
    void
    forget_transposes()
    {
      transposes.clear();
    }

    /**
     * In Aᵀ the fixed unknowns depend on the free ones, and nothing on them. So
     * a solve leaves that part out, and this adds it afterwards. Collective.
     */
    void
    complete_fixed_unknowns(Vectors &x) const;

    const Layout             &layout;
    const Decomposition      &decomposition;
    std::vector<SquareMatrix> blocks;
    std::vector<Entry>        fixed_diagonal;
    std::vector<Entry>        fixed_columns;
    bool                      is_transposed = false;

  private:
    /** r += sign A x on the free unknowns, where r is zero on the ghosts. */
    void
    add_product(Vectors &r, double sign, View<const Complex> x) const;

    /** The fixed columns of A, while the system is Aᵀ. */
    std::vector<Entry> fixed_rows;
    /** The transposes of the unsymmetric blocks, once they have been needed. */
    std::vector<Csr<Complex>> transposes;
  };

  /** Whether all blocks on all ranks are. Collective. */
  bool
  is_symmetric(const SplitSystem &system);

  /** The mass term that a subdomain's model lacks, relative to its own. */
  struct MissingMass
  {
    /** Its size, whatever its phase. */
    double total = 0;
    /** The part that makes waves shorter, and not decay. */
    double propagating = 0;
  };

  /**
   * How the user's matrix relates to the model equation. The method works on
   * A / factor, conjugated for exp(+iωt), whose entries are of order one.
   */
  struct Scaling
  {
    /** The matrix entry or vector entry in the other time convention, if need
     * be. */
    Complex
    oriented(const Complex value) const
    {
      return conjugate ? std::conj(value) : value;
    }

    Complex factor    = 1;
    bool    conjugate = false;
    /** For each trace, what turns the model's forms into the method's units. */
    std::vector<double> coefficient;
    /** For each trace, the largest entry of its row in the model, in those
     * units, and its wall_term. */
    std::vector<double> row_size;
    /** For each trace, the size of a boundary term that dominates its row. */
    std::vector<double> wall_term = {};
    /** For each subdomain, as seen on its traces. */
    std::vector<MissingMass> missing_mass = {};
  };
} // namespace gosm::internal

#endif
