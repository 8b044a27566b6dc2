#ifndef GOSM_DIRECT_ASSEMBLY_TREE_H
#define GOSM_DIRECT_ASSEMBLY_TREE_H

#include <direct/supernodes.h>

namespace gosm::internal
{
  /** The pattern of a triangular factor. A step is a place in its order. */
  struct Elimination
  {
    /** The step at which each unknown is eliminated. */
    std::vector<Index> step_of;
    /** Where each front's steps start, and where the last one's end. */
    std::vector<Index> first_step;
    /** The later steps that each front's columns reach. */
    Ragged<Index> border;

    Index
    n_pivots(const Index front) const
    {
      return first_step[front + 1] - first_step[front];
    }

    std::size_t
    bytes() const
    {
      return (step_of.size() + first_step.size() + border.items.size()) *
               sizeof(Index) +
             border.start.size() * sizeof(std::size_t);
    }
  };

  /** Where numbers go in the fronts. Only factorising needs this. */
  struct AssemblyMaps
  {
    Span<const TreeEntry>
    entries_of(const Index step) const
    {
      return entries[entry_list[step]];
    }

    /** Their rows are those in the fronts. */
    Ragged<TreeEntry>  entries;
    std::vector<Index> entry_list;
    /** For each item of the plan's borders, its row in the parent. */
    std::vector<Index> row_in_parent;
  };

  /**
   * The fronts that follow from a matrix's pattern and an order, children
   * before parents. A front's rows are its pivots and then its border.
   */
  struct AssemblyTree
  {
    /**
     * The order is changed only where fill allows. Subtrees have at most the
     * @p largest_subtree of unknowns; 0 cuts them to suit threads.
     */
    AssemblyTree(Supernodes    supernodes,
                 AssemblyMaps &maps,
                 Index         largest_subtree = 0);

    AssemblyTree(const Triplets           &matrix,
                 const std::vector<Index> &order,
                 AssemblyMaps             &maps,
                 const Index               n_in_root = 0)
      : AssemblyTree(Supernodes(matrix, order, n_in_root), maps)
    {}

    Index
    n_fronts() const
    {
      return plan.border.size();
    }

    /** The triangular factors that differ. */
    Index
    n_sides() const
    {
      return symmetric ? 1 : 2;
    }

    /** The fronts above the subtrees. */
    Interval
    top_fronts() const
    {
      return {subtrees.empty() ? 0 : subtrees.back().last, n_fronts()};
    }

    Index size;
    bool  symmetric;
    /** The elimination if every pivot is taken as it comes. Borders ascend. */
    Elimination plan;


    Ragged<Index> children;
    /** The lowest unknown in each front and below it. */
    std::vector<Index> lowest_unknown;
    /** Whether a front has an odd number of ancestors. */
    std::vector<std::uint8_t> parity;
    /** Independent runs of fronts. A small matrix has just one. */
    std::vector<Interval> subtrees;

    /** Where each front starts in one triangular factor, and their end. */
    std::vector<std::size_t> factor_start;
    /** The complex multiply-adds of the factorisation. */
    double operations = 0;
  };

  /** It serves all matrices whose entries are listed at the same places. */
  struct Analysis
  {
    explicit Analysis(Supernodes supernodes, const Index largest_subtree = 0)
      : tree(std::make_shared<const AssemblyTree>(std::move(supernodes),
                                                  maps,
                                                  largest_subtree))
    {}

    AssemblyMaps maps;
    /** Factors keep this, and let the larger maps go. */
    std::shared_ptr<const AssemblyTree> tree;
  };
} // namespace gosm::internal

#endif
