#ifndef GOSM_ACOUSTICS_FILES_H
#define GOSM_ACOUSTICS_FILES_H

#include <acoustics/basics.h>

#include <fstream>
#include <functional>
#include <map>

namespace acoustics
{
  /**
   * Write a file under another name, and rename it once it is complete. If
   * that fails or is interrupted, an earlier file stays as it was.
   */
  void
  replace_file(const std::string &path, const std::string &bytes);

  /** The same on the first rank, and say so. If it fails, all ranks throw. */
  void
  write_once(const std::string                  &path,
             const std::function<std::string()> &contents,
             const std::string                  &remark = "");

  /**
   * The table NAME.csv of a sweep. It grows in NAME.partial.csv, so that a
   * sweep that stops keeps its rows, and those of an earlier, complete one.
   * The functions are collective.
   */
  class SweepTable
  {
  public:
    /** The empty table shows at once if the directory is not writable. */
    SweepTable(std::string given_name, const std::string &columns);

    /** Append the @p rows of the frequency with this @p number to the partial
     * file. */
    void
    insert(std::size_t number, const std::string &rows);

    /** Put the rows in the order of their numbers, and if they are complete
     * give the file its name. */
    void
    finish(bool is_complete);

  private:
    std::string                        name;
    std::string                        header;
    std::ofstream                      partial;
    std::map<std::size_t, std::string> rows_by_number;
  };

  /** The @p fields with commas between them, and numbers with twelve digits. */
  template <typename... Fields>
  std::string
  csv_row(const Fields &...fields)
  {
    std::ostringstream row;
    row.precision(12);
    ((row << fields << ','), ...);
    std::string text = row.str();
    text.back()      = '\n';
    return text;
  }

  /** A level in dB as a field, which is empty for silence. */
  std::string
  csv_level(double level);

  /** @p text as a CSV field that a spreadsheet does not take for a formula. */
  std::string
  csv_text(std::string text);

  /** @p text for the value of an XML attribute. */
  std::string
  xml_text(std::string text);
} // namespace acoustics

#endif
