#ifndef GOSM_PARALLEL_LAYOUT_H
#define GOSM_PARALLEL_LAYOUT_H

#include <base/matrix.h>
#include <parallel/communicator.h>

namespace gosm::internal
{
  /**
   * How a distributed vector is laid out, and the neighbour exchange on it.
   * Each rank owns a contiguous range of global indices. It stores those
   * entries first, and then its ghosts: copies of entries that other ranks own.
   */
  class Layout
  {
  public:
    /** Collective. Takes Communicator::offsets(), and sorted ghosts. */
    Layout(const Communicator      &communicator,
           std::vector<GlobalIndex> rank_offsets,
           std::vector<GlobalIndex> ghost_indices);

    const Communicator &
    communicator() const
    {
      return comm;
    }

    Index
    n_owned() const
    {
      return owned_count;
    }

    /** Owned entries and ghosts. */
    Index
    n_local() const
    {
      return owned_count + static_cast<Index>(ghosts.size());
    }

    GlobalIndex
    n_global() const
    {
      return offsets.back();
    }

    GlobalIndex
    first_owned() const
    {
      return offsets[comm.rank()];
    }

    GlobalIndex
    global_index(const Index local) const
    {
      return local < owned_count ? first_owned() + local :
                                   ghosts[local - owned_count];
    }

    int
    owner(const Index local) const
    {
      return local < owned_count ?
               comm.rank() :
               owner_of(offsets, ghosts[local - owned_count]);
    }

    static int
    owner_of(const std::vector<GlobalIndex> &offsets, GlobalIndex index);

    /** Copy owned entries to their ghosts. Collective, like the next two. */
    template <typename T>
    void
    update_ghosts(Matrix<T> &vectors) const;

    /** Add ghosts to the owned entries; the ghosts keep their values. */
    template <typename T>
    void
    add_to_owners(Matrix<T> &vectors) const;

    /** Give every copy of an entry the sum of all its copies. */
    template <typename T>
    void
    accumulate(Matrix<T> &vectors) const
    {
      add_to_owners(vectors);
      update_ghosts(vectors);
    }

    /** The Euclidean norm of each column's owned entries, at any scale.
     * Collective. */
    std::vector<double>
    norms(const Vectors &vectors) const;

  private:
    /** The local entries that are exchanged with one rank. */
    struct Link
    {
      int                rank;
      std::vector<Index> entries;
    };

    template <typename T, typename Combine>
    void
    communicate(Matrix<T>               &vectors,
                const std::vector<Link> &sends,
                const std::vector<Link> &receives,
                const Combine           &combine) const;

    const Communicator      &comm;
    std::vector<GlobalIndex> offsets;
    std::vector<GlobalIndex> ghosts;
    Index                    owned_count;
    std::vector<Link>        ghost_links;
    std::vector<Link>        owned_links;
    std::size_t              n_linked_entries = 0;

    mutable std::vector<Complex>     buffer;
    mutable std::vector<MPI_Request> requests;
  };

  /** The Euclidean norm of each column, whose rows are spread over the ranks
   * without copies. Collective. */
  std::vector<double>
  column_norms(const Vectors &vectors, const Communicator &comm);
} // namespace gosm::internal

#endif
