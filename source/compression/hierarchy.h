#ifndef GOSM_COMPRESSION_HIERARCHY_H
#define GOSM_COMPRESSION_HIERARCHY_H

#include <direct/assembly_tree.h>
#include <parallel/layout.h>

namespace gosm::internal
{
  /**
   * The subdomains above an assembly tree's subtrees, joined level by level,
   * and the unknowns that they share. Those are numbered by *slots*, so that
   * on every level a subdomain lists first what it has alone, and then glob by
   * glob what it shares.
   */
  struct Hierarchy
  {
    struct Node
    {
      /** Subdomains of the level below, or on level 0 subtrees. */
      std::vector<Index> children;
      /** The key of the slots that lie in this subdomain alone. */
      GlobalIndex own_key = 0;
    };

    struct Level
    {
      std::vector<Node> nodes;
      /** For each slot. It is equal where the same subdomains share them. */
      std::vector<GlobalIndex> keys;
    };

    /** A subdomain of level 0. */
    struct Leaf
    {
      std::vector<Index> slots;
      /** The entries that no subtree has taken, by their place in the matrix.
       */
      std::vector<Index> entries;
    };

    /**
     * The @p pattern is the one that the subtrees were factorised with, which
     * have at most @p leaf_size unknowns. The tree's last @p n_shared unknowns
     * lie on other ranks too. Collective.
     */
    Hierarchy(const Analysis    &analysis,
              const Elimination &pattern,
              const Triplets    &matrix,
              const Layout      &layout,
              Index              n_shared,
              Index              leaf_size);

    Index
    slot_of(const Index step) const
    {
      return slots[step - first_step];
    }

    /** Of the steps above the subtrees. */
    Index              first_step = 0;
    std::vector<Index> slots;
    /** The last slots lie on other ranks too. These are their unknowns. */
    std::vector<Index> shared_unknowns;
    Index              first_shared = 0;

    std::vector<Leaf> leaves;
    /** As many on every rank. The last has at most one subdomain. */
    std::vector<Level> levels;
  };
} // namespace gosm::internal

#endif
