#include <compression/compressed_factors.h>
#include <compression/face_compression.h>
#include <compression/joining.h>
#include <direct/multifrontal_sizes.h>

namespace gosm::internal
{
  namespace
  {
    constexpr const char *compressed_name = "the system matrix";

    template <typename Number>
    class CompressedFactorsOf final : public CompressedFactors
    {
    public:
      CompressedFactorsOf(const MatrixShare        &matrix,
                          const double              tolerance,
                          const LocalSolverOptions &top_options,
                          const MemoryBudget       &budget,
                          GlobalFactors            &top_factors)
        : comm(matrix.layout.communicator())
        , context{matrix.layout,
                  DenseKernels<Number>::of(available_vector_paths().back()),
                  matrix.entries.symmetric,
                  compressed_name}
        , top_factors(top_factors)
      {
        budget.require(
          sizeof(Number) *
            entries_below_top(*matrix.analysis.tree, context.kernels.lanes),
          "the compressed factors");
        NullPivots                     null_pivots;
        std::vector<Remainder<Number>> remainders;
        FactorizationRequest<Number>   request{compressed_name};
        request.budget      = budget;
        request.null_pivots = &null_pivots;
        request.remainders  = &remainders;
        subtrees.emplace(
          matrix.analysis.tree, matrix.analysis.maps, matrix.entries, request);
        const Hierarchy hierarchy(matrix.analysis,
                                  *subtrees->patterns[0],
                                  matrix.entries,
                                  matrix.layout,
                                  matrix.n_shared,
                                  matrix.leaf_size);
        slots                                  = hierarchy.slots;
        std::vector<SchurBlock<Number>> blocks = assemble_leaves(
          context, hierarchy, *subtrees, std::move(remainders), matrix.entries);
        matrix.entries = {};

        for (Index l = 0; l < hierarchy.levels.size(); ++l)
          {
            budget.require(bytes_for_next_stage(blocks),
                           "the compressed factors");
            if (l > 0)
              stages.push_back(
                join_blocks(context, hierarchy.levels[l], blocks, null_pivots));
            if (pays_to_compress(
                  blocks, l, l + 1 == hierarchy.levels.size(), tolerance))
              stages.push_back(compress_faces(
                context, hierarchy, hierarchy.levels[l], tolerance, blocks));
          }
        if (null_pivots.show_singularity())
          fail_as_singular(compressed_name);
        if (comm.size() > 1)
          factorize_top(hierarchy,
                        blocks.empty() ? SchurBlock<Number>() :
                                         std::move(blocks[0]),
                        top_options,
                        budget);
      }

      void
      solve(const View<Complex> x, const bool transposed) override
      {
        const auto by_factors = [&](const auto dst, const auto src) {
          subtrees->solve(
            dst, src, transposed, [&](Number *rows, const Index width) {
              solve_above_subtrees({rows, width}, transposed);
            });
        };
        if constexpr (is_complex<Number>)
          by_factors(x, x);
        else
          solve_by_parts(x, x, comm.any(has_imaginary_parts(x)), by_factors);
      }

      std::size_t
      bytes() const override
      {
        std::size_t sum = subtrees->bytes() + top_factors.bytes();
        for (const auto &stage : stages)
          sum += stage->bytes;
        return sum;
      }

    private:
      /** Compressing a level costs as much as two or three levels of joining.
       */
      bool
      pays_to_compress(const std::vector<SchurBlock<Number>> &blocks,
                       const Index                            level,
                       const bool                             is_last,
                       const double                           tolerance) const
      {
        // Below this, the smallest faces lose hardly any unknowns.
        constexpr double  least_tolerance_for_leaves = 0.05;
        const GlobalIndex n_blocks                   = comm.sum<GlobalIndex>(
          std::count_if(blocks.begin(), blocks.end(), [](const auto &block) {
            return block.size() > 0;
          }));
        if (tolerance == 0 ||
            (level == 0 && tolerance < least_tolerance_for_leaves))
          return false;
        return is_last ? n_blocks > 2 : level % 2 == 0 && n_blocks > 4;
      }

      /** A stage frees as it goes, and its threads each unfold one block. */
      static std::size_t
      bytes_for_next_stage(const std::vector<SchurBlock<Number>> &blocks)
      {
        std::size_t sum     = 0;
        std::size_t largest = 0;
        for (const SchurBlock<Number> &block : blocks)
          {
            sum += block.n_entries();
            largest = std::max(largest, block.n_entries());
          }
        return sizeof(Number) *
               (sum / 2 + 3 * largest *
                            std::min<std::size_t>(n_threads(), blocks.size()));
      }

      void
      factorize_top(const Hierarchy          &hierarchy,
                    SchurBlock<Number>        block,
                    const LocalSolverOptions &options,
                    const MemoryBudget       &budget)
      {
        const Layout      &layout = context.layout;
        std::vector<Index> unknowns;
        Index              n_owned = 0;
        for (const Index slot : block.slots)
          {
            unknowns.push_back(
              slot < hierarchy.first_shared ?
                no_index :
                hierarchy.shared_unknowns[slot - hierarchy.first_shared]);
            n_owned +=
              unknowns.back() == no_index || unknowns.back() < layout.n_owned();
          }
        const std::vector<GlobalIndex> offsets = comm.offsets(n_owned);
        const GlobalIndex              first   = offsets[comm.rank()];
        Matrix<GlobalIndex>            number_of(layout.n_local(), 1);
        std::vector<GlobalIndex>       numbers(block.size());
        std::vector<GlobalIndex>       ghosts;
        for (Index i = 0, next = 0; i < block.size(); ++i)
          if (unknowns[i] == no_index)
            numbers[i] = first + next++;
          else if (unknowns[i] < layout.n_owned())
            numbers[i] = number_of(unknowns[i]) = first + next++;
        layout.update_ghosts(number_of);
        for (Index i = 0; i < block.size(); ++i)
          if (unknowns[i] != no_index && unknowns[i] >= layout.n_owned())
            ghosts.push_back(numbers[i] = number_of(unknowns[i]));
        sort_unique(ghosts);
        for (Index i = 0; i < block.size(); ++i)
          top_rows.emplace_back(block.slots[i],
                                numbers[i] - first < n_owned ?
                                  Index(numbers[i] - first) :
                                  n_owned + position_in(ghosts, numbers[i]));
        top_layout.emplace(comm, offsets, std::move(ghosts));

        Triplets entries;
        entries.reset(
          top_size = offsets.back(), context.symmetric, options.precision);
        entries.is_real = !is_complex<Number>;
        entries.reserve(block.n_entries());
        for (Index k = 0; k < block.size(); ++k)
          for (Index i = context.symmetric ? k : 0; i < block.size(); ++i)
            entries.add(numbers[i], numbers[k], Complex(block(i, k)));
        block = {};
        Structure structure;
        structure.accepts_null_pivots = true;
        top_factors.factorize(std::move(entries),
                              std::move(structure),
                              {},
                              offsets,
                              options,
                              budget,
                              compressed_name);
      }

      void
      solve_top(const SlotRows<Number> x, const bool transposed)
      {
        Vectors rows(top_layout->n_local(), x.width);
        for (const auto &[slot, row] : top_rows)
          for (Index c = 0; c < x.width; ++c)
            rows(row, c) = x[slot][c];
        top_layout->add_to_owners(rows);
        top_factors.set_transposed(transposed);
        top_factors.solve(rows.view().row_range(0, top_layout->n_owned()));
        top_layout->update_ghosts(rows);
        for (const auto &[slot, row] : top_rows)
          for (Index c = 0; c < x.width; ++c)
            x[slot][c] = narrow<Number>(rows(row, c));
      }

      void
      solve_above_subtrees(const SlotRows<Number> by_steps,
                           const bool             transposed)
      {
        const SlotRows<Number> x{scratch.reserve(slots.size() * by_steps.width),
                                 by_steps.width};
        x.scatter(by_steps.data, slots);
        for (const auto &stage : stages)
          stage->forward(x, transposed ? 1 : 0);
        if (top_layout)
          solve_top(x, transposed);
        for (auto stage = stages.rbegin(); stage != stages.rend(); ++stage)
          (*stage)->backward(x, transposed ? 0 : 1);
        x.gather(by_steps.data, slots);
      }

      const Communicator                         &comm;
      const CompressionContext<Number>            context;
      std::optional<TriangularFactors<Number>>    subtrees;
      std::vector<Index>                          slots;
      std::vector<std::unique_ptr<Stage<Number>>> stages;
      WorkArray<Number>                           scratch;

      GlobalFactors        &top_factors;
      std::optional<Layout> top_layout;
      /** The slots that are left at the top, with their rows in its layout. */
      std::vector<std::pair<Index, Index>> top_rows;
    };
  } // namespace

  std::unique_ptr<CompressedFactors>
  make_compressed_factors(const MatrixShare        &matrix,
                          const double              tolerance,
                          const LocalSolverOptions &top_options,
                          const MemoryBudget       &budget,
                          GlobalFactors            &top_factors)
  {
    return with_arithmetic_of(
      matrix.entries, [&](auto number) -> std::unique_ptr<CompressedFactors> {
        return std::make_unique<CompressedFactorsOf<decltype(number)>>(
          matrix, tolerance, top_options, budget, top_factors);
      });
  }
} // namespace gosm::internal
