#include <mesh_io/first_rank.h>
#include <mesh_io/input_error.h>

#include <algorithm>
#include <cstdint>
#include <new>

namespace mesh_io
{
  namespace
  {
    // The last byte of an outcome.
    constexpr char succeeded = '+';
    constexpr char failed    = '-';

    void
    broadcast(std::string &bytes, MPI_Comm communicator)
    {
      std::uint64_t size = bytes.size();
      MPI_Bcast(&size, 1, MPI_UINT64_T, 0, communicator);
      bytes.resize(size);
      constexpr std::uint64_t chunk = 1U << 30U; // MPI counts in int
      for (std::uint64_t start = 0; start < size; start += chunk)
        MPI_Bcast(&bytes[start],
                  static_cast<int>(std::min(chunk, size - start)),
                  MPI_CHAR,
                  0,
                  communicator);
    }
  } // namespace

  std::string
  outcome_of(const std::function<std::string()> &task)
  {
    try
      {
        return task() + succeeded;
      }
    catch (const std::bad_alloc &)
      {
        return std::string("There is not enough memory.") + failed;
      }
    catch (const std::exception &error)
      {
        return std::string(error.what()) + failed;
      }
    catch (const std::string &message) // what Gmsh throws
      {
        return message + failed;
      }
    catch (...)
      {
        return std::string("An exception of unknown type was thrown.") + failed;
      }
  }

  std::string
  result_of(std::string outcome)
  {
    const char verdict = outcome.back();
    outcome.pop_back();
    if (verdict != succeeded)
      throw InputError(outcome);
    return outcome;
  }

  std::string
  on_first_rank(MPI_Comm communicator, const std::function<std::string()> &task)
  {
    int has_mpi = 0;
    int rank    = 0;
    MPI_Initialized(&has_mpi);
    if (has_mpi != 0)
      MPI_Comm_rank(communicator, &rank);

    std::string outcome = rank == 0 ? outcome_of(task) : "";
    if (has_mpi != 0)
      broadcast(outcome, communicator);
    return result_of(std::move(outcome));
  }
} // namespace mesh_io
