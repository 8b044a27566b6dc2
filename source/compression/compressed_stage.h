#ifndef GOSM_COMPRESSION_COMPRESSED_STAGE_H
#define GOSM_COMPRESSION_COMPRESSED_STAGE_H

#include <base/blas.h>
#include <base/subnormals.h>
#include <compression/schur_block.h>

namespace gosm::internal
{
  /** What compressing the globs of one level leaves for the solves. */
  template <typename Number>
  class CompressedStage final : public Stage<Number>
  {
  public:
    struct GlobBasis
    {
      /** The new basis takes them in order: first those kept. */
      std::vector<Index> slots;
      Index              n_kept = 0;
      /** Z V for each side; empty if the glob stays as it is. */
      std::array<Matrix<Number>, 2> vectors;
      /** The pivots J; zero unless this rank leads the glob. */
      std::vector<RealPart<Number>> signs;
    };

    /** A subdomain's share of A_sf J, and of its counterpart in Aᵀ. */
    struct Coupling
    {
      View<Number>
      matrix(const Index side) const
      {
        const auto n = static_cast<Index>(kept.size());
        return {numbers[side].data(), n, static_cast<Index>(dropped.size()), n};
      }

      std::vector<Index>               kept;
      std::vector<Index>               dropped;
      std::array<WorkArray<Number>, 2> numbers;
    };

    explicit CompressedStage(const CompressionContext<Number> &context)
      : context(context)
    {}

    void
    forward(const SlotRows<Number> x, const Index side) const override
    {
      change_basis(x, side, Op::transposed);
      sum_over_ranks(x);
      subtract_couplings(x, side, Op::plain);
    }

    void
    backward(const SlotRows<Number> x, const Index side) const override
    {
      for (const GlobBasis &glob : globs)
        for (Index i = glob.n_kept; i < glob.slots.size(); ++i)
          for (Index c = 0; c < x.width; ++c)
            x[glob.slots[i]][c] *= glob.signs[i];
      subtract_couplings(x, side, Op::transposed);
      sum_over_ranks(x);
      change_basis(x, side, Op::plain);
    }

    std::vector<GlobBasis> globs;
    std::vector<Coupling>  couplings;
    /** The dropped slots that other ranks have too, with their unknowns. */
    std::vector<std::pair<Index, Index>> shared;

  private:
    /** op(a) times the rows of @p x in the given @p slots. */
    static std::vector<Number>
    times_rows(const Op                  op,
               const View<const Number>  a,
               const SlotRows<Number>    x,
               const std::vector<Index> &slots,
               const Store               store)
    {
      const FlushSubnormals fast_underflow;
      const Index           w = x.width;
      const Index           m = op == Op::plain ? a.rows : a.cols;
      const auto            n = static_cast<Index>(slots.size());
      std::vector<Number>   source(std::size_t(n) * w);
      std::vector<Number>   result(std::size_t(m) * w);
      x.gather(source.data(), slots);
      if (w == 1)
        multiply<Number>({result.data(), m, 1, m},
                         op,
                         a,
                         Op::plain,
                         {source.data(), n, 1, n},
                         store);
      else
        multiply<Number>({result.data(), w, m, w},
                         Op::plain,
                         {source.data(), w, n, w},
                         op == Op::plain ? Op::transposed : Op::plain,
                         a,
                         store);
      return result;
    }

    void
    change_basis(const SlotRows<Number> x, const Index side, const Op op) const
    {
      parallel_ranges(
        globs.size(),
        globs.size() / 64 + 1,
        [&](const Index first, const Index last) {
          for (Index g = first; g < last; ++g)
            if (const Matrix<Number> &basis =
                  globs[g].vectors[context.symmetric ? 0 : side];
                basis.size() > 0)
              x.scatter(
                times_rows(op, basis.view(), x, globs[g].slots, Store::add)
                  .data(),
                globs[g].slots);
        });
    }

    void
    subtract_couplings(const SlotRows<Number> x,
                       const Index            side,
                       const Op               op) const
    {
      std::vector<std::vector<Number>> terms(couplings.size());
      parallel_for(couplings.size(), [&](const Index j) {
        const Coupling &c = couplings[j];
        terms[j]          = times_rows(op,
                              c.matrix(context.symmetric ? 0 : side),
                              x,
                              op == Op::plain ? c.dropped : c.kept,
                              Store::subtract);
      });
      for (Index j = 0; j < couplings.size(); ++j)
        x.scatter_add(terms[j].data(),
                      op == Op::plain ? couplings[j].kept :
                                        couplings[j].dropped);
    }

    void
    sum_over_ranks(const SlotRows<Number> x) const
    {
      if (context.layout.communicator().size() == 1)
        return;
      Matrix<Wide<Number>> sums(context.layout.n_local(), x.width);
      for (const auto &[slot, unknown] : shared)
        for (Index c = 0; c < x.width; ++c)
          sums(unknown, c) = x[slot][c];
      context.layout.accumulate(sums);
      for (const auto &[slot, unknown] : shared)
        for (Index c = 0; c < x.width; ++c)
          x[slot][c] = Number(sums(unknown, c));
    }

    const CompressionContext<Number> context;
  };
} // namespace gosm::internal

#endif
