#include <base/fail.h>
#include <direct/assembly_tree.h>

namespace gosm::internal
{
  namespace
  {
    using TreeEntry = AssemblyMaps::Entry;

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
    };

    struct Supernodes
    {
      Span<const Index>
      rows_of(const Supernode &node) const
      {
        return {rows.data() + node.first_row,
                rows.data() + node.first_row + node.n_rows};
      }

      std::vector<Supernode> nodes;
      std::vector<Index>     rows;
    };

    /** An entry belongs to the earlier of its row and its column. */
    Ragged<TreeEntry>
    entries_by_column(const Triplets &matrix, const std::vector<Index> &order)
    {
      std::vector<Index> place(matrix.size + 1, no_index);
      bool               is_permutation = order.size() == matrix.size;
      for (Index k = 0; is_permutation && k < matrix.size; ++k)
        is_permutation = order[k] < matrix.size &&
                         std::exchange(place[order[k] + 1], k) == no_index;
      if (!is_permutation)
        fail(Cause::library_failure,
             "An elimination order does not list each unknown once. This is a "
             "fault of gosm; set local.solver to umfpack.");
      if (matrix.rows.size() >= no_index)
        fail(Cause::unsupported,
             "A matrix of ",
             matrix.rows.size(),
             " entries is too large to factorise. Use more subdomains.");

      const auto  n_entries  = static_cast<Index>(matrix.rows.size());
      const Index upper_side = matrix.symmetric ? 0 : 1;
      return group<TreeEntry>(matrix.size, [&](const auto &add) {
        for (Index e = 0; e < n_entries; ++e)
          {
            const Index i = place[matrix.rows[e]];
            const Index k = place[matrix.columns[e]];
            add(std::min(i, k),
                TreeEntry{e, 2 * std::max(i, k) + (Index(i < k) & upper_side)});
          }
      });
    }

    Supernodes
    find_supernodes(const Ragged<TreeEntry> &entries, const Index root)
    {
      const Index        n = entries.size();
      Supernodes         found;
      std::vector<Index> seen_in(n, no_index);
      std::vector<Index> first_child(n, no_index);
      std::vector<Index> pattern(n + 1);
      found.nodes.reserve(n);
      for (Index k = 0; k < n;)
        {
          const auto s = static_cast<Index>(found.nodes.size());
          Supernode  node;
          Index      count = 0;
          const auto take  = [&](const Index row) {
            pattern[count] = row;
            count += std::exchange(seen_in[row], s) != s;
          };
          node.first_child = first_child[k];
          for (Index c = first_child[k]; c != no_index;
               c       = found.nodes[c].next_sibling)
            {
                    found.nodes[c].parent = s;
                    for (const Index row : found.rows_of(found.nodes[c]))
                take(row);
            }
          for (const TreeEntry &entry : entries[k])
            take(entry.row_and_side / 2);

          const auto adds_nothing = [&](const Index column) {
            bool is_known =
              seen_in[column] == s && first_child[column] == no_index;
            if (is_known)
              for (const TreeEntry &entry : entries[column])
                is_known &= seen_in[entry.row_and_side / 2] == s;
            return is_known;
          };
          node.columns.first = std::exchange(k, k == root ? n : k + 1);
          while (k < root && adds_nothing(k))
            ++k;
          node.columns.last = k;
          node.n_pivots     = node.columns.size();

          Index lowest = no_index;
          for (Index i = 0; i < count; ++i)
            {
              const Index row      = pattern[i];
              pattern[node.n_rows] = row;
              node.n_rows += row >= k;
              lowest = std::min(lowest, row >= k ? row : no_index);
            }
          node.first_row = found.rows.size();
          found.rows.insert(
            found.rows.end(), pattern.begin(), pattern.begin() + node.n_rows);
          if (lowest != no_index)
            node.next_sibling =
              std::exchange(first_child[std::min(lowest, root)], s);
          found.nodes.push_back(node);
        }
      return found;
    }

    /** Merge children whose zeros cost less than a front of their own. */
    void
    amalgamate(std::vector<Supernode> &nodes, const Index root)
    {
      for (Supernode &node : nodes)
        for (Index c = node.first_child; c != no_index;
             c       = nodes[c].next_sibling)
          {
                  Supernode        &child = nodes[c];
                  const std::size_t n_zeros =
                    std::size_t(child.n_pivots) *
                    (node.n_pivots + node.n_rows - child.n_rows);
                  child.is_merged = node.columns.first != root &&
                                    n_zeros <= 16 + 2 * std::size_t(child.n_rows);
                  if (child.is_merged)
              node.n_pivots += child.n_pivots;
          }
    }

    /** The multiply-adds that eliminate the pivots of a symmetric front. */
    double
    front_operations(const double n_pivots, const double n_border)
    {
      const auto whole = [](const double m) { return m * (m * m - 1) / 6; };
      return whole(n_pivots + n_border) - whole(n_border);
    }

    /**
     * The supernodes that head a front: each subtree in postorder, and then
     * those above. The split depends on the matrix alone, not on the threads.
     */
    std::vector<Index>
    arrange_fronts(const std::vector<Supernode> &nodes,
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
      if (total < least_shared_work)
        {
          subtrees = {{0, static_cast<Index>(postorder.size())}};
          return postorder;
        }
      const auto is_below = [&](const Index s) {
        // The last supernode has to stay the last front.
        return s + 1 < n && work[s] <= total / 64;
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
                const std::vector<Index> &order,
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
              lowest    = std::min(lowest, order[maps.entry_list[k]]);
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

  AssemblyTree::AssemblyTree(const Triplets           &matrix,
                             const std::vector<Index> &order,
                             AssemblyMaps             &maps,
                             const Index               n_in_root)
    : size(matrix.size)
    , symmetric(matrix.symmetric)
  {
    maps.entries          = entries_by_column(matrix, order);
    Supernodes supernodes = find_supernodes(maps.entries, size - n_in_root);
    std::vector<Supernode> &nodes = supernodes.nodes;
    amalgamate(nodes, size - n_in_root);
    const std::vector<Index> heads = arrange_fronts(nodes, subtrees);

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
          step_of_column[k] = plan.step_of[order[k]] = step;
          maps.entry_list[step]                      = k;
        }
    link_fronts(
      *this, maps, supernodes, order, heads, front_of, step_of_column);

    parity.assign(n_fronts(), 0);
    for (Index f = n_fronts(); f-- > 0;)
      for (const Index child : children[f])
        parity[child] = 1 - parity[f];
  }
} // namespace gosm::internal
