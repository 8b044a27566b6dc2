#ifndef GOSM_INTERFACE_BLOCK_EXCHANGE_H
#define GOSM_INTERFACE_BLOCK_EXCHANGE_H

#include <base/matrix.h>
#include <parallel/communicator.h>

#include <array>
#include <mutex>

namespace gosm::internal
{
  using BlockKey = std::array<GlobalIndex, 2>;
  /** The rank at the other end, and a key on which both ends agree. */
  using BlockAddress = std::pair<int, BlockKey>;

  /**
   * Carries dense blocks of any shape between ranks. Those that stay on their
   * rank are not copied. Threads may post and take at once.
   */
  template <typename Number>
  class BlockExchange
  {
  public:
    void
    post(const BlockAddress &to, Matrix<Number> block)
    {
      const std::lock_guard<std::mutex> lock(mutex);
      posted[to] = std::move(block);
    }

    /** Send all that has been posted since the last call. Collective. */
    void
    deliver(const Communicator &comm)
    {
      ByRank<Label>  labels;
      ByRank<Number> values;
      arrived.clear();
      for (auto &[to, block] : std::exchange(posted, {}))
        if (const auto &[rank, key] = to; rank == comm.rank())
          arrived[to] = std::move(block);
        else
          {
            labels[rank].push_back({key, block.rows(), block.cols()});
            values[rank].insert(
              values[rank].end(), block.column(0), block.column(block.cols()));
            block = {};
          }
      values = comm.exchange(std::move(values));
      for (const auto &[rank, list] : comm.exchange(std::move(labels)))
        {
          const std::vector<Number> message = std::move(values[rank]);
          const Number             *next    = message.data();
          for (const auto &[key, rows, cols] : list)
            {
              arrived[{rank, key}] =
                Matrix<Number>(View<const Number>{next, rows, cols, rows});
              next += std::size_t(rows) * cols;
            }
        }
    }

    /** Hand out a block of the last delivery, once. */
    Matrix<Number>
    take(const BlockAddress &from)
    {
      return std::exchange(arrived.at(from), {});
    }

  private:
    struct Label
    {
      BlockKey key;
      Index    rows;
      Index    cols;
    };

    std::mutex                             mutex;
    std::map<BlockAddress, Matrix<Number>> posted;
    std::map<BlockAddress, Matrix<Number>> arrived;
  };

  /** A glob that some ranks share. All of them describe it alike. */
  struct SharedGlob
  {
    GlobalIndex key = 0;
    /** Ascending. The leader is among them. */
    std::vector<int> ranks;
    int              leader = 0;
  };

  /**
   * Sum the @p blocks of each of the @p globs on its leader, in the order of
   * the ranks, and empty them elsewhere. Empty ones count as zero. Collective.
   */
  template <typename Number>
  void
  sum_on_leaders(const Communicator            &comm,
                 const std::vector<SharedGlob> &globs,
                 std::vector<Matrix<Number>>   &blocks)
  {
    BlockExchange<Number> exchange;
    for (Index g = 0; g < globs.size(); ++g)
      exchange.post({globs[g].leader, {{globs[g].key, 0}}},
                    std::exchange(blocks[g], {}));
    exchange.deliver(comm);
    for (Index g = 0; g < globs.size(); ++g)
      if (globs[g].leader == comm.rank())
        for (const int rank : globs[g].ranks)
          {
            Matrix<Number> term = exchange.take({rank, {{globs[g].key, 0}}});
            if (blocks[g].size() == 0)
              blocks[g] = std::move(term);
            else
              for (std::size_t e = 0; e < term.size(); ++e)
                blocks[g](e) += term(e);
          }
  }

  /** Replace the @p blocks of the @p globs by their leaders'. Collective. */
  template <typename Number>
  void
  copy_from_leaders(const Communicator            &comm,
                    const std::vector<SharedGlob> &globs,
                    std::vector<Matrix<Number>>   &blocks)
  {
    BlockExchange<Number> exchange;
    for (Index g = 0; g < globs.size(); ++g)
      for (const int rank : globs[g].ranks)
        if (globs[g].leader == comm.rank() && rank != comm.rank())
          exchange.post({rank, {{globs[g].key, 0}}}, blocks[g]);
    exchange.deliver(comm);
    for (Index g = 0; g < globs.size(); ++g)
      if (globs[g].leader != comm.rank())
        blocks[g] = exchange.take({globs[g].leader, {{globs[g].key, 0}}});
  }
} // namespace gosm::internal

#endif
