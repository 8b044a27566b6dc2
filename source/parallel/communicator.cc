#include <gosm/exceptions.h>

#include <base/fail.h>
#include <parallel/communicator.h>
#include <parallel/runtime.h>

#include <array>
#include <cstring>
#include <optional>

namespace gosm::internal
{
  namespace
  {
    /** Unwinds a healthy rank to guard(), after agree() has found a failure. */
    struct RemoteFailure
    {
      int rank;
    };

    /** Of fixed size, since the failure may be that memory has run out. */
    struct FailureReport
    {
      Cause                  cause   = Cause::other_rank;
      std::array<char, 1024> message = {};

      void
      set(const Cause new_cause, const char *text)
      {
        cause = new_cause;
        std::strncpy(message.data(), text, message.size() - 1);
      }
    };

    constexpr int         mail_tag = 7001;
    constexpr const char *allocation_failed =
      "Not enough memory: an allocation failed. Raise the limit, use more "
      "machines or more subdomains, or coarsen the mesh.";
  } // namespace

  Communicator::Communicator(const MPI_Comm parent)
    : n_ranks(size_of(parent))
  {
    if (n_ranks == 1)
      return;
    const LibrarySection section(parent);
    MPI_Comm_dup(parent, &handle);
    MPI_Comm_rank(handle, &my_rank);

    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(
      handle, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &n_neighbors_in_memory);
    MPI_Comm_free(&machine);
  }

  Communicator::~Communicator()
  {
    if (n_ranks == 1)
      return;
    const MpiLock lock;
    MPI_Comm_free(&handle);
  }

  bool
  Communicator::has_ranks_of(const MPI_Comm other) const
  {
    if (other == MPI_COMM_SELF)
      return n_ranks == 1;
    ensure_mpi();
    return have_same_ranks(other, handle);
  }

  int
  Communicator::first_failed_rank(const bool has_failed) const
  {
    int rank = has_failed ? my_rank : n_ranks;
    ++traffic.reductions;
    if (n_ranks > 1)
      start_and_wait([&](MPI_Request *request) {
        MPI_Iallreduce(
          MPI_IN_PLACE, &rank, 1, MPI_INT, MPI_MIN, handle, request);
      });
    return rank;
  }

  void
  Communicator::require_room(const std::size_t bytes) const
  {
    // The margin is for MPI, which a lone rank does not call.
    if (!is_guarded || (n_ranks == 1 && bytes == 0))
      return;
    constexpr std::size_t margin = std::size_t(1) << 20U;
    // Volatile, or the compiler may drop both calls.
    void *volatile room = operator new(bytes + margin);

    operator delete(room);
  }

  void
  Communicator::agree(const std::size_t bytes) const
  {
    require_room(bytes);
    throw_if_others_failed();
  }

  void
  Communicator::throw_if_others_failed() const
  {
    if (const int rank = first_failed_rank(false); rank < n_ranks)
      throw RemoteFailure{rank}; // NOLINT(hicpp-exception-baseclass)
  }

  void
  Communicator::guard(const std::function<void()> &work) const
  {
    // A rank that has failed before a nested guard never enters it.
    if (is_guarded)
      throw_if_others_failed();
    const ScopedFlag guarded(is_guarded);

    FailureReport      report;
    std::exception_ptr own_failure;
    int                failed_rank = n_ranks;
    try
      {
        work();
        // The work is done, so it needs no more room.
        throw_if_others_failed();
        return;
      }
    catch (const RemoteFailure &remote)
      {
        failed_rank = remote.rank;
      }
    catch (const Error &error)
      {
        report.set(error.cause(), error.what() + std::strlen("gosm: "));
        own_failure = std::current_exception();
      }
    catch (const std::bad_alloc &)
      {
        report.set(Cause::out_of_memory, allocation_failed);
      }
    catch (const std::exception &error)
      {
        report.set(Cause::other_rank, error.what());
        own_failure = std::current_exception();
      }
    catch (...)
      {
        report.set(Cause::other_rank, "An exception of unknown type.");
        own_failure = std::current_exception();
      }

    if (failed_rank == n_ranks)
      failed_rank = first_failed_rank(true);
    if (n_ranks > 1)
      start_and_wait([&](MPI_Request *request) {
        MPI_Ibcast(
          &report, sizeof(report), MPI_BYTE, failed_rank, handle, request);
      });
    if (own_failure)
      std::rethrow_exception(own_failure);
    if (failed_rank == my_rank)
      fail(report.cause, report.message.data());
    fail(report.cause, "On rank ", failed_rank, ": ", report.message.data());
  }

  template <typename T>
  void
  Communicator::reduce(T                *values,
                       const std::size_t count,
                       const MPI_Op      operation) const
  {
    begin_collective();
    ++traffic.reductions;
    MPI_Datatype type = MPI_UINT64_T;
    if constexpr (std::is_same_v<T, double>)
      type = MPI_DOUBLE;
    else if constexpr (std::is_same_v<T, Complex>)
      type = MPI_C_DOUBLE_COMPLEX;
    if (n_ranks > 1)
      start_and_wait([&](MPI_Request *request) {
        MPI_Iallreduce(MPI_IN_PLACE,
                       values,
                       static_cast<int>(count),
                       type,
                       operation,
                       handle,
                       request);
      });
  }

  template void
  Communicator::reduce(double *, std::size_t, MPI_Op) const;
  template void
  Communicator::reduce(Complex *, std::size_t, MPI_Op) const;
  template void
  Communicator::reduce(std::uint64_t *, std::size_t, MPI_Op) const;

  bool
  Communicator::is_same_everywhere(const std::uint64_t value) const
  {
    std::array<std::uint64_t, 2> bits = {{value, ~value}};
    reduce(bits.data(), bits.size(), MPI_BOR);
    return (bits[0] & bits[1]) == 0;
  }

  std::vector<GlobalIndex>
  Communicator::offsets(const GlobalIndex count) const
  {
    std::vector<GlobalIndex> result(n_ranks + 1, 0);
    result[my_rank + 1] = count;
    sum(result.data(), result.size());
    std::partial_sum(result.begin(), result.end(), result.begin());
    return result;
  }

  std::vector<std::uint64_t>
  Communicator::transpose_counts(const std::vector<std::uint64_t> &counts) const
  {
    std::vector<std::uint64_t> result(n_ranks);
    begin_collective();
    if (n_ranks == 1)
      return counts;
    start_and_wait([&](MPI_Request *request) {
      MPI_Ialltoall(counts.data(),
                    1,
                    MPI_UINT64_T,
                    result.data(),
                    1,
                    MPI_UINT64_T,
                    handle,
                    request);
    });
    return result;
  }

  void
  Communicator::transfer(const std::vector<Buffer> &sends,
                         const std::vector<Buffer> &receives,
                         const std::size_t          item_size) const
  {
    std::vector<MPI_Request> requests(sends.size() + receives.size());
    begin_collective();

    if (requests.empty())
      return;

    std::optional<MpiLock> lock(std::in_place);
    // Counting items, not bytes, lets a message exceed 2 GB.
    MPI_Datatype item = MPI_DATATYPE_NULL;
    MPI_Type_contiguous(static_cast<int>(item_size), MPI_BYTE, &item);
    MPI_Type_commit(&item);
    MPI_Request *request = requests.data();
    for (const Buffer &buffer : receives)
      MPI_Irecv(buffer.data,
                static_cast<int>(buffer.count),
                item,
                buffer.rank,
                mail_tag,
                handle,
                request++);
    for (const Buffer &buffer : sends)
      MPI_Isend(buffer.data,
                static_cast<int>(buffer.count),
                item,
                buffer.rank,
                mail_tag,
                handle,
                request++);
    MPI_Type_free(&item);
    lock.reset();
    wait_for(requests.data(), requests.size());
  }
} // namespace gosm::internal
