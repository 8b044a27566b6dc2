#ifndef GOSM_DIRECT_MULTIFRONTAL_SIZES_H
#define GOSM_DIRECT_MULTIFRONTAL_SIZES_H

#include <direct/assembly_tree.h>

// How many numbers the arrays of a factorisation take, with all their sides.
namespace gosm::internal
{
  std::size_t
  schur_entries(const AssemblyTree &tree, Index front, Index lanes);

  /** For the fronts of a subtree, without the last one's Schur complement. */
  struct ScratchSizes
  {
    std::size_t                panel  = 0;
    std::array<std::size_t, 2> stacks = {};
  };

  ScratchSizes
  scratch_sizes(const AssemblyTree &tree, Interval fronts, Index lanes);

  /** The factors of a run of fronts, with a little to spare for pivoting. */
  std::size_t
  factor_entries(const AssemblyTree &tree, Interval fronts);

  /** Those of all subtrees and of the fronts above them. */
  std::size_t
  factor_entries(const AssemblyTree &tree);

  /** The subtrees' factors, and what they leave to the fronts above them. */
  std::size_t
  entries_below_top(const AssemblyTree &tree, Index lanes);

  /** Many delayed pivots, as in a saddle point problem, can exceed it. */
  SparseFactors::Estimate
  estimate_factors(const AssemblyTree &tree,
                   std::size_t         number_bytes,
                   Index               lanes);
} // namespace gosm::internal

#endif
