#ifndef GOSM_SYSTEM_SYSTEM_H
#define GOSM_SYSTEM_SYSTEM_H

#include <base/sparse.h>
#include <parallel/layout.h>

#include <optional>

namespace gosm::internal
{
  /**
   * The user's matrix in the user's own scale, as a sum of blocks over all
   * ranks. Unknowns that are constrained or prescribed are in no block: their
   * rows are diagonal, and their columns are listed apart.
   */
  struct System
  {
    struct Entry
    {
      Index   row;
      Index   column;
      Complex value;
    };

    /** Where a block lies. Its first unknowns, the traces, lie in others too.
     */
    struct Placement
    {
      const std::vector<Index> *unknowns;
      Index                     n_traces;
    };

    System(const Layout &layout, const Index n_blocks)
      : layout(layout)
      , blocks(n_blocks)
    {}

    /** Whether there is one block, on all unknowns of the layout. */
    bool
    is_whole() const
    {
      return placements.size() < blocks.size();
    }

    /** Call f(row, column, value) for this rank's entries between free
     * unknowns. */
    template <typename Function>
    void
    for_each(const Function &f) const
    {
      if (is_whole())
        return blocks[0].for_each(f);
      for (Index j = 0; j < blocks.size(); ++j)
        blocks[j].for_each([&,
                            unknowns = placements[j].unknowns->data(),
                            n_shares = n_shared_rows(j)](const Index   i,
                                                         const Index   k,
                                                         const Complex value) {
          if (i >= n_shares || k >= n_shares)
            f(unknowns[i], unknowns[k], value);
        });
      if (between_traces)
        between_traces->for_each(f);
    }

    /** On the owned unknowns; zero for the fixed ones. Collective. */
    Vectors
    diagonal() const;

    /** Solve the diagonal rows, after which their residual is zero. */
    void
    set_fixed_unknowns(Vectors &x, const Vectors &b) const;

    /** r = b - A x on the owned free unknowns. Updates x's ghosts. Collective.
     */
    void
    residual(Vectors &r, Vectors &x, const Vectors &b) const;

    /** |A| |x| on the owned free unknowns, for an @p x with its ghosts.
     * Collective. */
    void
    absolute_product(Matrix<double> &y, const Vectors &x) const;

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
    std::vector<SquareMatrix> blocks;
    /** Empty if the system is whole. */
    std::vector<Placement> placements;
    /**
     * The user's own entries between traces, if the blocks have only shares of
     * them, whose sum may have lost digits. They then replace those shares.
     */
    std::optional<SquareMatrix> between_traces;
    std::vector<Entry>          fixed_diagonal;
    std::vector<Entry>          fixed_columns;
    bool                        is_transposed = false;
    /** As in Statistics. */
    double poorly_split_share = 0;

  private:
    Index
    n_shared_rows(const Index j) const
    {
      return between_traces ? placements[j].n_traces : 0;
    }

    /** r += sign A x on the free unknowns, where r is zero on the ghosts. For
     * real vectors it takes |A|. */
    template <typename T>
    void
    add_product(Matrix<T> &r, double sign, View<const T> x) const;

    /** The fixed columns of A, while the system is Aᵀ. */
    std::vector<Entry> fixed_rows;
    /** The transposes of the unsymmetric blocks, once they have been needed. */
    std::vector<Csr<Complex>> transposes;
  };

  /** Whether all blocks on all ranks are. Collective. */
  bool
  is_symmetric(const System &system);
} // namespace gosm::internal

#endif
