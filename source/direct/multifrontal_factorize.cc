#include <base/subnormals.h>
#include <direct/dense_front.h>
#include <direct/triangular_factors.h>

#include <optional>

namespace gosm::internal
{
  namespace
  {
    /** What became of a front that could not follow the plan. */
    template <typename Number>
    struct Detour
    {
      Index n_pivots   = 0;
      Index n_delayed  = 0;
      Index n_searches = 0;
      /** The planned steps of the pivots, and then of the delayed ones. */
      std::array<std::vector<Index>, 2>     labels;
      std::vector<Number>                   inverse_pivots;
      std::vector<std::pair<Index, Number>> inverse_couplings;
      /** The delayed columns, in the delayed rows and the border. */
      std::array<std::vector<Number>, 2> delayed;
      std::vector<Number>                overflow;
    };

    template <typename Number>
    struct FrontScratch
    {
      std::size_t
      bytes() const
      {
        return panel.bytes() + stacks[0].bytes() + stacks[1].bytes();
      }

      WorkArray<Number> panel;
      /** Parents and children take turns, so that no block has to move. */
      std::array<WorkArray<Number>, 2> stacks;
    };

    /** The numbers that the arrays of a run of fronts need. */
    struct ScratchSizes
    {
      std::size_t                panel  = 0;
      std::array<std::size_t, 2> stacks = {};
    };

    std::size_t
    schur_entries(const AssemblyTree &tree, const Index f, const Index lanes)
    {
      return (tree.symmetric ? 1 : 2) *
             TriangleLayout(tree.plan.border[f].size(), lanes).n_entries();
    }

    std::size_t
    panel_entries(const AssemblyTree &tree, const Index f, const Index lanes)
    {
      const Index n_pivots = tree.plan.n_pivots(f);
      return (tree.symmetric ? 1 : 2) *
             DenseFront<float>::n_entries(
               n_pivots + tree.plan.border[f].size(), n_pivots, lanes);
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
          most.panel = std::max(most.panel, panel_entries(tree, f, lanes));
          const Index turn = tree.parity[f];
          if (f + 1 < fronts.last)
            height[turn] += schur_entries(tree, f, lanes);
          most.stacks[turn] = std::max(most.stacks[turn], height[turn]);
          for (const Index child : tree.children[f])
            height[1 - turn] -= schur_entries(tree, child, lanes);
        }
      return most;
    }

    /** One run of the multifrontal method. */
    template <typename Real>
    class Factorization
    {
    public:
      using Number = std::complex<Real>;

      Factorization(TriangularFactors<Real> &factors,
                    const Triplets          &matrix,
                    const char              *name)
        : factors(factors)
        , tree(*factors.tree)
        , kernels(factors.kernels)
        , matrix(matrix)
        , name(name)
        , n_sides(tree.symmetric ? 1 : 2)
        , schur(tree.n_fronts())
        , detours(tree.n_fronts())
        , own_blocks(tree.subtrees.size() + tree.n_fronts() -
                     tree.first_top_front())
      {}

      void
      run()
      {
        parallel_for(tree.subtrees.size(),
                     [&](const Index s) { factorize_subtree(s); });

        const FlushSubnormals fast_underflow;
        DenseFront<Real>      front(kernels, tree.symmetric, name);
        for (Index f = tree.first_top_front(); f < tree.n_fronts(); ++f)
          {
            WorkArray<Number> panel;
            schur[f] =
              own_block(f).reserve(schur_entries(tree, f, kernels.lanes));
            factorize_front(f, front, panel);
            for (const Index child : tree.children[f])
              own_block(child) = {};
          }
        record_detours();
      }

    private:
      /** For a front that is the last of a subtree, or lies above them. */
      WorkArray<Number> &
      own_block(const Index f)
      {
        if (f >= tree.first_top_front())
          return own_blocks[tree.subtrees.size() + f - tree.first_top_front()];
        return own_blocks[std::partition_point(
                            tree.subtrees.begin(),
                            tree.subtrees.end(),
                            [&](const Interval run) { return run.last <= f; }) -
                          tree.subtrees.begin()];
      }

      void
      factorize_subtree(const Index s)
      {
        const FlushSubnormals fast_underflow;
        const Interval        fronts = tree.subtrees[s];
        const ScratchSizes sizes = scratch_sizes(tree, fronts, kernels.lanes);
        const Borrowed<FrontScratch<Number>> scratch;
        scratch->panel.reserve(sizes.panel);
        std::array<Number *, 2> top = {
          scratch->stacks[0].reserve(sizes.stacks[0]),
          scratch->stacks[1].reserve(sizes.stacks[1])};
        DenseFront<Real> front(kernels, tree.symmetric, name);
        for (Index f = fronts.first; f < fronts.last; ++f)
          {
            const std::size_t count = schur_entries(tree, f, kernels.lanes);
            const Index       turn  = tree.parity[f];
            schur[f]                = f + 1 < fronts.last ?
                                        std::exchange(top[turn], top[turn] + count) :
                                        own_blocks[s].reserve(count);
            factorize_front(f, front, scratch->panel);
            if (tree.children[f].size() > 0)
              top[1 - turn] = schur[tree.children[f][0]];
          }
      }

      /** A front's rows are delayed pivots, planned pivots, and the border. */
      void
      factorize_front(const Index        f,
                      DenseFront<Real>  &front,
                      WorkArray<Number> &panel)
      {
        Index n_delayed = 0;
        for (const Index child : tree.children[f])
          n_delayed += detours[child] ? detours[child]->n_delayed : 0;
        const Index n_planned    = tree.plan.n_pivots(f);
        const Index n_candidates = n_delayed + n_planned;
        const Index size         = n_candidates + tree.plan.border[f].size();
        front.reinit(
          size,
          n_candidates,
          panel.reserve(n_sides * DenseFront<Real>::n_entries(
                                    size, n_candidates, kernels.lanes)));
        for (std::vector<Index> &labels : front.labels)
          std::iota(labels.begin() + n_delayed,
                    labels.begin() + n_candidates,
                    tree.plan.first_step[f]);
        if (n_delayed > 0)
          take_delayed(f, front, n_delayed);

        for_tiles({0, n_planned},
                  32,
                  front.is_large(),
                  [&](const Index first, const Index last) {
                    add_entries(f, front, n_delayed, {first, last});
                    for (Index side = 0; side < n_sides; ++side)
                      add_children(
                        f, side, {first, last}, 0, [&](const Index k) {
                          return front.column(side, n_delayed + k) + n_delayed;
                        });
                  });
        front.factorize();

        const TriangleLayout layout(size - n_candidates, kernels.lanes);
        for_tiles(
          {0, layout.size},
          update_width,
          front.is_large(),
          [&](const Index first, const Index last) {
            std::optional<FlushSubnormals> fast_underflow;
            if (front.is_large())
              fast_underflow.emplace();
            for (Index side = 0; side < n_sides; ++side)
              {
                Number *const block = schur[f] + side * layout.n_entries();
                front.write_schur_complement(side, block, {first, last});
                add_children(
                  f, side, {first, last}, n_planned, [&](const Index k) {
                    return block + layout.origin(k);
                  });
              }
          });
        keep(f, front, n_delayed);
      }

      void
      add_entries(const Index       f,
                  DenseFront<Real> &front,
                  const Index       n_delayed,
                  const Interval    columns) const
      {
        const Equilibration &scales = factors.scales;
        const Number        *values = nullptr;
        if constexpr (std::is_same_v<Real, float>)
          values = matrix.single_values.data();
        else
          values = matrix.values.data();
        for (Index k = columns.first; k < columns.last; ++k)
          {
            Number *const sides[2] = {
              front.column(0, n_delayed + k) + n_delayed,
              front.column(1, n_delayed + k) + n_delayed};
            for (const auto [e, code] :
                 tree.entries_of(tree.plan.first_step[f] + k))
              {
                Complex value = scales.common * Complex(values[e]);
                if (!scales.is_uniform())
                  value = value * scales.rows[matrix.rows[e] - 1] *
                          scales.columns[matrix.columns[e] - 1];
                sides[code % 2][code / 2] += Number(value);
              }
          }
      }

      /** Rows and @p columns count from the planned row @p origin. */
      template <typename ColumnAt>
      void
      add_children(const Index     f,
                   const Index     side,
                   const Interval  columns,
                   const Index     origin,
                   const ColumnAt &column_at) const
      {
        for (const Index child : tree.children[f])
          {
            const TriangleLayout layout(tree.plan.border[child].size(),
                                        kernels.lanes);
            const Number *const  block =
              schur[child] + side * layout.n_entries();
            const Index *const rows =
              tree.row_in_parent.data() + tree.plan.border.start[child];
            for (auto k =
                   Index(std::lower_bound(
                           rows, rows + layout.size, origin + columns.first) -
                         rows);
                 k < layout.size && rows[k] < origin + columns.last;
                 ++k)
              kernels.scatter_add(column_at(rows[k] - origin) - origin,
                                  rows + k,
                                  block + layout.origin(k) + k,
                                  layout.size - k);
          }
      }

      void
      take_delayed(const Index       f,
                   DenseFront<Real> &front,
                   const Index       n_delayed)
      {
        Index first = 0;
        for (const Index child : tree.children[f])
          if (Detour<Number> *const detour = detours[child].get())
            {
              const Index count    = detour->n_delayed;
              const Index n_border = tree.plan.border[child].size();
              for (Index side = 0; side < 2; ++side)
                std::copy_n(detour->labels[side].begin() + detour->n_pivots,
                            count,
                            front.labels[side].begin() + first);
              for (Index side = 0; side < n_sides; ++side)
                {
                  const std::vector<Number> delayed =
                    std::move(detour->delayed[side]);
                  for (Index k = 0; k < count; ++k)
                    {
                      const Number *const source =
                        delayed.data() + std::size_t(k) * (count + n_border);
                      Number *const target = front.column(side, first + k);
                      std::copy(source + k, source + count, target + first + k);
                      kernels.scatter_add(target + n_delayed,
                                          tree.row_in_parent.data() +
                                            tree.plan.border.start[child],
                                          source + count,
                                          n_border);
                    }
                }
              first += count;
            }
      }

      void
      keep(const Index f, const DenseFront<Real> &front, const Index n_delayed)
      {
        const std::size_t count = trapezoid_size(front.size, front.n_pivots);
        if (n_delayed == 0 && front.n_searches == 0)
          std::copy_n(front.inverse_pivots.begin(),
                      front.n_pivots,
                      factors.inverse_pivots.begin() + tree.plan.first_step[f]);
        else
          keep_detour(f, front, count);

        for_tiles({0, front.n_pivots},
                  64,
                  front.is_large(),
                  [&](const Index first, const Index last) {
                    for (Index side = 0; side < n_sides; ++side)
                      for (Index k = first; k < last; ++k)
                        std::copy(front.column(side, k) + k + 1,
                                  front.column(side, k) + front.size,
                                  factors.columns[side][f] +
                                    trapezoid_size(front.size, k));
                  });
      }

      void
      keep_detour(const Index             f,
                  const DenseFront<Real> &front,
                  const std::size_t       count)
      {
        detours[f]             = std::make_unique<Detour<Number>>();
        Detour<Number> &detour = *detours[f];
        detour.n_pivots        = front.n_pivots;
        detour.n_delayed       = front.n_candidates - front.n_pivots;
        detour.n_searches      = front.n_searches;
        detour.inverse_pivots.assign(front.inverse_pivots.begin(),
                                     front.inverse_pivots.begin() +
                                       front.n_pivots);
        detour.inverse_couplings = front.inverse_couplings;
        for (Index side = 0; side < 2; ++side)
          detour.labels[side].assign(front.labels[side].begin(),
                                     front.labels[side].begin() +
                                       front.n_candidates);

        const std::size_t room =
          tree.factor_start[f + 1] - tree.factor_start[f];
        if (count > room)
          detour.overflow.resize(n_sides * count + most_lanes);
        for (Index side = 0; side < n_sides; ++side)
          {
            for (Index k = front.n_pivots; k < front.n_candidates; ++k)
              detour.delayed[side].insert(detour.delayed[side].end(),
                                          front.column(side, k) +
                                            front.n_pivots,
                                          front.column(side, k) + front.size);
            // Solves read a little past a trapezoid, and need numbers there.
            Number *&place = factors.columns[side][f];
            std::fill_n(
              place, std::min<std::size_t>(room, most_lanes), Number());
            if (count > room)
              place = detour.overflow.data() + side * count;
            else
              std::fill_n(place + count,
                          std::min<std::size_t>(room - count, most_lanes),
                          Number());
          }
      }

      /** Renumber the steps as they were taken. */
      void
      record_detours()
      {
        if (std::none_of(detours.begin(),
                         detours.end(),
                         [](const auto &detour) { return bool(detour); }))
          return;
        for (Index side = 0; side < n_sides; ++side)
          factors.patterns[side] =
            std::make_shared<Elimination>(actual_pattern(side));
        factors.patterns[1] = factors.patterns[n_sides - 1];

        std::vector<Number> inverse_pivots(tree.size);
        for (Index f = 0; f < tree.n_fronts(); ++f)
          {
            const Index           first  = factors.patterns[0]->first_step[f];
            Detour<Number> *const detour = detours[f].get();
            std::copy_n(detour ? detour->inverse_pivots.data() :
                                 factors.inverse_pivots.data() +
                                   tree.plan.first_step[f],
                        factors.patterns[0]->n_pivots(f),
                        inverse_pivots.begin() + first);
            if (!detour)
              continue;
            for (const auto &[k, value] : detour->inverse_couplings)
              factors.inverse_couplings.emplace_back(first + k, value);
            if (!detour->overflow.empty())
              factors.overflow.push_back(std::move(detour->overflow));
            factors.n_recoveries += detour->n_searches;
          }
        factors.inverse_pivots = std::move(inverse_pivots);
      }

      Elimination
      actual_pattern(const Index side) const
      {
        Elimination        actual;
        std::vector<Index> step_of_planned(tree.size);
        Index              step    = 0;
        std::size_t        n_items = tree.plan.border.items.size();
        for (Index f = 0; f < tree.n_fronts(); ++f)
          {
            actual.first_step.push_back(step);
            if (detours[f])
              for (Index k = 0; k < detours[f]->n_pivots; ++k)
                step_of_planned[detours[f]->labels[side][k]] = step++;
            else
              for (Index k = 0; k < tree.plan.n_pivots(f); ++k)
                step_of_planned[tree.plan.first_step[f] + k] = step++;
            n_items += detours[f] ? detours[f]->n_delayed : 0;
          }
        actual.first_step.push_back(step);

        actual.step_of = tree.plan.step_of;
        for (Index &planned : actual.step_of)
          planned = step_of_planned[planned];
        actual.border.items.reserve(n_items);
        for (Index f = 0; f < tree.n_fronts(); ++f)
          {
            if (const Detour<Number> *const detour = detours[f].get())
              for (Index k = 0; k < detour->n_delayed; ++k)
                actual.border.items.push_back(
                  step_of_planned[detour->labels[side][detour->n_pivots + k]]);
            for (const Index planned : tree.plan.border[f])
              actual.border.items.push_back(step_of_planned[planned]);
            actual.border.close_list();
          }
        return actual;
      }

      TriangularFactors<Real>  &factors;
      const AssemblyTree       &tree;
      const DenseKernels<Real> &kernels;
      const Triplets           &matrix;
      const char *const         name;
      const Index               n_sides;

      /** Each front's Schur complement on its border, side after side. */
      std::vector<Number *>                        schur;
      std::vector<std::unique_ptr<Detour<Number>>> detours;
      std::vector<WorkArray<Number>>               own_blocks;
    };
  } // namespace

  template <typename Real>
  TriangularFactors<Real>::TriangularFactors(
    std::shared_ptr<const AssemblyTree> analysis,
    const Triplets                     &matrix,
    const VectorPath                    path,
    const char                         *name)
    : tree(std::move(analysis))
    , kernels(DenseKernels<Real>::of(path))
    , scales(matrix, name)
    , inverse_pivots(tree->size)
  {
    patterns[0] = patterns[1] = {tree, &tree->plan};
    const Index       n_sides = tree->symmetric ? 1 : 2;
    const std::size_t count   = tree->factor_start.back();
    Number *const     first   = storage.reserve(n_sides * count + most_lanes);
    std::fill_n(first + n_sides * count, most_lanes, Number());
    for (Index side = 0; side < n_sides; ++side)
      {
        columns[side].resize(tree->n_fronts());
        for (Index f = 0; f < tree->n_fronts(); ++f)
          columns[side][f] = first + side * count + tree->factor_start[f];
      }
    Factorization<Real>(*this, matrix, name).run();
  }

  template <typename Real>
  SparseFactors::Estimate
  TriangularFactors<Real>::estimate(const AssemblyTree &tree,
                                    const VectorPath    path)
  {
    const Index       lanes   = DenseKernels<Real>::of(path).lanes;
    const std::size_t n_sides = tree.symmetric ? 1 : 2;

    // The factors take their memory as they are written.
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
    std::size_t peak =
      n_sides * tree.factor_start[tree.first_top_front()] + waiting +
      std::accumulate(scratch.begin(), scratch.end(), std::size_t(0));
    for (Index f = tree.first_top_front(); f < tree.n_fronts(); ++f)
      {
        waiting += schur_entries(tree, f, lanes);
        peak = std::max(peak,
                        n_sides * tree.factor_start[f + 1] + waiting +
                          panel_entries(tree, f, lanes));
        for (const Index child : tree.children[f])
          waiting -= schur_entries(tree, child, lanes);
      }

    const std::size_t others = (tree.size + most_lanes) * sizeof(Number) +
                               n_sides * tree.n_fronts() * sizeof(Number *);
    SparseFactors::Estimate result;
    result.kept = n_sides * tree.factor_start.back() * sizeof(Number) + others;
    result.peak =
      peak * sizeof(Number) + others + 2 * sizeof(double) * tree.size;
    result.operations = tree.operations;
    return result;
  }

  template <typename Real>
  std::size_t
  TriangularFactors<Real>::bytes() const
  {
    std::size_t sum =
      storage.bytes() + inverse_pivots.size() * sizeof(Number) +
      (columns[0].size() + columns[1].size()) * sizeof(Number *) +
      (scales.rows.size() + scales.columns.size()) * sizeof(double);
    for (const std::vector<Number> &trapezoids : overflow)
      sum += trapezoids.size() * sizeof(Number);
    if (patterns[0].get() != &tree->plan)
      sum += (tree->symmetric ? 1 : 2) * patterns[0]->bytes();
    return sum;
  }

  template struct TriangularFactors<float>;
  template struct TriangularFactors<double>;
} // namespace gosm::internal
