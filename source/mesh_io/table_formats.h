#ifndef GOSM_MESH_IO_TABLE_FORMATS_H
#define GOSM_MESH_IO_TABLE_FORMATS_H

#include <mesh_io/speed_table.h>

// The readers behind read_speed_table().
namespace mesh_io
{
  /**
   * Sizes and speeds from the decoded @p text, which has @p n_slices blocks.
   * The separator is found from the text, and so is the @p mark if not given.
   */
  SpeedTable
  parse_speed_table(const std::string         &text,
                    const std::string         &path,
                    unsigned int               n_slices,
                    std::optional<DecimalMark> mark,
                    std::optional<double>      speed_of_zeros = {});

  /** Numbers in the order of a file, whose last index runs fastest. */
  struct NumberArray
  {
    std::vector<std::size_t> shape;
    std::vector<double>      values;
    /** Whether the user's shape and axes are meant the other way round. */
    bool                     is_reversed = false;
    std::vector<std::string> notes;
  };

  /** The shape is left empty if the user @p has_shape. */
  NumberArray
  read_segy(const std::string &bytes, const std::string &path, bool has_shape);

  /** Sizes and speeds from the @p bytes of the file @p path. */
  SpeedTable
  parse_binary_table(const std::string  &bytes,
                     const std::string  &path,
                     TableFormat         format,
                     const TableOptions &options);
} // namespace mesh_io

#endif
