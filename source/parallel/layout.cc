#include <base/blas.h>
#include <parallel/layout.h>
#include <parallel/runtime.h>
#include <parallel/threads.h>

#include <optional>

namespace gosm::internal
{
  namespace
  {
    /** Of the first @p n_rows of each column. */
    std::vector<double>
    sums_of_squares(const Vectors &vectors, const Index n_rows)
    {
      constexpr Index grain = 1 << 15;
      Matrix<double>  parts(n_rows / grain + 1, vectors.cols());
      parallel_ranges(n_rows, grain, [&](const Index first, const Index last) {
        for (Index c = 0; c < vectors.cols(); ++c)
          parts(first / grain, c) =
            dot(last - first, &vectors(first, c), &vectors(first, c)).real();
      });
      std::vector<double> sums(vectors.cols());
      for (Index c = 0; c < vectors.cols(); ++c)
        sums[c] = std::accumulate(parts.column(c), parts.column(c + 1), 0.);
      return sums;
    }
  } // namespace


  Layout::Layout(const Communicator      &communicator,
                 std::vector<GlobalIndex> rank_offsets,
                 std::vector<GlobalIndex> ghost_indices)
    : comm(communicator)
    , offsets(std::move(rank_offsets))
    , ghosts(std::move(ghost_indices))
    , owned_count(
        static_cast<Index>(offsets[comm.rank() + 1] - offsets[comm.rank()]))
  {
    ByRank<Index> wanted;
    for (Index local = owned_count; local < n_local(); ++local)
      {
        const int rank = owner(local);
        if (ghost_links.empty() || ghost_links.back().rank != rank)
          ghost_links.push_back({rank, {}});
        ghost_links.back().entries.push_back(local);
        wanted[rank].push_back(
          static_cast<Index>(global_index(local) - offsets[rank]));
      }

    n_linked_entries = ghosts.size();
    for (auto &[rank, entries] : comm.exchange(std::move(wanted)))
      {
        n_linked_entries += entries.size();
        owned_links.push_back({rank, std::move(entries)});
      }
    requests.resize(ghost_links.size() + owned_links.size());
  }

  int
  Layout::owner_of(const std::vector<GlobalIndex> &offsets,
                   const GlobalIndex               index)
  {
    return static_cast<int>(
      std::upper_bound(offsets.begin(), offsets.end(), index) -
      offsets.begin() - 1);
  }

  template <typename T, typename Combine>
  void
  Layout::communicate(Matrix<T>               &vectors,
                      const std::vector<Link> &sends,
                      const std::vector<Link> &receives,
                      const Combine           &combine) const
  {
    constexpr int tag = 7002;
    static_assert(sizeof(T) <= sizeof(Complex));
    buffer.resize(std::max(buffer.size(), n_linked_entries * vectors.cols()));
    comm.begin_collective();
    if (requests.empty())
      return;

    const auto bytes = [&](const Link &link) {
      return static_cast<int>(link.entries.size() * vectors.cols() * sizeof(T));
    };
    T *const               first   = reinterpret_cast<T *>(buffer.data());
    T                     *next    = first;
    MPI_Request           *request = requests.data();
    std::optional<MpiLock> lock(std::in_place);
    for (const Link &link : receives)
      {
        MPI_Irecv(
          next, bytes(link), MPI_BYTE, link.rank, tag, comm.get(), request++);
        next += link.entries.size() * vectors.cols();
      }
    for (const Link &link : sends)
      {
        const T *const message = next;
        for (Index c = 0; c < vectors.cols(); ++c)
          for (const Index i : link.entries)
            *next++ = vectors(i, c);
        MPI_Isend(message,
                  bytes(link),
                  MPI_BYTE,
                  link.rank,
                  tag,
                  comm.get(),
                  request++);
        ++comm.traffic.messages;
        comm.traffic.bytes += bytes(link);
      }
    lock.reset();
    wait_for(requests.data(), requests.size());

    next = first;
    for (const Link &link : receives)
      for (Index c = 0; c < vectors.cols(); ++c)
        for (const Index i : link.entries)
          combine(vectors(i, c), *next++);
  }

  template <typename T>
  void
  Layout::update_ghosts(Matrix<T> &vectors) const
  {
    communicate(vectors, owned_links, ghost_links, [](T &entry, const T value) {
      entry = value;
    });
  }

  template <typename T>
  void
  Layout::add_to_owners(Matrix<T> &vectors) const
  {
    communicate(vectors, ghost_links, owned_links, [](T &entry, const T value) {
      entry += value;
    });
  }

  std::vector<double>
  Layout::norms(const Vectors &vectors) const
  {
    std::vector<double> result = sums_of_squares(vectors, owned_count);
    comm.sum(result.data(), result.size());

    for (Index c = 0; c < vectors.cols(); ++c)
      {
        // Out here, squares may have overflowed or underflowed: rescale.
        const bool   is_huge = result[c] > 1e280;
        const double scale =
          is_huge ? 1e-170 : (result[c] < 1e-280 ? 1e170 : 1.);
        if (scale != 1)
          {
            double sum = 0;
            for (Index i = 0; i < owned_count; ++i)
              sum += std::norm(scale * vectors(i, c));
            result[c] = comm.sum(sum);
          }
        result[c] = std::sqrt(result[c]) / scale;
      }
    return result;
  }

  std::vector<double>
  column_norms(const Vectors &vectors, const Communicator &comm)
  {
    std::vector<double> norms = sums_of_squares(vectors, vectors.rows());
    comm.sum(norms.data(), norms.size());
    for (double &norm : norms)
      norm = std::sqrt(norm);
    return norms;
  }

  template void
  Layout::update_ghosts(Matrix<Complex> &) const;
  template void
  Layout::update_ghosts(Matrix<double> &) const;
  template void
  Layout::update_ghosts(Matrix<GlobalIndex> &) const;
  template void
  Layout::add_to_owners(Matrix<Complex> &) const;
  template void
  Layout::add_to_owners(Matrix<double> &) const;
  template void
  Layout::add_to_owners(Matrix<GlobalIndex> &) const;
} // namespace gosm::internal
