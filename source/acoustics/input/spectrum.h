#ifndef GOSM_ACOUSTICS_SPECTRUM_H
#define GOSM_ACOUSTICS_SPECTRUM_H

#include <acoustics/basics.h>

#include <map>

namespace acoustics
{
  /** A complex quantity that may depend on the frequency. */
  struct Spectrum
  {
    Spectrum(const Complex constant = 0)
      : values{{0, constant}}
    {}

    /** Linear between the rows of a table, and constant beyond them. */
    Complex
    at(double frequency) const;

    bool
    is_table() const
    {
      return !path.empty();
    }

    bool
    operator==(const Spectrum &other) const
    {
      return values == other.values;
    }

    /** By frequency. */
    std::map<double, Complex> values;
    /** The file of a table. */
    std::string path;
  };

  /**
   * The table in the decoded @p text of a CSV file. What is assumed or passed
   * over is added to @p notes.
   */
  Spectrum
  parse_spectrum(const std::string                  &text,
                 const std::string                  &path,
                 std::optional<mesh_io::DecimalMark> mark,
                 std::vector<std::string>           &notes);

  /** The two parts of "2 - 0.5i", each with its sign; nothing without an i. */
  std::optional<std::array<std::string, 2>>
  complex_parts(const std::string &given);
} // namespace acoustics

#endif
