#include <direct/assembly_tree.h>

namespace gosm::internal
{
  namespace
  {
    /**
     * The supernodes that head a front: each subtree in postorder, and then
     * those above. The split depends on the matrix alone, not on the threads.
     */
    std::vector<Index>
    arrange_fronts(const std::vector<Supernode> &nodes,
                   const Index                   largest_subtree,
                   std::vector<Interval>        &subtrees)
    {
      const auto          n = static_cast<Index>(nodes.size());
      std::vector<double> work(n, 0.);
      std::vector<Index>  n_fronts(n, 0);
      double              total = 0;
      for (Index s = 0; s < n; ++s)
        {
          if (!nodes[s].is_merged)
            {
              work[s] += front_operations(nodes[s].n_pivots, nodes[s].n_rows);
              ++n_fronts[s];
            }
          if (nodes[s].parent == no_index)
            total += work[s];
          else
            {
              work[nodes[s].parent] += work[s];
              n_fronts[nodes[s].parent] += n_fronts[s];
            }
        }

      // Parents hand out the places of a postorder from its end.
      std::vector<Index> postorder(n);
      std::vector<Index> next_place(n);
      std::vector<Index> head(n);
      Index              n_places = 0;
      for (Index s = 0; s < n; ++s)
        n_places += !nodes[s].is_merged;
      postorder.resize(n_places);
      for (Index s = n; s-- > 0;)
        {
          Index &end    = nodes[s].parent == no_index ?
                            n_places :
                            next_place[nodes[s].parent];
          next_place[s] = end;
          end -= n_fronts[s];
          head[s] = nodes[s].is_merged ? head[nodes[s].parent] : s;
          if (!nodes[s].is_merged)
            postorder[--next_place[s]] = s;
        }

      constexpr double least_shared_work = 2e8;
      if (largest_subtree == 0 && total < least_shared_work)
        {
          subtrees = {{0, static_cast<Index>(postorder.size())}};
          return postorder;
        }
      const auto is_below = [&](const Index s) {
        // The last supernode has to stay the last front.
        return s + 1 < n &&
               (largest_subtree > 0 ? nodes[s].weight <= largest_subtree :
                                      work[s] <= total / 64);
      };
      const auto top =
        std::stable_partition(postorder.begin(), postorder.end(), is_below);
      for (Index f = 0; f < top - postorder.begin(); ++f)
        if (const Supernode &node = nodes[postorder[f]];
            node.parent == no_index || !is_below(head[node.parent]))
          subtrees.push_back({f + 1 - n_fronts[postorder[f]], f + 1});
      return postorder;
    }

    /** Fill in the borders, the children and the rows in the fronts. */
    void
    link_fronts(AssemblyTree             &tree,
                AssemblyMaps             &maps,
                const Supernodes         &supernodes,
                const std::vector<Index> &heads,
                const std::vector<Index> &front_of,
                const std::vector<Index> &step_of_column)
    {
      Elimination &plan     = tree.plan;
      const auto   n_fronts = static_cast<Index>(heads.size());
      const auto   head_of  = [&](const Index f) -> const Supernode    &{
        return supernodes.nodes[heads[f]];
      };

      // Transposing twice sorts the borders.
      const Ragged<Index> reached_by =
        group<Index>(tree.size, [&](const auto &add) {
          for (Index f = 0; f < n_fronts; ++f)
            for (const Index row : supernodes.rows_of(head_of(f)))
              add(step_of_column[row], f);
        });
      for (Index f = 0; f < n_fronts; ++f)
        plan.border.start.push_back(plan.border.start[f] + head_of(f).n_rows);
      plan.border.items.resize(plan.border.start.back());
      std::vector<std::size_t> next(plan.border.start);
      for (Index step = 0; step < tree.size; ++step)
        for (const Index f : reached_by[step])
          plan.border.items[next[f]++] = step;

      tree.children = group<Index>(n_fronts, [&](const auto &add) {
        for (Index f = 0; f < n_fronts; ++f)
          if (head_of(f).parent != no_index)
            add(front_of[head_of(f).parent], f);
      });

      std::vector<Index> row_of(tree.size);
      maps.row_in_parent.resize(plan.border.items.size());
      for (Index f = 0; f < n_fronts; ++f)
        {
          Index n_rows = 0;
          Index lowest = no_index;
          for (Index k = plan.first_step[f]; k < plan.first_step[f + 1]; ++k)
            {
              row_of[k] = n_rows++;
              lowest = std::min(lowest, supernodes.order[maps.entry_list[k]]);
            }
          for (const Index step : plan.border[f])
            row_of[step] = n_rows++;

          for (const Index c : tree.children[f])
            {
              lowest = std::min(lowest, tree.lowest_unknown[c]);
              for (auto i = plan.border.start[c]; i < plan.border.start[c + 1];
                   ++i)
                maps.row_in_parent[i] = row_of[plan.border.items[i]];
            }
          tree.lowest_unknown.push_back(lowest);

          for (Index k = plan.first_step[f]; k < plan.first_step[f + 1]; ++k)
            for (auto e = maps.entries.start[maps.entry_list[k]];
                 e < maps.entries.start[maps.entry_list[k] + 1];
                 ++e)
              {
                Index &code = maps.entries.items[e].row_and_side;
                code        = 2 * row_of[step_of_column[code / 2]] + code % 2;
              }
        }
    }
  } // namespace

  AssemblyTree::AssemblyTree(Supernodes    supernodes,
                             AssemblyMaps &maps,
                             const Index   largest_subtree)
    : size(supernodes.entries.size())
    , symmetric(supernodes.symmetric)
  {
    maps.entries                        = std::move(supernodes.entries);
    const std::vector<Supernode> &nodes = supernodes.nodes;
    const std::vector<Index>      heads =
      arrange_fronts(nodes, largest_subtree, subtrees);

    std::vector<Index> front_of(nodes.size());
    plan.first_step = {0};
    factor_start    = {0};
    for (Index f = 0; f < heads.size(); ++f)
      {
        const Supernode &head = nodes[heads[f]];
        front_of[heads[f]]    = f;
        plan.first_step.push_back(plan.first_step[f] + head.n_pivots);
        factor_start.push_back(
          factor_start[f] +
          trapezoid_size(head.n_pivots + head.n_rows, head.n_pivots));
        operations += n_sides() * front_operations(head.n_pivots, head.n_rows);
      }
    for (std::size_t s = nodes.size(); s-- > 0;)
      if (nodes[s].is_merged)
        front_of[s] = front_of[nodes[s].parent];

    std::vector<Index> next_step(plan.first_step);
    std::vector<Index> step_of_column(size);
    plan.step_of.resize(size);
    maps.entry_list.resize(size);
    for (Index s = 0; s < nodes.size(); ++s)
      for (Index k = nodes[s].columns.first; k < nodes[s].columns.last; ++k)
        {
          const Index step  = next_step[front_of[s]]++;
          step_of_column[k] = plan.step_of[supernodes.order[k]] = step;
          maps.entry_list[step]                                 = k;
        }
    link_fronts(*this, maps, supernodes, heads, front_of, step_of_column);

    parity.assign(n_fronts(), 0);
    for (Index f = n_fronts(); f-- > 0;)
      for (const Index child : children[f])
        parity[child] = 1 - parity[f];
  }
} // namespace gosm::internal
