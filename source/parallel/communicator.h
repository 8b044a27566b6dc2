#ifndef GOSM_PARALLEL_COMMUNICATOR_H
#define GOSM_PARALLEL_COMMUNICATOR_H

#include <gosm/statistics.h>

#include <base/types.h>
#include <mpi.h>

#include <functional>
#include <map>
#include <type_traits>

namespace gosm::internal
{
  /** What one rank sends to, or has received from, each of some other ranks. */
  template <typename T>
  using ByRank = std::map<int, std::vector<T>>;

  /**
   * A private copy of an MPI communicator, on which a failure of one rank
   * becomes an exception on all.
   *
   * Work runs inside guard(). Every collective operation begins with agree(),
   * which a rank that has thrown joins from guard() with its failure. So code
   * may throw anywhere, provided that the other ranks' next communication is an
   * agree(), and that unwinding destroys nothing whose destructor communicates.
   *
   * Its operations let the solvers of other threads use MPI while they wait. On
   * one rank it makes no MPI call at all.
   */
  class Communicator
  {
  public:
    explicit Communicator(MPI_Comm parent);
    Communicator(const Communicator &) = delete;
    Communicator &
    operator=(const Communicator &) = delete;
    ~Communicator();

    MPI_Comm
    get() const
    {
      return handle;
    }

    int
    rank() const
    {
      return my_rank;
    }

    int
    size() const
    {
      return n_ranks;
    }

    int
    n_ranks_on_machine() const
    {
      return n_neighbors_in_memory;
    }

    /** Whether @p other has the same ranks in the same order. */
    bool
    has_ranks_of(MPI_Comm other) const;

    /** Run @p work; if it throws on any rank, throw on all. */
    void
    guard(const std::function<void()> &work) const;

    /**
     * Throw if another rank has failed. Call it before a library communicates,
     * with a bound on the @p bytes that the library will allocate.
     */
    void
    agree(std::size_t bytes = 0) const;

    /** agree(), unless the iteration has taken that upon itself. */
    void
    begin_collective(const std::size_t bytes = 0) const
    {
      if (!skips_agreement)
        agree(bytes);
    }

    /**
     * Throw unless @p bytes, and a margin, can be allocated. A rank so runs out
     * of memory where it can tell the others, and not amid their messages or
     * inside Trilinos, which would leak.
     */
    void
    require_room(std::size_t bytes) const;

    /** Sets a flag while it lives. */
    class ScopedFlag
    {
    public:
      explicit ScopedFlag(bool &flag)
        : flag(flag)
        , previous(std::exchange(flag, true))
      {}

      ScopedFlag(const ScopedFlag &) = delete;
      ScopedFlag &
      operator=(const ScopedFlag &) = delete;

      ~ScopedFlag()
      {
        flag = previous;
      }

    private:
      bool      &flag;
      const bool previous;
    };

    /**
     * While it lives, operations skip their own agree(), which would double the
     * reductions of an iteration. Whatever may throw must then be followed by
     * one.
     */
    struct WithoutAgreement : ScopedFlag
    {
      explicit WithoutAgreement(const Communicator &communicator)
        : ScopedFlag(communicator.skips_agreement)
      {}
    };

    template <typename T>
    void
    sum(T *values, const std::size_t count) const
    {
      reduce(values, count, MPI_SUM);
    }

    template <typename T>
    T
    sum(T value) const
    {
      reduce(&value, 1, MPI_SUM);
      return value;
    }

    template <typename T>
    T
    max(T value) const
    {
      reduce(&value, 1, MPI_MAX);
      return value;
    }

    bool
    any(const bool condition) const
    {
      return max(condition ? 1. : 0.) > 0;
    }

    bool
    is_same_everywhere(std::uint64_t value) const;

    /** 0 and the running sums of @p count: rank r's range is [r, r + 1). */
    std::vector<GlobalIndex>
    offsets(GlobalIndex count) const;

    /** Send each rank its part of @p outgoing, and return what arrives. */
    template <typename T>
    ByRank<T>
    exchange(ByRank<T> outgoing) const;

    /** All ranks' @p items, in the order of the ranks, on rank 0. */
    template <typename T>
    std::vector<T>
    gather(std::vector<T> items) const
    {
      ByRank<T> outgoing;
      outgoing[0]             = std::move(items);
      ByRank<T>      incoming = exchange(std::move(outgoing));
      std::vector<T> all      = std::move(incoming[0]);
      for (auto &[rank, received] : incoming)
        if (rank > 0)
          all.insert(all.end(), received.begin(), received.end());
      return all;
    }

    /** This rank's share of the traffic since it was last reset. */
    mutable Traffic traffic;

  private:
    template <typename T>
    void
    reduce(T *values, std::size_t count, MPI_Op operation) const;

    struct Buffer
    {
      int         rank;
      void       *data;
      std::size_t count;
    };

    void
    transfer(const std::vector<Buffer> &sends,
             const std::vector<Buffer> &receives,
             std::size_t                item_size) const;

    std::vector<std::uint64_t>
    transpose_counts(const std::vector<std::uint64_t> &counts) const;

    /** agree(), without its test for room. */
    void
    throw_if_others_failed() const;

    /** The lowest rank that has failed, or size(). */
    int
    first_failed_rank(bool has_failed) const;

    MPI_Comm     handle                = MPI_COMM_SELF;
    int          my_rank               = 0;
    int          n_ranks               = 1;
    int          n_neighbors_in_memory = 1;
    mutable bool skips_agreement       = false;
    mutable bool is_guarded            = false;
  };

  template <typename T>
  ByRank<T>
  Communicator::exchange(ByRank<T> outgoing) const
  {
    static_assert(std::is_trivially_copyable_v<T>);
    ByRank<T>                  incoming;
    std::vector<std::uint64_t> counts(n_ranks, 0);
    std::vector<Buffer>        sends;
    for (auto &[rank, items] : outgoing)
      if (rank == my_rank)
        incoming[rank] = std::move(items);
      else if (!items.empty())
        {
          counts[rank] = items.size();
          sends.push_back({rank, items.data(), items.size()});
        }

    counts = transpose_counts(counts);
    std::vector<Buffer> receives;
    for (int rank = 0; rank < n_ranks; ++rank)
      if (counts[rank] > 0)
        {
          incoming[rank].resize(counts[rank]);
          receives.push_back({rank, incoming[rank].data(), counts[rank]});
        }
    transfer(sends, receives, sizeof(T));
    return incoming;
  }
} // namespace gosm::internal

#endif
