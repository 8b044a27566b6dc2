#ifndef GOSM_DIRECT_GLOBAL_FACTORS_H
#define GOSM_DIRECT_GLOBAL_FACTORS_H

#include <base/memory.h>
#include <direct/sparse_factors.h>
#include <parallel/communicator.h>

namespace gosm::internal
{
  /**
   * The factorisation of a matrix whose entries are spread over the ranks: by
   * distributed MUMPS, or on rank 0 by another library. Everything is
   * collective, the destructor too, so the object must outlive
   * Communicator::guard().
   */
  class GlobalFactors
  {
  public:
    explicit GlobalFactors(const Communicator &communicator)
      : comm(communicator)
    {}

    /**
     * Rank r will hold rows [offsets[r], offsets[r + 1]) of the vectors. Unless
     * the @p structure has an order, it gives the @p coordinates of those rows,
     * if it has any.
     */
    void
    factorize(Triplets                        entries,
              Structure                       structure,
              std::vector<Coordinates>        coordinates,
              const std::vector<GlobalIndex> &offsets,
              const LocalSolverOptions       &options,
              const MemoryBudget             &budget,
              const char                     *name);

    void
    clear()
    {
      comm.agree();
      factors.reset();
      of_transpose.reset();
      of_exchange.reset();
    }

    /** Not collective. */
    void
    swap(GlobalFactors &other) noexcept
    {
      std::swap(starts, other.starts);
      std::swap(counts, other.counts);
      std::swap(factors, other.factors);
      std::swap(arithmetic, other.arithmetic);
      std::swap(is_gathered, other.is_gathered);
    }

    /** Room for the transposed problem's matrix. Not collective. */
    GlobalFactors &
    for_transpose()
    {
      return room_in(of_transpose);
    }

    /** Room for the exchange's, which outlasts factorize(). Not collective. */
    GlobalFactors &
    for_exchange()
    {
      return room_in(of_exchange);
    }

    /** Let solve() change between A⁻¹ and A⁻ᵀ. Not collective. */
    void
    transpose()
    {
      if (factors)
        factors->is_transposed = !factors->is_transposed;
    }

    /** Not collective. */
    void
    set_transposed(const bool is_transposed)
    {
      if (factors)
        factors->is_transposed = is_transposed;
    }

    Precision
    precision() const
    {
      return arithmetic;
    }

    /** Replace this rank's rows of the right-hand sides by the solutions'. */
    void
    solve(View<Complex> vectors);

    std::size_t
    bytes() const
    {
      return factors ? factors->bytes() : 0;
    }

    unsigned int
    n_retries() const
    {
      return factors ? factors->n_retries : 0;
    }

  private:
    GlobalFactors &
    room_in(std::unique_ptr<GlobalFactors> &place) const
    {
      if (!place)
        place = std::make_unique<GlobalFactors>(comm);
      return *place;
    }

    const Communicator            &comm;
    std::vector<int>               starts;
    std::vector<int>               counts;
    std::unique_ptr<SparseFactors> factors;
    std::unique_ptr<GlobalFactors> of_transpose;
    std::unique_ptr<GlobalFactors> of_exchange;
    Precision                      arithmetic  = Precision::automatic;
    bool                           is_gathered = false;
    Vectors                        own_rows;
    Vectors                        all_rows;
    Vectors                        whole;
  };
} // namespace gosm::internal

#endif
