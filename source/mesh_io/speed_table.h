#ifndef GOSM_MESH_IO_SPEED_TABLE_H
#define GOSM_MESH_IO_SPEED_TABLE_H

#include <mpi.h>

#include <array>

#include <mesh_io/numbers.h>

namespace mesh_io
{
  /** A point; z is 0 in 2D. */
  using Position = std::array<double, 3>;

  /**
   * Speeds on a grid. A table reads like a picture: x grows along a row, y
   * falls from row to row, and z falls from one block of rows to the next.
   */
  struct SpeedTable
  {
    /** The numbers of columns, of rows in a block, and of blocks. */
    std::array<std::size_t, 3> size{};
    std::vector<double>        speeds;
    /** The position of the first value. */
    Position origin{};
    Position spacing{};
    /** What the user should know about the file, as sentences. */
    std::vector<std::string> notes;

    unsigned int
    dim() const
    {
      return size[2] > 1 ? 3 : 2;
    }

    /** The lowest and the highest corner of the grid. */
    std::array<Position, 2>
    box() const;

    /** Whether @p x is within half a spacing of the grid. */
    bool
    covers(const Position &x) const;

    /** Multilinear interpolation, constant beyond the grid. */
    double
    speed_at(const Position &x) const;
  };

  enum class TableFormat
  {
    text,
    segy,
    npy,
    float32,
    float64
  };

  enum class ByteOrder
  {
    little,
    big
  };

  /** The entries of the subsection "Speed table" that say how to read a file.
   */
  struct TableOptions
  {
    /** "file:line: ", the start of a message about these options. */
    std::string                 where;
    std::optional<TableFormat>  format;
    std::optional<unsigned int> n_slices;
    std::optional<DecimalMark>  decimal_mark;
    /** In the order of the array's indices. Empty if not given. */
    std::vector<std::size_t> shape;
    /** "x", "y" and "depth", in that order too. Empty if not given. */
    std::vector<std::string> axes;
    std::optional<ByteOrder> byte_order;
    /** What a 0 stands for, in the file's unit. Without it, a 0 is refused. */
    std::optional<double> speed_of_zeros;
  };

  /**
   * The sizes and speeds in a file. The caller sets the origin and the spacing.
   * Collective.
   */
  SpeedTable
  read_speed_table(const std::string  &path,
                   const TableOptions &options,
                   MPI_Comm            communicator);
} // namespace mesh_io

#endif
