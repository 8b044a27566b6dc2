#ifndef GOSM_MESH_IO_NUMBERS_H
#define GOSM_MESH_IO_NUMBERS_H

#include <optional>
#include <string>
#include <vector>

// Numbers and fields as people and spreadsheets write them.
namespace mesh_io
{
  /** A line of a file. */
  struct Line
  {
    /** "file:number: ", the start of a message about it. */
    std::string where;
    std::string text;
  };

  /**
   * The lines of a decoded file that are not empty, without comments from "#"
   * on, and with typographic spaces, quotes and minus signs made plain.
   */
  std::vector<Line>
  lines_of(std::string text, const std::string &path);

  /** @p text without the white space around it. */
  std::string
  trimmed(const std::string &text);

  /** @p text, trimmed, without a pair of quotes around it. */
  std::string
  unquoted(const std::string &text);

  /**
   * The unquoted fields between separators that are outside quotes. A space as
   * @p separator stands for any run of white space.
   */
  std::vector<std::string>
  split(const std::string &text, char separator);

  /** The mark before the decimals; the other one may group thousands. */
  enum class DecimalMark : char
  {
    point = '.',
    comma = ','
  };

  /** The finite number that all of @p text spells, if it does. */
  std::optional<double>
  to_number(const std::string &text, DecimalMark mark);

  /** The mark under which alone @p text is a number, if there is one. */
  std::optional<DecimalMark>
  evident_mark(const std::string &text);

  /** Whether @p text is one number under either mark, as "1,500" is. */
  bool
  is_ambiguous(const std::string &text);
} // namespace mesh_io

#endif
