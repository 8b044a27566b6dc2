#include <base/subnormals.h>
#include <direct/dense_front.h>
#include <direct/triangular_factors.h>
#include <direct/work_array.h>

namespace gosm::internal
{
  namespace
  {
    template <typename Number, int role>
    struct SolveScratch
    {
      std::size_t
      bytes() const
      {
        return numbers.bytes() + outside.bytes();
      }

      WorkArray<Number> numbers;
      WorkArray<Number> outside;
    };

    /** The most right-hand sides that go through the factors together. */
    constexpr Index most_columns = 72;

    /**
     * Forward and backward substitution. The right-hand sides of one step lie
     * side by side, so that vector instructions run along them.
     */
    template <typename Number, bool is_block>
    class Substitution
    {
    public:
      Substitution(
        const TriangularFactors<Number>                     &factors,
        const Index                                          n_columns,
        const bool                                           transposed,
        const typename TriangularFactors<Number>::TopSolver &solve_top)
        : factors(factors)
        , solve_top(solve_top)
        , down(transposed ? 1 : 0)
        , up(1 - down)
        , tree(*factors.tree)
        , kernels(factors.kernels)
        , block_width(Index(padded(n_columns, kernels.lanes)))
        , y(scratch->numbers.reserve(tree.size * width()))
      {}

      void
      run(const View<Wide<Number>> x, const View<const Wide<Number>> b)
      {
        read(b);
        forward(b.rows);
        if (solve_top)
          solve_top(y +
                      factors.patterns[0]->first_step[tree.top_fronts().first] *
                        width(),
                    Index(width()));
        divide_by_pivots(kernels,
                         y,
                         width(),
                         factors.inverse_pivots,
                         factors.inverse_couplings);
        backward(x.rows);
        write(x);
      }

    private:
      using FrontArrays = Borrowed<SolveScratch<Number, 1>>;
      using Sweep       = typename DenseKernels<Number>::Sweep;

      std::size_t
      width() const
      {
        return is_block ? block_width : 1;
      }

      const double *
      scales_of(const Index side) const
      {
        const Equilibration &scales = factors.scales;
        return scales.is_uniform() ?
                 nullptr :
                 (side == 0 ? scales.rows : scales.columns).data();
      }

      static void
      clear(Number *first, const std::size_t count)
      {
        std::memset(static_cast<void *>(first), 0, count * sizeof(Number));
      }

      void
      add_row(Number *target, const Number *source) const
      {
        if constexpr (is_block)
          kernels.add(target, source, block_width);
        else
          *target += *source;
      }

      /** Each column is scaled to one, which single precision can hold. */
      void
      read(const View<const Wide<Number>> b)
      {
        const double *const              scales = scales_of(down);
        std::array<double, most_columns> to_one;
        for (Index c = 0; c < b.cols; ++c)
          {
            double largest[4] = {};
            for (Index i = 0; i < b.rows; ++i)
              largest[i % 4] = std::max(
                largest[i % 4], magnitude(b(i, c)) * (scales ? scales[i] : 1.));
            to_one[c] =
              solve_top ?
                1 :
                inverse_power_of_two(*std::max_element(largest, largest + 4));
            from_one[c] = factors.scales.common / to_one[c];
          }

        if (b.rows < tree.size || b.cols < width())
          clear(y, tree.size * width());
        const Index *const step_of = factors.patterns[down]->step_of.data();
        for (Index i = 0; i < b.rows; ++i)
          for (Index c = 0; c < (is_block ? b.cols : 1); ++c)
            y[step_of[i] * width() + c] =
              Number(b(i, c) * (scales ? scales[i] : 1.) * to_one[c]);
      }

      void
      write(const View<Wide<Number>> x) const
      {
        const double *const scales  = scales_of(up);
        const Index *const  step_of = factors.patterns[up]->step_of.data();
        // A few rows at a time keep both sides in the cache.
        for_tiles(
          {0, x.rows}, 32, false, [&](const Index first, const Index last) {
            for (Index c = 0; c < x.cols; ++c)
              for (Index i = first; i < last; ++i)
                x(i, c) = Wide<Number>(y[step_of[i] * width() + c]) *
                          from_one[c] * (scales ? scales[i] : 1.);
          });
      }

      /** Subtrees collect apart what they send up, which is added in order. */
      void
      forward(const Index n_loaded)
      {
        const Elimination &pattern = *factors.patterns[down];
        const Index first_top = pattern.first_step[tree.top_fronts().first];
        const auto  border_of = [&](const Index s) {
          return pattern.border[tree.subtrees[s].last - 1];
        };
        std::vector<std::size_t> start = {0};
        for (Index s = 0; s < tree.subtrees.size(); ++s)
          start.push_back(start[s] + border_of(s).size() * width());
        Number *const sent = scratch->outside.reserve(start.back());

        parallel_for(tree.subtrees.size(), [&](const Index s) {
          const FlushSubnormals fast_underflow;
          const FrontArrays     arrays;
          Number *const         top =
            arrays->outside.reserve((tree.size - first_top) * width());
          for (const Index step : border_of(s))
            clear(top + (step - first_top) * width(), width());
          for (Index f = tree.subtrees[s].first; f < tree.subtrees[s].last; ++f)
            if (tree.lowest_unknown[f] < n_loaded)
              forward_front(f, arrays, first_top, top);
          Number *target = sent + start[s];
          for (const Index step : border_of(s))
            target =
              std::copy_n(top + (step - first_top) * width(), width(), target);
        });

        for (Index s = 0; s < tree.subtrees.size(); ++s)
          for (Index i = 0; i < border_of(s).size(); ++i)
            add_row(y + border_of(s)[i] * width(),
                    sent + start[s] + i * width());
        const FrontArrays arrays;
        for (Index f = tree.top_fronts().first;
             !solve_top && f < tree.n_fronts();
             ++f)
          if (tree.lowest_unknown[f] < n_loaded)
            forward_front(f, arrays, tree.size, nullptr);
      }

      Sweep
      whole_front(const Index        side,
                  const Index        f,
                  const FrontArrays &arrays) const
      {
        const Elimination &pattern  = *factors.patterns[side];
        const Index        n_pivots = pattern.n_pivots(f);
        const Index        size     = n_pivots + pattern.border[f].size();
        Number *const      x =
          arrays->numbers.reserve(padded(size + most_lanes, 256) * width());
        std::copy_n(y + pattern.first_step[f] * width(), n_pivots * width(), x);
        const Number *const factor =
          factors.columns[tree.symmetric ? 0 : side][f];
        // A block's kernels cross the columns, which the processor cannot
        // foresee.
        if (const std::size_t n_entries = trapezoid_size(size, n_pivots);
            is_block && n_entries * sizeof(Number) < 2000000)
          for (std::size_t e = 0; e < n_entries; e += 64 / sizeof(Number))
            __builtin_prefetch(factor + e, 0, 2);
        return {factor, size, {0, n_pivots}, {0, size}, x, Index(width())};
      }

      bool
      is_shared(const Index f, const Sweep &sweep) const
      {
        return f >= tree.top_fronts().first &&
               std::size_t(sweep.size) * sweep.columns.last * width() > 200000;
      }

      /** Steps from @p first_top on are found in @p top. */
      void
      forward_front(const Index        f,
                    const FrontArrays &arrays,
                    const Index        first_top,
                    Number *const      top) const
      {
        const Elimination &pattern = *factors.patterns[down];
        Number *const      own     = y + pattern.first_step[f] * width();
        const std::size_t  n_own   = pattern.n_pivots(f) * width();
        if (std::all_of(own, own + n_own, [](const Number value) {
              return value == Number();
            }))
          return;

        const Sweep sweep = whole_front(down, f, arrays);
        clear(sweep.x + n_own, sweep.size * width() - n_own + most_lanes);
        if (is_shared(f, sweep))
          forward_in_tiles(sweep);
        else
          kernels.forward(sweep);
        std::copy_n(sweep.x, n_own, own);
        const Number *source = sweep.x + n_own;
        if (first_top == tree.size)
          for (const Index step : pattern.border[f])
            add_row(y + step * width(),
                    std::exchange(source, source + width()));
        else
          for (const Index step : pattern.border[f])
            add_row(step < first_top ? y + step * width() :
                                       top + (step - first_top) * width(),
                    std::exchange(source, source + width()));
      }

      void
      backward(const Index n_wanted)
      {
        const auto solve_fronts = [&](const Interval fronts) {
          const FlushSubnormals fast_underflow;
          const FrontArrays     arrays;
          for (Index f = fronts.last; f-- > fronts.first;)
            if (tree.lowest_unknown[f] < n_wanted)
              backward_front(f, arrays);
        };
        if (!solve_top)
          solve_fronts(tree.top_fronts());
        parallel_for(tree.subtrees.size(),
                     [&](const Index s) { solve_fronts(tree.subtrees[s]); });
      }

      void
      backward_front(const Index f, const FrontArrays &arrays) const
      {
        const Elimination &pattern = *factors.patterns[up];
        const Sweep        sweep   = whole_front(up, f, arrays);
        const std::size_t  n_own   = sweep.columns.last * width();
        Number            *target  = sweep.x + n_own;
        for (const Index step : pattern.border[f])
          {
            std::memcpy(static_cast<void *>(target),
                        y + step * width(),
                        width() * sizeof(Number));
            target += width();
          }
        clear(target, most_lanes);
        if (is_shared(f, sweep))
          backward_in_tiles(sweep);
        else
          kernels.backward(sweep);
        std::copy_n(sweep.x, n_own, y + pattern.first_step[f] * width());
      }

      static constexpr Index tile_size = 256;

      /** Apply a kernel to a triangle, and hide the rows below it. */
      template <typename Kernel>
      void
      solve_triangle(Sweep          sweep,
                     const Interval columns,
                     const Kernel   kernel) const
      {
        std::array<Number, most_lanes> hidden;
        Number *const                  below = sweep.x + columns.last * width();
        std::copy_n(below, most_lanes, hidden.begin());
        clear(below, most_lanes);
        sweep.columns = sweep.rows = columns;
        kernel(sweep);
        std::copy(hidden.begin(), hidden.end(), below);
      }

      void
      forward_in_tiles(const Sweep &whole) const
      {
        for_tiles(
          whole.columns, tile_size, false, [&](const Index k, const Index end) {
            solve_triangle(whole, {k, end}, kernels.forward);
            // Long tiles stream better, and the result does not depend on them.
            const auto height =
              Index(padded((whole.size - end) / n_threads() + 1, 128));
            for_tiles({end, whole.size},
                      height,
                      true,
                      [&](const Index first, const Index last) {
                        const FlushSubnormals fast_underflow;
                        kernels.forward({whole.factor,
                                         whole.size,
                                         {k, end},
                                         {first, last},
                                         whole.x,
                                         whole.width});
                      });
          });
      }

      void
      backward_in_tiles(const Sweep &whole) const
      {
        for (Index end = whole.columns.last; end > 0;)
          {
            const Index k = (end - 1) / tile_size * tile_size;
            for_tiles(
              {k, end}, 32, true, [&](const Index first, const Index last) {
                const FlushSubnormals fast_underflow;
                kernels.backward({whole.factor,
                                  whole.size,
                                  {first, last},
                                  {end, whole.size},
                                  whole.x,
                                  whole.width});
              });
            solve_triangle(whole, {k, end}, kernels.backward);
            end = k;
          }
      }

      const TriangularFactors<Number>                     &factors;
      const typename TriangularFactors<Number>::TopSolver &solve_top;
      /** The sides of the forward and of the backward sweep. */
      const Index                             down;
      const Index                             up;
      const AssemblyTree                     &tree;
      const DenseKernels<Number>             &kernels;
      const Index                             block_width;
      const Borrowed<SolveScratch<Number, 0>> scratch;
      Number *const                           y;
      std::array<double, most_columns>        from_one = {};
    };
  } // namespace

  template <typename Number>
  void
  TriangularFactors<Number>::solve(const View<Wide<Number>>       x,
                                   const View<const Wide<Number>> b,
                                   const bool                     transposed,
                                   const TopSolver &solve_top) const
  {
    if ((x.rows == 0 && !solve_top) || b.cols == 0)
      return;
    const FlushSubnormals fast_underflow;
    // The vectors of a large matrix stay small beside its factors.
    const Index limit    = solve_top || tree->size > 100000 ? 24 : most_columns;
    const Index n_passes = (b.cols + limit - 1) / limit;
    const auto  share    = Index(padded((b.cols + n_passes - 1) / n_passes, 8));
    for_tiles(
      {0, b.cols}, share, false, [&](const Index first, const Index last) {
        const Index count = last - first;
        if (count == 1)
          Substitution<Number, false>(*this, 1, transposed, solve_top)
            .run(x.column_range(first, 1), b.column_range(first, 1));
        else
          Substitution<Number, true>(*this, count, transposed, solve_top)
            .run(x.column_range(first, count), b.column_range(first, count));
      });
  }

  template void
  TriangularFactors<float>::solve(View<double>,
                                  View<const double>,
                                  bool,
                                  const TopSolver &) const;
  template void
  TriangularFactors<double>::solve(View<double>,
                                   View<const double>,
                                   bool,
                                   const TopSolver &) const;
  template void
  TriangularFactors<SingleComplex>::solve(View<Complex>,
                                          View<const Complex>,
                                          bool,
                                          const TopSolver &) const;
  template void
  TriangularFactors<Complex>::solve(View<Complex>,
                                    View<const Complex>,
                                    bool,
                                    const TopSolver &) const;
} // namespace gosm::internal
