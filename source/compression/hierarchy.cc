#include <compression/hierarchy.h>

#include <map>

namespace gosm::internal
{
  namespace
  {
    /** Sums of these differ for different sets, but for a chance of 2⁻⁶⁴. */
    GlobalIndex
    key_of(const int rank, const Index node)
    {
      // The finaliser of Steele, Lea and Flood's SplitMix.
      GlobalIndex z = (GlobalIndex(rank + 1) << 32U) + node;
      z             = (z ^ (z >> 30U)) * 0xbf58476d1ce4e5b9;
      z             = (z ^ (z >> 27U)) * 0x94d049bb133111eb;
      return z ^ (z >> 31U);
    }

    struct FrontTree
    {
      explicit FrontTree(const AssemblyTree &tree)
        : parent(tree.n_fronts(), no_index)
        , weight(tree.n_fronts())
      {
        for (Index f = 0; f < tree.n_fronts(); ++f)
          {
            weight[f] = tree.plan.n_pivots(f);
            for (const Index child : tree.children[f])
              {
                parent[child] = f;
                weight[f] += weight[child];
              }
          }
      }

      /** The highest front above @p f that has at most so many unknowns below.
       */
      Index
      ancestor(Index f, const std::size_t most) const
      {
        while (parent[f] != no_index && weight[parent[f]] <= most)
          f = parent[f];
        return f;
      }

      std::vector<Index> parent;
      std::vector<Index> weight;
    };

    /**
     * Puts subtrees and entries into leaves. Any choice is right, as only sums
     * count. A good one adds few unknowns to a leaf, and so keeps globs whole.
     */
    struct LeafCover
    {
      Index
      add_leaf(const Index front)
      {
        anchors.push_back(front);
        subtrees.emplace_back();
        entries.emplace_back();
        return static_cast<Index>(anchors.size() - 1);
      }

      bool
      has(const Index leaf, const Index step) const
      {
        const std::vector<Index> &list = leaves_of[step - first_step];
        return std::find(list.begin(), list.end(), leaf) != list.end();
      }

      void
      insert(const Index leaf, const Index step)
      {
        if (!has(leaf, step))
          leaves_of[step - first_step].push_back(leaf);
      }

      /** The leaf that has the most of these @p steps, if any has one. */
      Index
      nearest(const Span<const Index> steps) const
      {
        std::map<Index, Index> votes;
        Index                  best = no_index;
        for (const Index step : steps)
          for (const Index leaf : leaves_of[step - first_step])
            if (const Index n = ++votes[leaf];
                best == no_index || n > votes[best])
              best = leaf;
        return best;
      }

      /** A leaf for the entry between two steps, of which the @p first is
       * earlier. */
      Index
      for_entry(const Index first, const Index second)
      {
        const std::vector<Index> &own = leaves_of[first - first_step];
        for (const Index leaf : own)
          if (has(leaf, second))
            return leaf;
        const std::vector<Index> &other = leaves_of[second - first_step];
        const Index leaf = !own.empty() ? own[0] : other.empty() ? 0 : other[0];
        insert(leaf, first);
        insert(leaf, second);
        return leaf;
      }

      Index                           first_step;
      std::vector<std::vector<Index>> leaves_of;
      /** For each leaf: its place in the tree, and what it holds. */
      std::vector<Index>              anchors  = {};
      std::vector<std::vector<Index>> subtrees = {};
      std::vector<std::vector<Index>> entries  = {};
    };

    void
    cover_subtrees(LeafCover          &cover,
                   const AssemblyTree &tree,
                   const Elimination  &pattern,
                   const FrontTree    &fronts,
                   const Index         leaf_size)
    {
      for (const bool are_small : {false, true})
        for (Index s = 0; s < tree.subtrees.size(); ++s)
          if (const Index root = tree.subtrees[s].last - 1;
              pattern.border[root].size() > 0 &&
              are_small == (fronts.weight[root] < leaf_size / 8))
            {
              Index leaf =
                are_small ? cover.nearest(pattern.border[root]) : no_index;
              leaf = leaf == no_index ? cover.add_leaf(root) : leaf;
              cover.subtrees[leaf].push_back(s);
              for (const Index step : pattern.border[root])
                cover.insert(leaf, step);
            }
      if (cover.anchors.empty() && tree.size > 0)
        cover.add_leaf(tree.n_fronts() - 1);
    }

    void
    cover_entries(LeafCover         &cover,
                  const Analysis    &analysis,
                  const Elimination &pattern,
                  const Triplets    &matrix)
    {
      const AssemblyTree &tree = *analysis.tree;
      // A diagonal entry fits anywhere, so it does not get to choose.
      for (const bool on_diagonal : {false, true})
        for (Index step = tree.plan.first_step[tree.top_fronts().first];
             step < tree.size;
             ++step)
          for (const TreeEntry &entry : analysis.maps.entries_of(step))
            if (const Index other =
                  std::max(pattern.step_of[matrix.rows[entry.source] - 1],
                           pattern.step_of[matrix.columns[entry.source] - 1]);
                on_diagonal == (other == step))
              cover.entries[cover.for_entry(step, other)].push_back(
                entry.source);
      for (Index step = cover.first_step; step < tree.size; ++step)
        cover.for_entry(step, step);
    }

    /** Join the subdomains of the level @p below that have the same ancestor.
     */
    std::vector<Hierarchy::Node>
    join(std::vector<Index> &anchors,
         const FrontTree    &fronts,
         const std::size_t   most,
         const bool          is_last)
    {
      std::map<Index, Hierarchy::Node> by_ancestor;
      for (Index j = 0; j < anchors.size(); ++j)
        by_ancestor[is_last ? 0 : fronts.ancestor(anchors[j], most)]
          .children.push_back(j);
      std::vector<Hierarchy::Node> nodes;
      anchors.clear();
      for (auto &[front, node] : by_ancestor)
        {
          anchors.push_back(front);
          nodes.push_back(std::move(node));
        }
      return nodes;
    }
  } // namespace

  Hierarchy::Hierarchy(const Analysis    &analysis,
                       const Elimination &pattern,
                       const Triplets    &matrix,
                       const Layout      &layout,
                       const Index        n_shared,
                       const Index        leaf_size)
    : first_step(pattern.first_step[analysis.tree->top_fronts().first])
    , slots(matrix.size - first_step)
    , first_shared(matrix.size - first_step - n_shared)
  {
    const Communicator &comm = layout.communicator();
    const FrontTree     fronts(*analysis.tree);
    const auto          n = static_cast<Index>(slots.size());
    LeafCover           cover{first_step, std::vector<std::vector<Index>>(n)};
    cover_subtrees(cover, *analysis.tree, pattern, fronts, leaf_size);
    cover_entries(cover, analysis, pattern, matrix);

    std::vector<Index> unknown_at(n);
    for (Index u = 0; u < matrix.size; ++u)
      if (pattern.step_of[u] >= first_step)
        unknown_at[pattern.step_of[u] - first_step] = u;

    levels.emplace_back();
    for (std::vector<Index> &subtrees : cover.subtrees)
      levels[0].nodes.push_back({std::move(subtrees)});
    const GlobalIndex largest = comm.max<GlobalIndex>(matrix.size);
    for (std::size_t most = 2 * leaf_size;
         most < 2 * largest || levels.size() < 2;
         most *= 2)
      levels.push_back(
        {join(cover.anchors, fronts, most, most >= largest), {}});

    // Each unknown's subdomains on each level, and the first that has it alone.
    std::vector<std::vector<Index>> sharers = cover.leaves_of;
    std::vector<Index>              level_alone(n, no_index);
    Matrix<GlobalIndex> sums(comm.size() > 1 ? layout.n_local() : 0, 1);
    for (Index l = 0; l < levels.size(); ++l)
      {
        Level             &level = levels[l];
        std::vector<Index> parent(l > 0 ? levels[l - 1].nodes.size() : 0);
        for (Index j = 0; j < level.nodes.size(); ++j)
          {
            level.nodes[j].own_key = key_of(comm.rank(), j);
            for (Index c = 0; l > 0 && c < level.nodes[j].children.size(); ++c)
              parent[level.nodes[j].children[c]] = j;
          }
        level.keys.assign(n, 0);
        for (Index t = 0; t < n; ++t)
          {
            for (Index &j : sharers[t])
              j = l > 0 ? parent[j] : j;
            sort_unique(sharers[t]);
            for (const Index j : sharers[t])
              level.keys[t] += level.nodes[j].own_key;
            if (t < first_shared && sharers[t].size() == 1)
              level_alone[t] = std::min(level_alone[t], l);
          }
        if (comm.size() == 1)
          continue;
        sums.reinit(sums.rows(), 1);
        for (Index t = first_shared; t < n; ++t)
          sums(unknown_at[t]) = level.keys[t];
        layout.accumulate(sums);
        for (Index t = first_shared; t < n; ++t)
          level.keys[t] = sums(unknown_at[t]);
      }

    std::vector<Index> order(n);
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [&](const Index a, const Index b) {
      if (level_alone[a] != level_alone[b])
        return level_alone[a] < level_alone[b];
      for (auto level = levels.rbegin(); level != levels.rend(); ++level)
        if (level->keys[a] != level->keys[b])
          return level->keys[a] < level->keys[b];
      return layout.global_index(unknown_at[a]) <
             layout.global_index(unknown_at[b]);
    });

    leaves.resize(cover.entries.size());
    for (Index j = 0; j < leaves.size(); ++j)
      leaves[j].entries = std::move(cover.entries[j]);
    for (Index slot = 0; slot < n; ++slot)
      {
        slots[order[slot]] = slot;
        for (const Index j : cover.leaves_of[order[slot]])
          leaves[j].slots.push_back(slot);
        if (slot >= first_shared)
          shared_unknowns.push_back(unknown_at[order[slot]]);
      }
    for (Level &level : levels)
      {
        const std::vector<GlobalIndex> by_step = level.keys;
        for (Index slot = 0; slot < n; ++slot)
          level.keys[slot] = by_step[order[slot]];
      }
  }
} // namespace gosm::internal
