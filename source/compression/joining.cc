#include <base/subnormals.h>
#include <compression/joining.h>

namespace gosm::internal
{
  namespace
  {
    /** The factors of one joined subdomain. */
    template <typename Number>
    struct JoinedFront
    {
      Index n_pivots = 0;
      /** The slots of its candidates before pivoting, by side, and after it. */
      std::array<std::vector<Index>, 2>     labels;
      std::vector<Index>                    candidates;
      std::vector<Index>                    border;
      std::array<WorkArray<Number>, 2>      columns;
      std::vector<Number>                   inverse_pivots;
      std::vector<std::pair<Index, Number>> inverse_couplings;
    };

    template <typename Number>
    class JoiningStage final : public Stage<Number>
    {
    public:
      JoiningStage(const CompressionContext<Number> &context,
                   const Hierarchy::Level           &level,
                   std::vector<SchurBlock<Number>>  &blocks,
                   NullPivots                       &null_pivots)
        : context(context)
        , fronts(level.nodes.size())
      {
        std::vector<SchurBlock<Number>> joined(fronts.size());
        const auto                      join_one = [&](const Index j) {
          const FlushSubnormals           fast_underflow;
          std::vector<SchurBlock<Number>> parts;
          for (const Index child : level.nodes[j].children)
            parts.push_back(std::move(blocks[child]));
          joined[j] = join(fronts[j], std::move(parts), level, j, null_pivots);
        };
        // A few large fronts are each shared among the threads.
        if (fronts.size() >= 6 * n_threads())
          parallel_for(fronts.size(), join_one);
        else
          for (Index j = 0; j < fronts.size(); ++j)
            join_one(j);
        blocks = std::move(joined);
        for (const JoinedFront<Number> &front : fronts)
          this->bytes += front.columns[0].bytes() + front.columns[1].bytes();
      }

      void
      forward(const SlotRows<Number> x, const Index side) const override
      {
        std::vector<std::vector<Number>> rows(fronts.size());
        parallel_for(fronts.size(), [&](const Index j) {
          const FlushSubnormals      fast_underflow;
          const JoinedFront<Number> &front = fronts[j];
          const auto sweep = make_sweep(front, side, x.width, rows[j]);
          x.gather(sweep.x, front.labels[side]);
          context.kernels.forward(sweep);
          x.scatter(sweep.x, front.candidates);
        });
        for (Index j = 0; j < fronts.size(); ++j)
          x.scatter_add(rows[j].data() + fronts[j].candidates.size() * x.width,
                        fronts[j].border);
      }

      void
      backward(const SlotRows<Number> x, const Index side) const override
      {
        parallel_for(fronts.size(), [&](const Index j) {
          const FlushSubnormals      fast_underflow;
          const JoinedFront<Number> &front = fronts[j];
          std::vector<Number>        rows;
          const auto sweep = make_sweep(front, side, x.width, rows);
          x.gather(sweep.x, front.candidates);
          x.gather(sweep.x + front.candidates.size() * x.width, front.border);
          divide_by_pivots(context.kernels,
                           sweep.x,
                           x.width,
                           front.inverse_pivots,
                           front.inverse_couplings);
          context.kernels.backward(sweep);
          x.scatter(sweep.x, front.labels[side]);
        });
      }

    private:
      typename DenseKernels<Number>::Sweep
      make_sweep(const JoinedFront<Number> &front,
                 const Index                side,
                 const Index                width,
                 std::vector<Number>       &rows) const
      {
        const auto size =
          static_cast<Index>(front.candidates.size() + front.border.size());
        rows.resize(std::size_t(size + most_lanes) * width);
        return {front.columns[context.symmetric ? 0 : side].data(),
                size,
                {0, front.n_pivots},
                {0, size},
                rows.data(),
                width};
      }

      SchurBlock<Number>
      join(JoinedFront<Number>            &kept,
           std::vector<SchurBlock<Number>> parts,
           const Hierarchy::Level         &level,
           const Index                     j,
           NullPivots                     &null_pivots) const
      {
        std::vector<Index> slots;
        for (const SchurBlock<Number> &part : parts)
          slots.insert(slots.end(), part.slots.begin(), part.slots.end());
        sort_unique(slots);
        const auto border =
          std::find_if(slots.begin(), slots.end(), [&](const Index slot) {
            return level.keys[slot] != level.nodes[j].own_key;
          });
        const auto n_candidates = static_cast<Index>(border - slots.begin());
        const auto size         = static_cast<Index>(slots.size());
        if (n_candidates == 0 && parts.size() == 1)
          return std::move(parts[0]);
        kept.candidates.assign(slots.begin(), border);
        kept.border.assign(border, slots.end());

        std::vector<std::vector<Index>> places(parts.size());
        for (Index p = 0; p < parts.size(); ++p)
          for (const Index slot : parts[p].slots)
            places[p].push_back(position_in(slots, slot));
        const auto add_parts =
          [&](const Index side, const Interval columns, const auto &column_at) {
            for (Index p = 0; p < parts.size(); ++p)
              for (Index k = position_in(places[p], columns.first);
                   k < parts[p].size() && places[p][k] < columns.last;
                   ++k)
                context.kernels.scatter_add(column_at(places[p][k]),
                                            places[p].data() + k,
                                            parts[p].column(side, k) + k,
                                            parts[p].size() - k);
          };

        DenseFront<Number> front(
          context.kernels, context.symmetric, context.name);
        WorkArray<Number> panel;
        front.null_pivots = &null_pivots;
        front.reinit(
          size,
          n_candidates,
          panel.reserve(
            context.n_sides() *
            front.n_entries(size, n_candidates, context.kernels.lanes)));
        front.labels = {{kept.candidates, kept.candidates}};
        for_tiles({0, n_candidates},
                  32,
                  front.is_large(),
                  [&](const Index first, const Index last) {
                    for (Index side = 0; side < context.n_sides(); ++side)
                      add_parts(side, {first, last}, [&](const Index k) {
                        return front.column(side, k);
                      });
                  });
        front.factorize();

        SchurBlock<Number> rest(kept.border, context);
        for_tiles({0, rest.size()},
                  update_width,
                  front.is_large(),
                  [&](const Index first, const Index last) {
                    const FlushSubnormals fast_underflow;
                    for (Index side = 0; side < context.n_sides(); ++side)
                      {
                        front.write_schur_complement(
                          side, rest.column(side, 0), {first, last});
                        add_parts(side,
                                  {n_candidates + first, n_candidates + last},
                                  [&](const Index k) {
                                    return rest.column(side, k - n_candidates) -
                                           n_candidates;
                                  });
                      }
                  });
        parts.clear();
        keep(kept, front);
        if (front.n_pivots == n_candidates)
          return rest;

        // The delayed pivots take the last of the candidates' slots.
        const Index        n_delayed = n_candidates - front.n_pivots;
        SchurBlock<Number> larger({slots.begin() + front.n_pivots, slots.end()},
                                  context);
        for (Index side = 0; side < context.n_sides(); ++side)
          for (Index k = 0; k < larger.size(); ++k)
            std::copy_n(k < n_delayed ?
                          front.column(side, front.n_pivots + k) +
                            front.n_pivots + k :
                          rest.column(side, k - n_delayed) + (k - n_delayed),
                        larger.size() - k,
                        larger.column(side, k) + k);
        return larger;
      }

      void
      keep(JoinedFront<Number> &kept, const DenseFront<Number> &front) const
      {
        kept.n_pivots = front.n_pivots;
        kept.labels   = front.labels;
        kept.inverse_pivots.assign(front.inverse_pivots.begin(),
                                   front.inverse_pivots.begin() +
                                     front.n_pivots);
        kept.inverse_couplings  = front.inverse_couplings;
        const std::size_t count = trapezoid_size(front.size, front.n_pivots);
        for (Index side = 0; side < context.n_sides(); ++side)
          {
            front.copy_factor(side,
                              kept.columns[side].reserve(count + most_lanes));
            std::fill_n(
              kept.columns[side].data() + count, most_lanes, Number());
          }
      }

      const CompressionContext<Number> context;
      std::vector<JoinedFront<Number>> fronts;
    };

    /** Add a @p remainder whose rows go to the given @p places of a @p block.
     */
    template <typename Number>
    void
    add_remainder(const CompressionContext<Number> &context,
                  const SchurBlock<Number>         &block,
                  const Remainder<Number>          &remainder,
                  const std::vector<Index>         &places)
    {
      const auto           n         = static_cast<Index>(places.size());
      const Index          n_delayed = remainder.n_delayed;
      const TriangleLayout triangle(n - n_delayed, context.kernels.lanes);
      std::array<std::vector<Number *>, 2> columns;
      for (Index side = 0; side < 2; ++side)
        for (const Index place : places)
          columns[side].push_back(block.column(side, place));

      for (Index side = 0; side < context.n_sides(); ++side)
        for (Index k = 0; k < n; ++k)
          {
            const Number *source =
              k < n_delayed ?
                remainder.delayed[side].data() + std::size_t(k) * n + k :
                remainder.schur.data() + side * triangle.n_entries() +
                  triangle.origin(k - n_delayed) + (k - n_delayed);
            source += side;
            for (Index i = k + side; i < n; ++i)
              (places[i] >= places[k] ? columns[side][k][places[i]] :
                                        columns[1 - side][i][places[k]]) +=
                *source++;
          }
    }
  } // namespace

  template <typename Number>
  std::vector<SchurBlock<Number>>
  assemble_leaves(const CompressionContext<Number> &context,
                  const Hierarchy                  &hierarchy,
                  const TriangularFactors<Number>  &subtrees,
                  std::vector<Remainder<Number>>    remainders,
                  const Triplets                   &matrix)
  {
    const Elimination              &pattern = *subtrees.patterns[0];
    std::vector<SchurBlock<Number>> blocks(hierarchy.leaves.size());
    parallel_for(blocks.size(), [&](const Index j) {
      const SchurBlock<Number> &block =
        blocks[j] = {hierarchy.leaves[j].slots, context};
      std::fill_n(block.numbers.data(), block.n_entries(), Number());
      const auto place_of = [&](const Index step) {
        return position_in(block.slots, hierarchy.slot_of(step));
      };
      for (const Index s : hierarchy.levels[0].nodes[j].children)
        {
          std::vector<Index> places;
          for (const Index step :
               pattern.border[subtrees.tree->subtrees[s].last - 1])
            places.push_back(place_of(step));
          add_remainder(
            context, block, std::exchange(remainders[s], {}), places);
        }
      for (const Index e : hierarchy.leaves[j].entries)
        block(place_of(pattern.step_of[matrix.rows[e] - 1]),
              place_of(pattern.step_of[matrix.columns[e] - 1])) +=
          narrow<Number>(matrix.value(e));
    });
    return blocks;
  }

  template <typename Number>
  std::unique_ptr<Stage<Number>>
  join_blocks(const CompressionContext<Number> &context,
              const Hierarchy::Level           &level,
              std::vector<SchurBlock<Number>>  &blocks,
              NullPivots                       &null_pivots)
  {
    return std::make_unique<JoiningStage<Number>>(
      context, level, blocks, null_pivots);
  }

  template std::vector<SchurBlock<float>>
  assemble_leaves(const CompressionContext<float> &,
                  const Hierarchy &,
                  const TriangularFactors<float> &,
                  std::vector<Remainder<float>>,
                  const Triplets &);
  template std::vector<SchurBlock<double>>
  assemble_leaves(const CompressionContext<double> &,
                  const Hierarchy &,
                  const TriangularFactors<double> &,
                  std::vector<Remainder<double>>,
                  const Triplets &);
  template std::vector<SchurBlock<SingleComplex>>
  assemble_leaves(const CompressionContext<SingleComplex> &,
                  const Hierarchy &,
                  const TriangularFactors<SingleComplex> &,
                  std::vector<Remainder<SingleComplex>>,
                  const Triplets &);
  template std::vector<SchurBlock<Complex>>
  assemble_leaves(const CompressionContext<Complex> &,
                  const Hierarchy &,
                  const TriangularFactors<Complex> &,
                  std::vector<Remainder<Complex>>,
                  const Triplets &);
  template std::unique_ptr<Stage<float>>
  join_blocks(const CompressionContext<float> &,
              const Hierarchy::Level &,
              std::vector<SchurBlock<float>> &,
              NullPivots &);
  template std::unique_ptr<Stage<double>>
  join_blocks(const CompressionContext<double> &,
              const Hierarchy::Level &,
              std::vector<SchurBlock<double>> &,
              NullPivots &);
  template std::unique_ptr<Stage<SingleComplex>>
  join_blocks(const CompressionContext<SingleComplex> &,
              const Hierarchy::Level &,
              std::vector<SchurBlock<SingleComplex>> &,
              NullPivots &);
  template std::unique_ptr<Stage<Complex>>
  join_blocks(const CompressionContext<Complex> &,
              const Hierarchy::Level &,
              std::vector<SchurBlock<Complex>> &,
              NullPivots &);
} // namespace gosm::internal
