#include <base/triangles.h>
#include <compression/compressed_stage.h>
#include <compression/face_compression.h>
#include <compression/glob_basis.h>
#include <interface/block_exchange.h>

#include <unordered_map>

namespace gosm::internal
{
  namespace
  {
    /** Smaller globs are scaled, but have too little to drop. */
    constexpr Index smallest_compressed_glob = 6;

    template <typename Number>
    class FaceCompression
    {
    public:
      using Real = RealPart<Number>;

      FaceCompression(const CompressionContext<Number> &context,
                      const Hierarchy                  &hierarchy,
                      const Hierarchy::Level           &level,
                      std::vector<SchurBlock<Number>>  &blocks)
        : context(context)
        , comm(context.layout.communicator())
        , hierarchy(hierarchy)
        , blocks(blocks)
        , pieces(blocks.size())
      {
        find_globs(level);
      }

      std::unique_ptr<Stage<Number>>
      run(const double tolerance)
      {
        decide<Number>(
          &Glob::z,
          [&](Glob &glob) { return sum_of_blocks(glob); },
          [&](Glob &glob, Matrix<Number> block) {
            Matrix<Number> z = scaling_bases(context, block);
            if (z.size() == 0)
              glob.unscaled_block = std::move(block);
            return z;
          });
        for_blocks([&](const Index j, Squares &squares) { scale(j, squares); });
        decide<Real>(
          &Glob::v,
          [&](Glob &glob) { return sum_of_grams(glob); },
          [&](const Glob &glob, const Matrix<Real> &gram) {
            return gram.size() > 0 ?
                     compressing_basis(gram, signs_of(glob), tolerance) :
                     Matrix<Real>();
          });

        stage->globs.resize(globs.size());
        stage->couplings.resize(blocks.size());
        parallel_for(globs.size(), [&](const Index g) {
          keep_basis(globs[g], stage->globs[g]);
        });
        for_blocks(
          [&](const Index j, Squares &squares) { rotate(j, squares); });
        for (const auto &basis : stage->globs)
          {
            stage->bytes += basis.vectors[0].bytes() + basis.vectors[1].bytes();
            for (Index i = basis.n_kept; i < basis.slots.size(); ++i)
              if (const Index slot = basis.slots[i];
                  slot >= hierarchy.first_shared)
                stage->shared.emplace_back(
                  slot,
                  hierarchy.shared_unknowns[slot - hierarchy.first_shared]);
          }
        for (const auto &coupling : stage->couplings)
          stage->bytes +=
            coupling.numbers[0].bytes() + coupling.numbers[1].bytes();
        return std::move(stage);
      }

    private:
      /** A glob's rows in one block. */
      struct Piece
      {
        Index        glob;
        Index        first;
        Matrix<Real> gram = {};
      };

      struct Glob
      {
        Index size      = 0;
        bool  is_leader = true;
        /** Blocks, and the glob's piece in each. */
        std::vector<std::pair<Index, Index>> members;
        /** As scaling_bases() and compressing_basis() give them. */
        Matrix<Number> z;
        Matrix<Real>   v;
        Matrix<Number> unscaled_block;
      };

      /** Room for a block's S and Sᵀ in full, and for products with them. */
      using Squares = std::array<WorkArray<Number>, 4>;

      static View<Number>
      shaped(WorkArray<Number> &array, const Index rows, const Index columns)
      {
        // An odd number of cache lines keeps a row's entries from evicting each
        // other.
        const std::size_t stride =
          padded(rows, 128 / sizeof(Number)) + 64 / sizeof(Number);
        return {array.reserve(stride * columns), rows, columns, stride};
      }

      void
      find_globs(const Hierarchy::Level &level)
      {
        std::unordered_map<GlobalIndex, Index> number_of;
        ByRank<GlobalIndex>                    keys_for_leaders;
        for (Index j = 0; j < blocks.size(); ++j)
          for (Index i = 0, end = 0; i < blocks[j].size(); i = end)
            {
              const std::vector<Index> &slots = blocks[j].slots;
              const GlobalIndex         key   = level.keys[slots[i]];
              while (end < slots.size() && level.keys[slots[end]] == key)
                ++end;
              const auto [entry, is_new] = number_of.emplace(key, globs.size());
              if (is_new)
                globs.emplace_back().size = end - i;
              globs[entry->second].members.emplace_back(j, pieces[j].size());
              pieces[j].push_back({entry->second, i});
              if (is_new && slots[i] >= hierarchy.first_shared)
                {
                  const int leader = context.layout.owner(
                    hierarchy
                      .shared_unknowns[slots[i] - hierarchy.first_shared]);
                  globs.back().is_leader = leader == comm.rank();
                  keys_for_leaders[leader].push_back(key);
                  shared_globs.push_back({key, {}, leader});
                  shared_numbers.push_back(entry->second);
                }
            }
        for (const auto &[rank, keys] :
             comm.exchange(std::move(keys_for_leaders)))
          for (const GlobalIndex key : keys)
            shared_globs[position_in(shared_numbers, number_of.at(key))]
              .ranks.push_back(rank);
      }

      /** Set each glob's @p result to f(the sum of @p term over its ranks). */
      template <typename T, typename Term, typename Function>
      void
      decide(Matrix<T> Glob::*const result, const Term &term, const Function &f)
      {
        std::vector<Matrix<T>> shared(shared_globs.size());
        parallel_for(shared.size(), [&](const Index s) {
          shared[s] = term(globs[shared_numbers[s]]);
        });
        sum_on_leaders(comm, shared_globs, shared);
        parallel_for(globs.size(), [&](const Index g) {
          const FlushSubnormals fast_underflow;
          const Index           s = position_in(shared_numbers, g);
          if (s == shared.size() || shared_numbers[s] != g)
            globs[g].*result = f(globs[g], term(globs[g]));
          else if (globs[g].is_leader)
            shared[s] = f(globs[g], std::move(shared[s]));
        });
        copy_from_leaders(comm, shared_globs, shared);
        for (Index s = 0; s < shared.size(); ++s)
          globs[shared_numbers[s]].*result = std::move(shared[s]);
      }

      template <typename Function>
      void
      for_blocks(const Function &f)
      {
        // With the largest first, the threads end together.
        std::vector<Index> order(blocks.size());
        std::iota(order.begin(), order.end(), 0);
        std::sort(
          order.begin(), order.end(), [&](const Index a, const Index b) {
            return blocks[a].size() > blocks[b].size();
          });
        parallel_for(order.size(), [&](const Index k) {
          const FlushSubnormals fast_underflow;
          f(order[k], scratch.get());
        });
      }

      Matrix<Number>
      sum_of_blocks(const Glob &glob) const
      {
        Matrix<Number> sum(glob.size, glob.size);
        for (const auto &[j, piece] : glob.members)
          for (Index side = 0; side < context.n_sides(); ++side)
            for (Index k = 0, first = pieces[j][piece].first; k < glob.size;
                 ++k)
              {
                const Number *const column =
                  blocks[j].column(side, first + k) + first;
                for (Index i = k + side; i < glob.size; ++i)
                  (side == 0 ? sum(i, k) : sum(k, i)) += column[i];
              }
        return sum;
      }

      Matrix<Real>
      sum_of_grams(const Glob &glob)
      {
        Matrix<Real> sum;
        for (const auto &[j, piece] : glob.members)
          if (Matrix<Real> gram = std::exchange(pieces[j][piece].gram, {});
              sum.size() == 0)
            sum = std::move(gram);
          else
            for (std::size_t e = 0; e < gram.size(); ++e)
              sum(e) += gram(e);
        return sum;
      }

      static std::vector<Real>
      signs_of(const Glob &glob)
      {
        std::vector<Real> signs(glob.size);
        for (Index i = 0; glob.z.size() > 0 && i < glob.size; ++i)
          signs[i] = glob.v.size() > 0 ?
                       glob.v(i, glob.size) :
                       std::real(glob.z(i, glob.z.cols() - 1));
        return signs;
      }

      /** S and Sᵀ of a block, below the globs' own blocks, which are zero. */
      std::array<View<Number>, 2>
      unpack(const Index j, Squares &squares) const
      {
        const Index                 n = blocks[j].size();
        std::array<View<Number>, 2> full;
        for (Index side = 0; side < context.n_sides(); ++side)
          {
            full[side] = shaped(squares[side], n, n);
            for (const Piece &piece : pieces[j])
              for (Index k = piece.first, end = k + globs[piece.glob].size;
                   k < end;
                   ++k)
                {
                  std::fill(full[side].column(k) + piece.first,
                            full[side].column(k) + end,
                            Number());
                  std::copy(blocks[j].column(side, k) + end,
                            blocks[j].column(side, k) + n,
                            full[side].column(k) + end);
                }
          }
        return full;
      }

      /** Call f(side, piece, the panel below the piece, its mirror image). */
      template <typename Function>
      void
      for_panels(const Index                        j,
                 const std::array<View<Number>, 2> &full,
                 const Function                    &f) const
      {
        for (Index side = 0; side < context.n_sides(); ++side)
          for (const Piece &piece : pieces[j])
            {
              const Index p   = globs[piece.glob].size;
              const Index end = piece.first + p;
              const Index n   = full[side].rows - end;
              f(side,
                piece,
                full[side].block(end, n, piece.first, p),
                full[context.other(side)].block(piece.first, p, end, n));
            }
      }

      /** Multiply a glob's columns on one side by their basis. */
      void
      scale_columns(const View<Number> panel,
                    const Glob        &glob,
                    const Index        side,
                    Squares           &squares) const
      {
        if (glob.z.size() == 0)
          return;
        const Index              p = glob.size;
        const View<const Number> h =
          glob.z.view().column_range(context.other(side) * (p + 1), p + 1);
        const auto source = [&](const Index k) {
          return static_cast<Index>(std::real(h(k, p)));
        };
        // Few columns are out of order, or have an entry below the diagonal.
        const auto is_needed = [&](const Index k) {
          return source(k) != k || (k > 0 && h(k, k - 1) != Number());
        };
        const View<Number> before = shaped(squares[2], panel.rows, p);
        for (Index k = 0; k < p; ++k)
          if (is_needed(k))
            std::copy_n(panel.column(source(k)), panel.rows, before.column(k));
        for (Index k = 0; k < p; ++k)
          if (source(k) != k)
            std::copy_n(before.column(k), panel.rows, panel.column(k));
        multiply_by_triangle(panel, h.column_range(0, p));
        for (Index k = 1; k < p; ++k)
          if (h(k, k - 1) != Number())
            multiply<Number>(panel.column_range(k - 1, 1),
                             Op::plain,
                             before.column_range(k, 1),
                             Op::plain,
                             h.block(k, 1, k - 1, 1),
                             Store::add);
      }

      /** S = Z₀ᵀ S Z₁, and the Gram matrices of its couplings. */
      void
      scale(const Index j, Squares &squares)
      {
        const std::array<View<Number>, 2> full = unpack(j, squares);
        for_panels(j,
                   full,
                   [&](const Index  side,
                       const Piece &piece,
                       const auto   below,
                       const auto   mirror) {
                     scale_columns(below, globs[piece.glob], side, squares);
                     copy_transposed(mirror, below);
                   });
        for (Index side = 0; side < context.n_sides(); ++side)
          for (const Piece &piece : pieces[j])
            scale_columns(
              full[side].block(
                0, piece.first, piece.first, globs[piece.glob].size),
              globs[piece.glob],
              side,
              squares);
        for_panels(j,
                   full,
                   [&](const Index  side,
                       const Piece &piece,
                       const auto   below,
                       const auto   mirror) {
                     copy_transposed(below, mirror);
                     for (Index k = 0; k < below.cols; ++k)
                       std::copy_n(below.column(k),
                                   below.rows,
                                   blocks[j].column(side, piece.first + k) +
                                     piece.first + below.cols);
                   });

        for (Piece &piece : pieces[j])
          if (const Index p = globs[piece.glob].size;
              p >= smallest_compressed_glob && globs[piece.glob].z.size() > 0)
            {
              piece.gram.reinit(p, p);
              for (Index side = 0; side < context.n_sides(); ++side)
                for (const Interval rows :
                     {Interval{0, piece.first},
                      Interval{piece.first + p, full[side].rows}})
                  add_gram_matrix(piece.gram.view(),
                                  as_real(full[side].block(
                                    rows.first, rows.size(), piece.first, p)));
              for (std::size_t e = 0;
                   !context.symmetric && e < piece.gram.size();
                   ++e)
                piece.gram(e) /= 2;
            }
      }

      /** dst = src times the @p columns of a glob's V. */
      static void
      times_basis(const View<Number> dst,
                  const View<Number> src,
                  const Glob        &glob,
                  const Interval     columns)
      {
        if (glob.v.size() > 0)
          multiply<Real>(
            as_real(dst),
            Op::plain,
            as_real(src),
            Op::plain,
            glob.v.view().column_range(columns.first, columns.size()));
        else
          copy(dst, src);
      }

      void
      keep_basis(const Glob                                  &glob,
                 typename CompressedStage<Number>::GlobBasis &basis) const
      {
        const auto [j, piece] = glob.members[0];
        const Index p         = glob.size;
        const auto  first = blocks[j].slots.begin() + pieces[j][piece].first;
        basis.slots.assign(first, first + p);
        basis.n_kept =
          glob.v.size() == 0 ?
            p :
            static_cast<Index>(
              std::count(glob.v.column(p + 1), glob.v.column(p + 2), Real(1)));
        basis.signs = glob.is_leader ? signs_of(glob) : std::vector<Real>(p);
        for (Index side = 0; glob.z.size() > 0 && side < context.n_sides();
             ++side)
          {
            const View<const Number> h =
              glob.z.view().column_range(side * (p + 1), p + 1);
            Matrix<Number> z(p, p);
            for (Index k = 0; k < p; ++k)
              for (Index i = 0; i < std::min(k + 2, p); ++i)
                z(static_cast<Index>(std::real(h(i, p))), k) = h(i, k);
            basis.vectors[side].resize(p, p);
            times_basis(basis.vectors[side].view(), z.view(), glob, {0, p});
          }
      }

      /** Replace a block by Vᵀ S V on the kept unknowns, and keep their
       * couplings to the others. */
      void
      rotate(const Index j, Squares &squares)
      {
        const std::array<View<Number>, 2> full = unpack(j, squares);
        for_panels(
          j,
          full,
          [&](Index, const Piece &, const auto below, const auto mirror) {
            copy_transposed(mirror, below);
          });
        auto &coupling = stage->couplings[j];
        for (const Piece &piece : pieces[j])
          for (Index i = 0; i < globs[piece.glob].size; ++i)
            (i < stage->globs[piece.glob].n_kept ? coupling.kept :
                                                   coupling.dropped)
              .push_back(blocks[j].slots[piece.first + i]);
        const Index n = blocks[j].size();
        const Index r = (blocks[j] = {coupling.kept, context}).size();

        for (Index side = 0; side < context.n_sides(); ++side)
          {
            // The kept rows of this side are the kept columns of the other.
            const View<Number> rows = shaped(squares[3], r, n);
            Index              at   = 0;
            for (const Piece &piece : pieces[j])
              {
                const Glob        &glob = globs[piece.glob];
                const View<Number> columns =
                  shaped(squares[2], n, stage->globs[piece.glob].n_kept);
                times_basis(columns,
                            full[context.other(side)].column_range(piece.first,
                                                                   glob.size),
                            glob,
                            {0, columns.cols});
                copy_transposed(
                  rows.row_range(std::exchange(at, at + columns.cols),
                                 columns.cols),
                  columns);
              }
            coupling.numbers[side].reserve(std::size_t(r) * (n - r));
            at = 0;
            for (const Piece &piece : pieces[j])
              at += finish_columns(
                j,
                side,
                piece,
                rows.column_range(piece.first, globs[piece.glob].size),
                at,
                squares);
          }
      }

      /** Returns the number of the piece's kept columns, which start @p at that
       * of the block. */
      Index
      finish_columns(const Index        j,
                     const Index        side,
                     const Piece       &piece,
                     const View<Number> rows,
                     const Index        at,
                     Squares           &squares)
      {
        const Glob             &glob   = globs[piece.glob];
        const Index             n_kept = stage->globs[piece.glob].n_kept;
        const std::vector<Real> signs  = signs_of(glob);
        const View<Number>      dropped =
          stage->couplings[j].matrix(side).column_range(piece.first - at,
                                                        glob.size - n_kept);
        times_basis(dropped, rows, glob, {n_kept, glob.size});
        for (Index k = 0; k < dropped.cols; ++k)
          if (signs[n_kept + k] < 0)
            transform(dropped.column_range(k, 1),
                      dropped.column_range(k, 1),
                      std::negate<>());

        const View<Number> kept = shaped(squares[2], rows.rows - at, n_kept);
        times_basis(kept, rows.row_range(at, kept.rows), glob, {0, n_kept});
        const bool has_own_block = glob.is_leader && glob.members[0].first == j;
        for (Index k = 0; k < n_kept; ++k)
          {
            if (has_own_block)
              kept(k, k) = signs[k];
            for (Index i = k; has_own_block && glob.z.size() == 0 && i < n_kept;
                 ++i)
              kept(i, k) = side == 0 ? glob.unscaled_block(i, k) :
                                       glob.unscaled_block(k, i);
            std::copy(kept.column(k) + k,
                      kept.column(k) + kept.rows,
                      blocks[j].column(side, at + k) + at + k);
          }
        return n_kept;
      }

      const CompressionContext<Number> &context;
      const Communicator               &comm;
      const Hierarchy                  &hierarchy;
      std::vector<SchurBlock<Number>>  &blocks;
      std::vector<std::vector<Piece>>   pieces;
      std::vector<Glob>                 globs;
      /** The globs that other ranks have too, and their places among all. */
      std::vector<SharedGlob>                  shared_globs;
      std::vector<Index>                       shared_numbers;
      PerThread<Squares>                       scratch;
      std::unique_ptr<CompressedStage<Number>> stage =
        std::make_unique<CompressedStage<Number>>(context);
    };
  } // namespace

  template <typename Number>
  std::unique_ptr<Stage<Number>>
  compress_faces(const CompressionContext<Number> &context,
                 const Hierarchy                  &hierarchy,
                 const Hierarchy::Level           &level,
                 const double                      tolerance,
                 std::vector<SchurBlock<Number>>  &blocks)
  {
    return FaceCompression<Number>(context, hierarchy, level, blocks)
      .run(tolerance);
  }

  template std::unique_ptr<Stage<float>>
  compress_faces(const CompressionContext<float> &,
                 const Hierarchy &,
                 const Hierarchy::Level &,
                 double,
                 std::vector<SchurBlock<float>> &);
  template std::unique_ptr<Stage<double>>
  compress_faces(const CompressionContext<double> &,
                 const Hierarchy &,
                 const Hierarchy::Level &,
                 double,
                 std::vector<SchurBlock<double>> &);
  template std::unique_ptr<Stage<SingleComplex>>
  compress_faces(const CompressionContext<SingleComplex> &,
                 const Hierarchy &,
                 const Hierarchy::Level &,
                 double,
                 std::vector<SchurBlock<SingleComplex>> &);
  template std::unique_ptr<Stage<Complex>>
  compress_faces(const CompressionContext<Complex> &,
                 const Hierarchy &,
                 const Hierarchy::Level &,
                 double,
                 std::vector<SchurBlock<Complex>> &);
} // namespace gosm::internal
