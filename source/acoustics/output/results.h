#ifndef GOSM_ACOUSTICS_RESULTS_H
#define GOSM_ACOUSTICS_RESULTS_H

#include <mpi.h>

#include <map>
#include <string>

namespace acoustics
{
  /**
   * Write a file under another name, and rename it once it is complete. If
   * that fails or is interrupted, an earlier file stays as it was.
   */
  void
  replace_file(const std::string &path, const std::string &bytes);

  /**
   * The table NAME.csv of a sweep. It grows in NAME.partial.csv, so that a
   * sweep that stops keeps its rows, and those of an earlier, complete one. The
   * rows are always in the order of the frequencies' numbers.
   * The functions are collective.
   */
  class SweepTable
  {
  public:
    SweepTable(std::string        name,
               const std::string &header,
               MPI_Comm           communicator);

    /** Set the @p rows of the frequency with this @p number, and write the
     * partial file. */
    void
    insert(std::size_t number, const std::string &rows);

    /** Give the file its final name, which is returned. */
    std::string
    finish() const;

  private:
    std::string                        name;
    std::string                        header;
    std::map<std::size_t, std::string> rows_by_number;
    MPI_Comm                           communicator;
  };

  /** @p frequency as it stands in file names and tables. */
  std::string
  frequency_label(double frequency);

  /** @p text as a CSV field that a spreadsheet does not take for a formula. */
  std::string
  csv_text(std::string text);

  /** @p text for the value of an XML attribute. */
  std::string
  xml_text(std::string text);
} // namespace acoustics

#endif
