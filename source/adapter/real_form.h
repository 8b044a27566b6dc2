#ifndef GOSM_ADAPTER_REAL_FORM_H
#define GOSM_ADAPTER_REAL_FORM_H

#include <base/types.h>

namespace gosm::internal
{
  /**
   * Converts one pair of rows of the real form to a complex row. The entry a
   * appears there as
   *
   *     [   Re a    -Im a ]
   *     [ s Im a   s Re a ]
   *
   * with the same s, which is ±1 unless the row is diagonal, along the row.
   */
  class RealFormRow
  {
  public:
    /** Add to the block in @p column; the parts are false for real. */
    void
    add(const Index  column,
        const bool   row_part,
        const bool   column_part,
        const double value)
    {
      if (column >= place.size())
        place.resize(column + 1, no_index);
      if (place[column] == no_index)
        {
          place[column] = static_cast<Index>(blocks.size());
          blocks.push_back({column, {}, {}});
        }
      Pair &block = blocks[place[column]];
      if (row_part)
        block.from_second +=
          column_part ? Complex(value, 0) : Complex(0, value);
      else
        block.from_first +=
          column_part ? Complex(0, -value) : Complex(value, 0);
    }

    /**
     * Call f(column, a) for each block, empty the row, and return s: 0 for a
     * row of zeros, and NaN if the row does not have the structure.
     */
    template <typename Function>
    double
    convert(const Function &f)
    {
      const Pair *largest   = nullptr;
      double      size      = 0;
      Index       n_nonzero = 0;
      for (const Pair &block : blocks)
        {
          n_nonzero +=
            block.from_first != 0. || block.from_second != 0. ? 1 : 0;
          if (magnitude(block.from_first) > size)
            {
              size    = magnitude(block.from_first);
              largest = &block;
            }
        }

      double factor = largest != nullptr ?
                        (largest->from_second / largest->from_first).real() :
                        0;
      if (n_nonzero > 1 || factor == 0)
        factor = n_nonzero == 0 ? 0 : std::copysign(1., factor);
      bool has_structure = true;
      for (const Pair &block : blocks)
        {
          has_structure =
            has_structure &&
            magnitude(block.from_second - factor * block.from_first) <=
              tolerance * size * std::abs(factor);
          f(block.column, block.from_first);
          place[block.column] = no_index;
        }
      blocks.clear();
      return has_structure ? factor : std::numeric_limits<double>::quiet_NaN();
    }

  private:
    /** Rounding in the assembly; more would falsify the residual. */
    static constexpr double tolerance = 1e-13;

    /** The complex entry as each of the two equations has it. */
    struct Pair
    {
      Index   column;
      Complex from_first;
      Complex from_second;
    };

    std::vector<Pair>  blocks;
    std::vector<Index> place;
  };

  inline constexpr const char *real_form_remedy =
    "does not have the structure [Re -Im; Im Re] of a complex matrix, nor that "
    "with the second equation negated. Treat the two components alike, in "
    "constraints and boundary values too, or leave real_form automatic.";
} // namespace gosm::internal

#endif
