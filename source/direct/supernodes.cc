#include <base/fail.h>
#include <direct/supernodes.h>

namespace gosm::internal
{
  namespace
  {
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

    void
    find_supernodes(Supernodes &found, const Index root)
    {
      const Ragged<TreeEntry> &entries = found.entries;
      const Index              n       = entries.size();
      std::vector<Index>       seen_in(n, no_index);
      std::vector<Index>       first_child(n, no_index);
      std::vector<Index>       pattern(n + 1);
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

  } // namespace

  Supernodes::Supernodes(const Triplets    &matrix,
                         std::vector<Index> given_order,
                         const Index        n_in_root)
    : symmetric(matrix.symmetric)
    , order(std::move(given_order))
    , entries(entries_by_column(matrix, order))
  {
    find_supernodes(*this, matrix.size - n_in_root);
    amalgamate(nodes, matrix.size - n_in_root);
    for (Supernode &node : nodes)
      {
        node.weight += node.columns.size();
        if (node.parent != no_index)
          nodes[node.parent].weight += node.weight;
      }
  }

  FactorCost
  Supernodes::cost(const Index largest_subtree) const
  {
    const double n_sides = symmetric ? 1 : 2;
    FactorCost   sum;
    for (const Supernode &node : nodes)
      if (!node.is_merged && node.weight <= largest_subtree)
        {
          sum.operations +=
            n_sides * front_operations(node.n_pivots, node.n_rows);
          if (node.parent == no_index ||
              nodes[node.parent].weight > largest_subtree)
            {
              sum.border_squares += n_sides * std::pow(node.n_rows, 2);
              sum.border_cubes += n_sides * std::pow(node.n_rows, 3);
            }
          sum.entries +=
            n_sides * static_cast<double>(trapezoid_size(
                        node.n_pivots + node.n_rows, node.n_pivots));
        }
    return sum;
  }
} // namespace gosm::internal
