#ifndef GOSM_COMPRESSION_SCHUR_BLOCK_H
#define GOSM_COMPRESSION_SCHUR_BLOCK_H

#include <compression/hierarchy.h>
#include <direct/dense_front.h>
#include <direct/work_array.h>

namespace gosm::internal
{
  /** What the parts of a compressed factorisation have in common. */
  template <typename Number>
  struct CompressionContext
  {
    Index
    n_sides() const
    {
      return symmetric ? 1 : 2;
    }

    /** The side that holds the transpose of a @p side. */
    Index
    other(const Index side) const
    {
      return n_sides() - 1 - side;
    }

    const Layout               &layout;
    const DenseKernels<Number> &kernels;
    bool                        symmetric;
    const char                 *name;
  };

  /**
   * A subdomain's dense share S of the matrix that is left. Side 0 is the lower
   * triangle of S, and side 1 that of Sᵀ, whose diagonal is not used.
   */
  template <typename Number>
  struct SchurBlock
  {
    SchurBlock() = default;

    /** The entries are unspecified. */
    SchurBlock(std::vector<Index>                its_slots,
               const CompressionContext<Number> &context)
      : slots(std::move(its_slots))
      , triangle(size(), context.kernels.lanes)
      , side_offset(context.symmetric ? 0 : triangle.n_entries())
    {
      numbers.reserve(n_entries());
    }

    Index
    size() const
    {
      return static_cast<Index>(slots.size());
    }

    std::size_t
    n_entries() const
    {
      return side_offset + triangle.n_entries();
    }

    /** Indexed by rows, which are valid from the diagonal on. */
    Number *
    column(const Index side, const Index k) const
    {
      return numbers.data() + side * side_offset + triangle.origin(k);
    }

    Number &
    operator()(const Index i, const Index k) const
    {
      return i >= k ? column(0, k)[i] : column(1, i)[k];
    }

    /** Ascending. */
    std::vector<Index> slots;
    TriangleLayout     triangle{0, 1};
    std::size_t        side_offset = 0;
    WorkArray<Number>  numbers;
  };

  /** Right-hand sides, with those of one slot side by side. */
  template <typename Number>
  struct SlotRows
  {
    Number *
    operator[](const std::size_t slot) const
    {
      return data + slot * width;
    }

    void
    gather(Number *target, const std::vector<Index> &slots) const
    {
      for (const Index slot : slots)
        for (Index c = 0; c < width; ++c)
          *target++ = (*this)[slot][c];
    }

    void
    scatter(const Number *source, const std::vector<Index> &slots) const
    {
      for (const Index slot : slots)
        for (Index c = 0; c < width; ++c)
          (*this)[slot][c] = *source++;
    }

    void
    scatter_add(const Number *source, const std::vector<Index> &slots) const
    {
      for (const Index slot : slots)
        for (Index c = 0; c < width; ++c)
          (*this)[slot][c] += *source++;
    }

    Number *data;
    Index   width;
  };

  /**
   * One factor G of the product G₁ G₂ ... Hᵀ₂ Hᵀ₁ that stands for the matrix.
   * Side 0 is G, and side 1 is H with the pivots. Slots that ranks share hold
   * summands on the way forward, and whole values on the way back. Collective.
   */
  template <typename Number>
  class Stage
  {
  public:
    Stage()              = default;
    Stage(const Stage &) = delete;
    Stage &
    operator=(const Stage &) = delete;
    virtual ~Stage()         = default;

    virtual void
    forward(SlotRows<Number> x, Index side) const = 0;

    virtual void
    backward(SlotRows<Number> x, Index side) const = 0;

    std::size_t bytes = 0;
  };
} // namespace gosm::internal

#endif
