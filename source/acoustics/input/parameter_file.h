#ifndef GOSM_ACOUSTICS_PARAMETER_FILE_H
#define GOSM_ACOUSTICS_PARAMETER_FILE_H

#include <mesh_io/input_error.h>

#include <complex>
#include <optional>
#include <string>
#include <vector>

// The syntax of deal.II's .prm files. ParameterHandler cannot serve here: it
// knows only subsections that were declared, and the user names these.
namespace acoustics
{
  /** A line `set key = value`. What cannot be converted is refused. */
  struct Entry
  {
    std::string where; ///< "file:line: ".
    std::string key;
    std::string value;

    double
    number() const;

    double
    positive_number() const;

    unsigned int
    integer(unsigned int lowest, unsigned int highest) const;

    /** Written as `2`, `3i` or `2 - 0.5i`. */
    std::complex<double>
    complex_number() const;

    /** A list of at least @p min_size numbers. */
    std::vector<double>
    numbers(unsigned int min_size) const;

    /** The position of the value among the @p words. */
    unsigned int
    choice(const std::vector<std::string> &words) const;

    bool
    boolean() const;

    template <typename... Parts>
    [[noreturn]] void
    refuse(const Parts &...parts) const
    {
      mesh_io::refuse(where, key, " = ", value, ": ", parts...);
    }
  };

  /** A subsection, or the whole file. */
  struct Section
  {
    std::string          where; ///< "file:line: ".
    std::string          title;
    std::vector<Entry>   entries;
    std::vector<Section> sections;

    /** The entry with @p key, or null. */
    const Entry *
    find(const std::string &key) const;

    /** The entry with @p key, which must be there. */
    const Entry &
    get(const std::string &key) const;

    /** Refuse an entry that has none of the @p keys. */
    void
    allow_only(const std::vector<std::string> &keys) const;

    /** NAME, which may be empty, if the title is "kind NAME". */
    std::optional<std::string>
    name_after(const std::string &kind) const;
  };

  /** Whether two keys are equal but for letter case and word separators. */
  bool
  same_words(const std::string &a, const std::string &b);

  /** The @p words with commas between them. */
  std::string
  listed(const std::vector<std::string> &words);

  /** Parse the decoded @p text. A title that is skipped adds to @p notes. */
  Section
  parse_parameter_file(const std::string        &text,
                       const std::string        &path,
                       std::vector<std::string> &notes);
} // namespace acoustics

#endif
