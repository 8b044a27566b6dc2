#ifndef GOSM_ACOUSTICS_BASICS_H
#define GOSM_ACOUSTICS_BASICS_H

#include <mesh_io/input_error.h>
#include <mesh_io/speed_table.h>

#include <cmath>
#include <complex>
#include <iomanip>
#include <iostream>
#include <optional>
#include <utility>
#include <vector>

/**
 * The program gosm-acoustics. Inside it, all quantities are in metres and
 * seconds, and the time dependence is exp(-iωt).
 */
namespace acoustics
{
  using mesh_io::Position;
  using mesh_io::refuse;
  using mesh_io::text_of;

  using Complex = std::complex<double>;

  constexpr Complex imaginary_unit(0, 1);

  inline double
  dot(const Position &a, const Position &b)
  {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  }

  inline Position
  minus(const Position &a, const Position &b)
  {
    return {{a[0] - b[0], a[1] - b[1], a[2] - b[2]}};
  }

  inline double
  distance(const Position &a, const Position &b)
  {
    return std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
  }

  /** @p frequency as it stands in file names and tables. */
  inline std::string
  frequency_label(const double frequency)
  {
    return text_of(std::setprecision(12), frequency);
  }

  /** The number of ranks; 1 in a program that has not started MPI. */
  inline unsigned int
  size_of(MPI_Comm communicator)
  {
    int has_mpi = 0;
    int size    = 1;
    MPI_Initialized(&has_mpi);
    if (has_mpi != 0)
      MPI_Comm_size(communicator, &size);
    return size;
  }

  /** Print one line, on the first rank, with three digits for real numbers. */
  template <typename... Parts>
  void
  say(const Parts &...parts)
  {
    int rank = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    if (rank == 0)
      std::cout << text_of(std::setprecision(3), parts...) << std::endl;
  }
} // namespace acoustics

#endif
