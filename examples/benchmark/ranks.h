#ifndef GOSM_BENCHMARK_RANKS_H
#define GOSM_BENCHMARK_RANKS_H

#include <mpi.h>

#include <numeric>
#include <vector>

namespace benchmark
{
  inline bool
  is_first_rank()
  {
    int rank = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    return rank == 0;
  }

  /** How an array is divided among the ranks, in the form that MPI takes. */
  struct Shares
  {
    /** Collective. */
    explicit Shares(const int own)
      : own(own)
    {
      int n_ranks = 0;
      MPI_Comm_size(MPI_COMM_WORLD, &n_ranks);
      counts.resize(n_ranks);
      MPI_Allgather(
        &own, 1, MPI_INT, counts.data(), 1, MPI_INT, MPI_COMM_WORLD);
      offsets.resize(n_ranks + 1);
      std::partial_sum(counts.begin(), counts.end(), offsets.begin() + 1);
    }

    int              own;
    std::vector<int> counts;
    /** One more than the ranks: the last is the total. */
    std::vector<int> offsets;
  };
} // namespace benchmark

#endif
