#ifndef GOSM_DIRECT_SUPERNODES_H
#define GOSM_DIRECT_SUPERNODES_H

#include <direct/dense_kernels.h>
#include <direct/sparse_factors.h>

namespace gosm::internal
{
  /** An entry of the matrix, in the list of its column. */
  struct TreeEntry
  {
    Index source; ///< Its place in the Triplets.
    /** Twice its row, plus one if it lies above the diagonal. */
    Index row_and_side;
  };

  /** Columns, in the given order, that have the same pattern below them. */
  struct Supernode
  {
    Interval    columns;
    std::size_t first_row    = 0;
    Index       n_rows       = 0;
    Index       parent       = no_index;
    Index       first_child  = no_index;
    Index       next_sibling = no_index;
    /** With those of the supernodes that were merged into it. */
    Index n_pivots  = 0;
    bool  is_merged = false;
    /** The unknowns in it and below it. */
    Index weight = 0;
  };


  /** What a factorisation, or a part of it, takes. */
  struct FactorCost
  {
    double operations = 0; ///< Multiply-adds.
    double entries    = 0;
    /** Sums over the subtrees of powers of the sizes of their borders. */
    double border_squares = 0;
    double border_cubes   = 0;
  };

  /** The multiply-adds that eliminate the pivots of a symmetric front. */
  inline double
  front_operations(const double n_pivots, const double n_border)
  {
    const auto whole = [](const double m) { return m * (m * m - 1) / 6; };
    return whole(n_pivots + n_border) - whole(n_border);
  }

  /** The fill of a matrix in an order of elimination, and so its exact cost. */
  struct Supernodes
  {
    /**
     * The @p order lists all unknowns. Its last @p n_in_root, and no others,
     * form the last supernode.
     */
    Supernodes(const Triplets    &matrix,
               std::vector<Index> order,
               Index              n_in_root = 0);

    /** Of the subtrees that have at most so many unknowns. */
    FactorCost
    cost(Index largest_subtree = no_index) const;

    Span<const Index>
    rows_of(const Supernode &node) const
    {
      return {rows.data() + node.first_row,
              rows.data() + node.first_row + node.n_rows};
    }

    bool               symmetric;
    std::vector<Index> order;
    Ragged<TreeEntry>  entries;
    /** Children come before their parents. */
    std::vector<Supernode> nodes;
    std::vector<Index>     rows;
  };
} // namespace gosm::internal

#endif
