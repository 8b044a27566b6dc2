#ifndef GOSM_STEP_4_SPEED_TABLE_H
#define GOSM_STEP_4_SPEED_TABLE_H

#include <array>

#include "numbers.h"

namespace Step4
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

  /**
   * Sizes and speeds from the decoded @p text, which has @p n_slices blocks.
   * The separator is found from the text, and so is the @p mark if not given.
   */
  SpeedTable
  parse_speed_table(const std::string         &text,
                    const std::string         &path,
                    unsigned int               n_slices,
                    std::optional<DecimalMark> mark);
} // namespace Step4

#endif
