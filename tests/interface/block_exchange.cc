// Subdomains find their faces, and dense blocks travel between ranks unchanged.

#include <interface/globs.h>
#include <support/verdicts.h>

using namespace tests;
using namespace gosm::internal;

namespace
{
  /** Its shape and its entries tell the @p seed. Some are empty. */
  template <typename Number>
  Matrix<Number>
  block_of(const GlobalIndex seed)
  {
    Matrix<Number> block(seed % 4, 1 + seed % 3);
    for (std::size_t e = 0; e < block.size(); ++e)
      block(e) = std::sqrt(Number(100 * seed + e));
    return block;
  }

  template <typename Number>
  bool
  are_equal(const Matrix<Number> &a, const Matrix<Number> &b)
  {
    return a.rows() == b.rows() && a.cols() == b.cols() &&
           std::equal(a.column(0), a.column(a.cols()), b.column(0));
  }

  /** One for each set of ranks, which every rank lists in another order. */
  std::vector<SharedGlob>
  globs_of(const Communicator &comm)
  {
    std::vector<SharedGlob> globs;
    for (GlobalIndex set = 1; set < (1U << comm.size()); ++set)
      if ((set >> comm.rank()) % 2 == 1)
        {
          SharedGlob &glob = globs.emplace_back();
          glob.key         = set;
          for (int rank = 0; rank < comm.size(); ++rank)
            if ((set >> rank) % 2 == 1)
              glob.ranks.push_back(rank);
          glob.leader = glob.ranks[(set + 1) % glob.ranks.size()];
        }
    std::rotate(globs.begin(), globs.begin() + comm.rank(), globs.end());
    return globs;
  }

  template <typename Number>
  void
  shared_globs()
  {
    const Communicator            comm(MPI_COMM_WORLD);
    const std::vector<SharedGlob> globs = globs_of(comm);

    // Rounding leaves the last of three terms only if it is added last.
    const auto term = [](const SharedGlob &glob, const int rank) {
      Matrix<Number> block(2, 3);
      block(1, 0) = Number(rank == 0 ? 1e30F : rank == 1 ? -1e30F : 1.F);
      block(0, 2) = Number(glob.key + 10 * rank);
      return glob.key == 3 && rank == 0 ? Matrix<Number>() : block;
    };
    std::vector<Matrix<Number>> blocks(globs.size());
    for (Index g = 0; g < globs.size(); ++g)
      blocks[g] = term(globs[g], comm.rank());
    sum_on_leaders(comm, globs, blocks);
    bool is_right = true;
    for (Index g = 0; g < globs.size(); ++g)
      {
        Matrix<Number> sum(2, 3);
        for (const int rank : globs[g].ranks)
          for (std::size_t e = 0; e < term(globs[g], rank).size(); ++e)
            sum(e) += term(globs[g], rank)(e);
        const bool leads = globs[g].leader == comm.rank();
        is_right &= are_equal(blocks[g], leads ? sum : Matrix<Number>());
        blocks[g] = block_of<Number>(globs[g].key + (leads ? 0 : 1));
      }
    check("the leaders alone have the sums, in the order of the ranks",
          is_right);

    copy_from_leaders(comm, globs, blocks);
    is_right = true;
    for (Index g = 0; g < globs.size(); ++g)
      is_right &= are_equal(blocks[g], block_of<Number>(globs[g].key));
    check("all have their leaders' blocks", is_right);
  }

  /**
   * Two subdomains a rank, in a ring. Entry 0 is their hub, and entry 1 + s
   * lies between the subdomains s - 1 and s. Rank 0 owns all entries.
   */
  void
  ring()
  {
    const Communicator       comm(MPI_COMM_WORLD);
    const auto               n     = static_cast<Index>(2 * comm.size());
    const auto               first = static_cast<Index>(2 * comm.rank());
    std::vector<GlobalIndex> ghosts(comm.rank() == 0 ? 0 : n + 1);
    std::iota(ghosts.begin(), ghosts.end(), 0);
    const Layout  layout(comm, comm.offsets(n + 1 - ghosts.size()), ghosts);
    Ragged<Index> entries;
    for (Index s = first; s < first + 2; ++s)
      {
        entries.items.insert(entries.items.end(), {1 + s, 1 + (s + 1) % n, 0});
        entries.close_list();
      }

    const std::vector<std::vector<Interface>> interfaces =
      find_interfaces(layout, entries, first);
    BlockExchange<double> exchange;
    bool                  is_right = true;
    for (Index j = 0; j < 2; ++j)
      for (Index k = 0; k < n; ++k)
        {
          const Interface   &interface = interfaces.at(j).at(k);
          std::vector<Index> face;
          if ((k + 1) % n == first + j)
            face.push_back(0);
          if (k == (first + j + 1) % n)
            face.push_back(1);
          is_right &=
            interface.neighbor == k && interface.face == face &&
            interface.traces.front() == 2 &&
            interface.traces.size() == (k == first + j ? 3 : 1 + face.size());
          exchange.post(interface.to_neighbor(),
                        block_of<double>(n * (first + j) + k));
        }
    check("all meet at the hub, and neighbours have a face", is_right);

    exchange.deliver(comm);
    is_right = true;
    for (Index j = 0; j < 2; ++j)
      for (Index k = 0; k < n; ++k)
        is_right &= are_equal(exchange.take(interfaces[j][k].from_neighbor()),
                              block_of<double>(n * k + first + j));
    check("each side gets the block of the other", is_right);
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(argc,
                   argv,
                   {{"float", shared_globs<float>},
                    {"double", shared_globs<double>},
                    {"complex float", shared_globs<SingleComplex>},
                    {"complex double", shared_globs<Complex>},
                    {"a ring of subdomains", ring}});
}
