#include <base/subnormals.h>
#include <direct/detours.h>
#include <direct/factor_memory.h>
#include <direct/multifrontal_sizes.h>
#include <direct/work_array.h>

#include <optional>

namespace gosm::internal
{
  namespace
  {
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

    /** One run of the multifrontal method. */
    template <typename Number>
    class Factorization
    {
    public:
      Factorization(TriangularFactors<Number>          &factors,
                    const AssemblyMaps                 &maps,
                    const Triplets                     &matrix,
                    const FactorizationRequest<Number> &request)
        : factors(factors)
        , tree(*factors.tree)
        , maps(maps)
        , kernels(factors.kernels)
        , matrix(matrix)
        , request(request)
        , root(request.root)
        , n_sides(tree.n_sides())
        , schur(tree.n_fronts())
        , detours(tree.n_fronts())
        , own_blocks(tree.subtrees.size() + tree.top_fronts().size())
      {}

      void
      run()
      {
        std::vector<Span<Number>> rooms;
        auto      *first    = static_cast<Number *>(factors.storage.get());
        const auto add_room = [&](const Interval fronts) {
          rooms.push_back(
            {first,
             root != nullptr ? first : first + factor_entries(tree, fronts)});
          first = rooms.back().last;
        };
        std::for_each(tree.subtrees.begin(), tree.subtrees.end(), add_room);
        if (request.remainders == nullptr)
          add_room(tree.top_fronts());

        parallel_for(tree.subtrees.size(),
                     [&](const Index s) { factorize_subtree(s, rooms[s]); });
        if (request.remainders == nullptr)
          factorize_top(rooms.back());
        else
          hand_over(*request.remainders);
        if (root == nullptr)
          record_detours(factors, std::move(detours));
      }

    private:
      /** The delayed pivots become the first steps above the subtrees. */
      void
      hand_over(std::vector<Remainder<Number>> &remainders)
      {
        const Index first_top = tree.top_fronts().first;
        auto        top       = std::make_unique<Detour<Number>>();
        remainders.resize(tree.subtrees.size());
        for (Index s = 0; s < remainders.size(); ++s)
          {
            remainders[s].schur = std::move(own_blocks[s]);
            if (Detour<Number> *const last =
                  detours[tree.subtrees[s].last - 1].get())
              {
                remainders[s].n_delayed = last->n_delayed;
                remainders[s].delayed   = std::move(last->delayed);
                for (Index side = 0; side < 2; ++side)
                  top->labels[side].insert(top->labels[side].end(),
                                           last->labels[side].begin() +
                                             last->n_pivots,
                                           last->labels[side].end());
              }
          }
        if (top->labels[0].empty())
          return;
        for (std::vector<Index> &labels : top->labels)
          for (Index k = 0; k < tree.plan.n_pivots(first_top); ++k)
            labels.push_back(tree.plan.first_step[first_top] + k);
        top->n_pivots = static_cast<Index>(top->labels[0].size());
        top->inverse_pivots.assign(top->n_pivots, 1);
        detours[first_top] = std::move(top);
      }

      DenseFront<Number>
      make_front() const
      {
        DenseFront<Number> front(kernels, tree.symmetric, request.name);
        front.null_pivots = request.null_pivots;
        return front;
      }

      /** For a front that is the last of a subtree, or lies above them. */
      WorkArray<Number> &
      own_block(const Index f)
      {
        if (f >= tree.top_fronts().first)
          return own_blocks[tree.subtrees.size() + f - tree.top_fronts().first];
        return own_blocks[std::partition_point(
                            tree.subtrees.begin(),
                            tree.subtrees.end(),
                            [&](const Interval run) { return run.last <= f; }) -
                          tree.subtrees.begin()];
      }

      void
      factorize_subtree(const Index s, Span<Number> room)
      {
        const FlushSubnormals fast_underflow;
        const Interval        fronts = tree.subtrees[s];
        const ScratchSizes sizes = scratch_sizes(tree, fronts, kernels.lanes);
        const Borrowed<FrontScratch<Number>> scratch;
        scratch->panel.reserve(sizes.panel);
        std::array<Number *, 2> top = {
          {scratch->stacks[0].reserve(sizes.stacks[0]),
           scratch->stacks[1].reserve(sizes.stacks[1])}};
        DenseFront<Number> front = make_front();
        for (Index f = fronts.first; f < fronts.last; ++f)
          {
            const std::size_t count = schur_entries(tree, f, kernels.lanes);
            const Index       turn  = tree.parity[f];
            schur[f]                = f + 1 < fronts.last ?
                                        std::exchange(top[turn], top[turn] + count) :
                                        own_blocks[s].reserve(count);
            factorize_front(f, front, scratch->panel, room);
            if (tree.children[f].size() > 0)
              top[1 - turn] = schur[tree.children[f][0]];
          }
        close(room);
      }

      void
      factorize_top(Span<Number> room)
      {
        const FlushSubnormals fast_underflow;
        DenseFront<Number>    front = make_front();
        WorkArray<Number>     panel;
        for (Index f = tree.top_fronts().first; f < tree.n_fronts(); ++f)
          {
            schur[f] =
              own_block(f).reserve(schur_entries(tree, f, kernels.lanes));
            factorize_front(f, front, panel, room);
            for (const Index child : tree.children[f])
              own_block(child) = {};
          }
        close(room);
      }

      /** Asking costs a system call, so small amounts go unasked. */
      void
      require_unplanned(const std::size_t n_numbers) const
      {
        if (request.budget && n_numbers > 10000)
          request.budget->require(
            n_numbers * sizeof(Number),
            (std::string("the delayed pivots of ") + request.name).c_str());
      }

      /** Solves read a little past a trapezoid, and need numbers there. */
      static void
      close(const Span<Number> room)
      {
        if (room.first != nullptr)
          std::fill_n(room.first, most_lanes, Number());
      }

      /** A front's rows are delayed pivots, planned pivots, and the border. */
      void
      factorize_front(const Index         f,
                      DenseFront<Number> &front,
                      WorkArray<Number>  &panel,
                      Span<Number>       &room)
      {
        Index n_delayed = 0;
        for (const Index child : tree.children[f])
          n_delayed += detours[child] ? detours[child]->n_delayed : 0;
        const Index n_planned    = tree.plan.n_pivots(f);
        const Index n_candidates = n_delayed + n_planned;
        const Index size         = n_candidates + tree.plan.border[f].size();
        require_unplanned(std::size_t(n_sides) * size * n_delayed);
        front.reinit(
          size,
          n_candidates,
          panel.reserve(n_sides * DenseFront<Number>::n_entries(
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
                    std::optional<FlushSubnormals> fast_underflow;
                    if (front.is_large())
                      fast_underflow.emplace();
                    add_entries(f, front, n_delayed, {first, last});
                    for (Index side = 0; side < n_sides; ++side)
                      add_children(
                        f, side, {first, last}, 0, [&](const Index k) {
                          return front.column(side, n_delayed + k) + n_delayed;
                        });
                  });
        if (root != nullptr && f + 1 == tree.n_fronts())
          return front.copy_to(*root);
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
        if (root == nullptr)
          keep(f, front, room);
        else if (front.n_pivots < n_candidates)
          detours[f] = std::make_unique<Detour<Number>>(front, n_sides);
      }

      void
      add_entries(const Index         f,
                  DenseFront<Number> &front,
                  const Index         n_delayed,
                  const Interval      columns) const
      {
        const Equilibration &scales = factors.scales;
        for (Index k = columns.first; k < columns.last; ++k)
          {
            Number *const sides[2] = {
              front.column(0, n_delayed + k) + n_delayed,
              front.column(1, n_delayed + k) + n_delayed};
            for (const auto [e, code] :
                 maps.entries_of(tree.plan.first_step[f] + k))
              {
                Complex value = scales.common * matrix.value(e);
                if (!scales.is_uniform())
                  value = value * scales.rows[matrix.rows[e] - 1] *
                          scales.columns[matrix.columns[e] - 1];
                sides[code % 2][code / 2] += narrow<Number>(value);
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
              maps.row_in_parent.data() + tree.plan.border.start[child];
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
      take_delayed(const Index         f,
                   DenseFront<Number> &front,
                   const Index         n_delayed)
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
                                          maps.row_in_parent.data() +
                                            tree.plan.border.start[child],
                                          source + count,
                                          n_border);
                    }
                }
              first += count;
            }
      }

      /** Move the front's factors to the start of the @p room that is left. */
      void
      keep(const Index f, const DenseFront<Number> &front, Span<Number> &room)
      {
        const std::size_t count = trapezoid_size(front.size, front.n_pivots);
        const bool        fits =
          n_sides * count + most_lanes <= std::size_t(room.last - room.first);
        if (fits && front.n_searches == 0 &&
            front.n_pivots == tree.plan.n_pivots(f))
          std::copy_n(front.inverse_pivots.begin(),
                      front.n_pivots,
                      factors.inverse_pivots.begin() + tree.plan.first_step[f]);
        else
          detours[f] = std::make_unique<Detour<Number>>(front, n_sides);
        if (!fits)
          {
            require_unplanned(n_sides * count);
            detours[f]->overflow.resize(n_sides * count + most_lanes);
          }
        Number *const place =
          fits ? std::exchange(room.first, room.first + n_sides * count) :
                 detours[f]->overflow.data();
        for (Index side = 0; side < n_sides; ++side)
          front.copy_factor(side,
                            factors.columns[side][f] = place + side * count);
      }

      TriangularFactors<Number>          &factors;
      const AssemblyTree                 &tree;
      const AssemblyMaps                 &maps;
      const DenseKernels<Number>         &kernels;
      const Triplets                     &matrix;
      const FactorizationRequest<Number> &request;
      Matrix<Number> *const               root;
      const Index                         n_sides;

      /** Each front's Schur complement on its border, side after side. */
      std::vector<Number *>          schur;
      Detours<Number>                detours;
      std::vector<WorkArray<Number>> own_blocks;
    };
  } // namespace

  template <typename Number>
  TriangularFactors<Number>::TriangularFactors(
    std::shared_ptr<const AssemblyTree> analysis,
    const AssemblyMaps                 &maps,
    const Triplets                     &matrix,
    const FactorizationRequest<Number> &request)
    : tree(std::move(analysis))
    , kernels(DenseKernels<Number>::of(request.path))
    , scales(request.remainders == nullptr ?
               Equilibration(matrix, request.name) :
               Equilibration())
    , inverse_pivots(tree->size, 1)
    , n_stored(factor_entries(*tree) -
               (request.remainders == nullptr ?
                  0 :
                  factor_entries(*tree, tree->top_fronts())))
  {
    patterns[0] = patterns[1] = {tree, &tree->plan};
    if (request.root == nullptr)
      storage = allocate_for_factors(n_stored * sizeof(Number));
    for (Index side = 0; side < tree->n_sides(); ++side)
      columns[side].resize(tree->n_fronts());
    Factorization<Number>(*this, maps, matrix, request).run();
  }

  template <typename Number>
  std::size_t
  TriangularFactors<Number>::bytes() const
  {
    std::size_t sum =
      n_stored * sizeof(Number) + inverse_pivots.size() * sizeof(Number) +
      (columns[0].size() + columns[1].size()) * sizeof(Number *) +
      (scales.rows.size() + scales.columns.size()) * sizeof(double);
    for (const std::vector<Number> &trapezoids : overflow)
      sum += trapezoids.size() * sizeof(Number);
    if (patterns[0].get() != &tree->plan)
      sum += tree->n_sides() * patterns[0]->bytes();
    return sum;
  }

  template struct TriangularFactors<float>;
  template struct TriangularFactors<double>;
  template struct TriangularFactors<SingleComplex>;
  template struct TriangularFactors<Complex>;
} // namespace gosm::internal
