#include <direct/dense_front.h>
#include <direct/multifrontal_sizes.h>

namespace gosm::internal
{
  namespace
  {
    std::size_t
    panel_entries(const AssemblyTree &tree, const Index f, const Index lanes)
    {
      const Index n_pivots = tree.plan.n_pivots(f);
      return tree.n_sides() *
             DenseFront<float>::n_entries(
               n_pivots + tree.plan.border[f].size(), n_pivots, lanes);
    }
  } // namespace

  std::size_t
  schur_entries(const AssemblyTree &tree, const Index f, const Index lanes)
  {
    return tree.n_sides() *
           TriangleLayout(tree.plan.border[f].size(), lanes).n_entries();
  }

  ScratchSizes
  scratch_sizes(const AssemblyTree &tree,
                const Interval      fronts,
                const Index         lanes)
  {
    ScratchSizes               most;
    std::array<std::size_t, 2> height = {};
    for (Index f = fronts.first; f < fronts.last; ++f)
      {
        most.panel       = std::max(most.panel, panel_entries(tree, f, lanes));
        const Index turn = tree.parity[f];
        if (f + 1 < fronts.last)
          height[turn] += schur_entries(tree, f, lanes);
        most.stacks[turn] = std::max(most.stacks[turn], height[turn]);
        for (const Index child : tree.children[f])
          height[1 - turn] -= schur_entries(tree, child, lanes);
      }
    return most;
  }


  std::size_t
  factor_entries(const AssemblyTree &tree, const Interval fronts)
  {
    const std::size_t planned =
      tree.n_sides() *
      (tree.factor_start[fronts.last] - tree.factor_start[fronts.first]);
    return planned + planned / 64 + most_lanes;
  }

  std::size_t
  factor_entries(const AssemblyTree &tree)
  {
    std::size_t sum = factor_entries(tree, tree.top_fronts());
    for (const Interval fronts : tree.subtrees)
      sum += factor_entries(tree, fronts);
    return sum;
  }

  std::size_t
  entries_below_top(const AssemblyTree &tree, const Index lanes)
  {
    std::size_t sum = 0;
    for (const Interval fronts : tree.subtrees)
      sum += factor_entries(tree, fronts) +
             schur_entries(tree, fronts.last - 1, lanes);
    return sum;
  }

  SparseFactors::Estimate
  estimate_factors(const AssemblyTree &tree,
                   const std::size_t   number_bytes,
                   const Index         lanes)
  {
    std::vector<std::size_t> scratch;
    std::size_t              waiting = 0;
    for (const Interval fronts : tree.subtrees)
      if (fronts.size() > 0)
        {
          const ScratchSizes sizes = scratch_sizes(tree, fronts, lanes);
          scratch.push_back(sizes.panel + sizes.stacks[0] + sizes.stacks[1]);
          waiting += schur_entries(tree, fronts.last - 1, lanes);
        }
    std::sort(scratch.rbegin(), scratch.rend());
    scratch.resize(n_threads());

    // The factors take their memory as they are written.
    const Interval    top = tree.top_fronts();
    const std::size_t all = factor_entries(tree);
    std::size_t       peak =
      all - factor_entries(tree, top) + waiting +
      std::accumulate(scratch.begin(), scratch.end(), std::size_t(0));
    std::size_t panel = 0;
    for (Index f = top.first; f < top.last; ++f)
      {
        waiting += schur_entries(tree, f, lanes);
        panel = std::max(panel, panel_entries(tree, f, lanes));
        peak  = std::max(peak,
                        all - factor_entries(tree, {f + 1, top.last}) +
                          waiting + panel);
        for (const Index child : tree.children[f])
          waiting -= schur_entries(tree, child, lanes);
      }

    // D, the scales, and the patterns that pivoting may call for.
    const std::size_t others =
      tree.size * (number_bytes + 2 * sizeof(double)) +
      tree.n_sides() * (tree.n_fronts() * sizeof(void *) + tree.plan.bytes());
    return {all * number_bytes + others,
            std::max(peak, all) * number_bytes + others,
            tree.operations};
  }
} // namespace gosm::internal
