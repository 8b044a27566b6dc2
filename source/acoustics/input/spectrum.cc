#include <acoustics/input/spectrum.h>
#include <mesh_io/text_file.h>

#include <algorithm>
#include <set>

namespace acoustics
{
  using namespace mesh_io;

  namespace
  {
    using Texts = std::vector<std::string>;

    struct Row
    {
      std::string where;
      Texts       fields;
    };

    bool
    spells_number(const std::string &text)
    {
      return to_number(text, DecimalMark::point) ||
             to_number(text, DecimalMark::comma);
    }

    bool
    holds_data(const Texts &fields)
    {
      const auto first =
        std::find_if(fields.begin(),
                     fields.end(),
                     [](const std::string &field) { return !field.empty(); });
      return first != fields.end() && first + 1 != fields.end() &&
             spells_number(*first);
    }

    // Commas come last, as they may mark decimals between other separators.
    char
    separator_of(const std::vector<Line> &lines)
    {
      for (const char separator : {';', '\t', '|', ' '})
        for (const Line &line : lines)
          if (const Texts fields = split(line.text, separator);
              holds_data(fields) &&
              (separator != ' ' ||
               ((spells_number(fields[1]) || complex_parts(fields[1])) &&
                fields[0].back() != ',')))
            return separator;
      return ',';
    }

    bool
    mentions_frequency(const std::string &line)
    {
      const std::string text = lower_case(line);
      return text.find("freq") != std::string::npos ||
             text.find("hz") != std::string::npos;
    }

    // NumPy and COMSOL write the titles of the columns as the last comment at
    // the top.
    std::string
    with_titles_uncovered(std::string text)
    {
      std::size_t last = std::string::npos;
      for (std::size_t at = text.find_first_not_of(" \t\n");
           at < text.size() && (text[at] == '#' || text[at] == '%');
           at = text.find_first_not_of(" \t\n", text.find('\n', at)))
        text[last = at] = '#';
      if (last == std::string::npos)
        return text;
      const std::string line = lower_case(
        trimmed(text.substr(last + 1, text.find('\n', last) - last - 1)));
      const bool starts_with_f =
        line.size() > 1 && line[0] == 'f' && (line[1] < 'a' || line[1] > 'z');
      if (starts_with_f || (mentions_frequency(line) && line[0] > '9'))
        text[last] = ' ';
      return text;
    }

    std::set<std::string>
    words_in_title(std::string title)
    {
      // "ReZ" has two words.
      if (title.size() > 2 && title[2] >= 'A' && title[2] <= 'Z' &&
          title[1] >= 'a' && title[1] <= 'z')
        title.insert(2, " ");
      title = lower_case(title);
      replace_all(title, "°", " deg ");
      if (title.find('|') == 0)
        title += " abs";
      std::replace_if(
        title.begin(),
        title.end(),
        [](const char c) { return c < 'a' || c > 'z'; },
        ' ');
      const Texts words = split(title, ' ');
      return {words.begin(), words.end()};
    }

    /** The meaning of a table's columns. Without titles, their order tells. */
    struct Columns
    {
      std::size_t                frequency = 0;
      double                     hertz     = 1;
      std::optional<std::size_t> real, imaginary, magnitude, phase;
      double                     radians = 1;
    };

    Columns
    columns_by_title(const Row &header, Texts &notes)
    {
      Columns                    columns;
      std::optional<std::size_t> frequency;
      std::vector<std::size_t>   unknown;
      for (std::size_t c = 0; c < header.fields.size(); ++c)
        {
          const std::string          &title = header.fields[c];
          const std::set<std::string> words = words_in_title(title);
          const auto                  has   = [&](const Texts &wanted) {
            return std::any_of(
              wanted.begin(), wanted.end(), [&](const auto &w) {
                return words.count(w) != 0;
              });
          };
          const auto take = [&](std::optional<std::size_t> &column) {
            if (column)
              refuse(header.where,
                     "The columns \"",
                     header.fields[*column],
                     "\" and \"",
                     title,
                     "\" mean the same. Remove one.");
            column = c;
          };
          if (has({"db", "omega", "angular", "rpm"}) ||
              lower_case(title).find("rad/s") != std::string::npos)
            refuse(header.where,
                   "The column \"",
                   title,
                   "\" is in a unit that is not read. Give frequencies in Hz, "
                   "and values on a linear scale.");
          if (has({"im", "imag", "imaginary", "reactance"}))
            take(columns.imaginary);
          else if (has({"re", "real", "resistance"}))
            take(columns.real);
          else if (has({"abs", "mag", "magnitude", "modulus", "amplitude"}))
            take(columns.magnitude);
          else if (has({"phase", "arg", "angle"}) &&
                   !has({"speed", "velocity"}))
            {
              take(columns.phase);
              if (has({"deg", "degree", "degrees"}))
                columns.radians = M_PI / 180;
              else if (!has({"rad", "radian", "radians"}))
                refuse(header.where,
                       "Add \"(deg)\" or \"(rad)\" to the title \"",
                       title,
                       "\".");
            }
          else if (has({"freq", "frequency", "frequenz", "hz", "khz", "mhz"}) ||
                   lower_case(title) == "f")
            {
              take(frequency);
              columns.hertz = has({"khz"}) ? 1e3 : has({"mhz"}) ? 1e6 : 1;
            }
          else if (!title.empty())
            unknown.push_back(c);
        }

      if (!columns.real && !columns.magnitude && unknown.size() == 1 &&
          !columns.phase && !columns.imaginary)
        columns.real = unknown[0];
      if (columns.real && (columns.imaginary || !columns.magnitude))
        {
          columns.magnitude.reset();
          columns.phase.reset();
        }
      else if (columns.magnitude)
        {
          columns.real.reset();
          columns.imaginary.reset();
        }
      const bool is_complete = (columns.real && columns.imaginary) ||
                               (columns.magnitude && columns.phase);
      const auto n_titles =
        std::count_if(header.fields.begin(),
                      header.fields.end(),
                      [](const auto &t) { return !t.empty(); });
      if (!frequency || !(is_complete || (n_titles == 2 &&
                                          (columns.real || columns.magnitude))))
        refuse(header.where,
               "The titles of the columns are not understood. Call them "
               "\"frequency\", \"real\" and \"imaginary\", or \"frequency\", "
               "\"magnitude\" and \"phase (deg)\".");
      columns.frequency = *frequency;
      for (const std::size_t c : unknown)
        if (c != columns.real)
          notes.push_back(header.where + "The column \"" + header.fields[c] +
                          "\" is not used.");
      return columns;
    }

    Columns
    columns_by_order(const Row &row, Texts &notes)
    {
      Columns columns;
      while (row.fields[columns.frequency].empty())
        ++columns.frequency;
      const std::size_t count = row.fields.size() - columns.frequency;
      if (count > 3)
        refuse(row.where,
               "This row has ",
               count,
               " values. Put a row of titles above it, or keep only the "
               "frequency, the real part and the imaginary part.");
      columns.real = columns.frequency + 1;
      if (count == 3)
        {
          columns.imaginary = columns.frequency + 2;
          notes.push_back(row.where +
                          "The columns have no titles, and are taken "
                          "as frequency in Hz, real part and imaginary part.");
        }
      return columns;
    }

    /** Converts fields, under the one decimal mark that the file has. */
    class Numbers
    {
    public:
      Numbers(const std::vector<Row>          &rows,
              const std::optional<DecimalMark> given,
              const char                       separator)
        : mark(given)
        , separator(separator)
      {
        for (const Row &row : rows)
          for (const std::string &field : row.fields)
            for (const std::string &part : complex_parts(field).value_or(
                   std::array<std::string, 2>{{field, ""}}))
              if (!mark && !part.empty())
                mark = evident_mark(part);
      }

      double
      real(const Row &row, const std::string &text) const
      {
        if (!mark && is_ambiguous(text) &&
            (separator != ',' || text.find(',') != std::string::npos))
          refuse(row.where,
                 "The mark in \"",
                 text,
                 "\" may be for decimals or thousands. Set \"Decimal mark\" at "
                 "the top of the .prm.");
        const auto number =
          text.empty() ? std::nullopt :
                         to_number(text, mark.value_or(DecimalMark::point));
        if (!number)
          refuse(row.where,
                 "\"",
                 text,
                 "\" is not a number. Write one, without a unit.");
        return *number;
      }

      Complex
      value(const Row &row, const Columns &columns) const
      {
        const auto in = [&](const std::optional<std::size_t> column) {
          return column ? real(row, row.fields[*column]) : 0;
        };
        if (columns.magnitude)
          return in(columns.magnitude) *
                 std::polar(1., in(columns.phase) * columns.radians);
        if (const auto parts = complex_parts(row.fields[*columns.real]);
            parts && !columns.imaginary)
          return {real(row, (*parts)[0]), real(row, (*parts)[1])};
        return {in(columns.real), in(columns.imaginary)};
      }

    private:
      std::optional<DecimalMark> mark;
      const char                 separator;
    };
  } // namespace

  Complex
  Spectrum::at(const double frequency) const
  {
    const auto above = values.lower_bound(frequency);
    if (above == values.begin())
      return above->second;
    const auto below = std::prev(above);
    if (above == values.end())
      return below->second;
    const double t = (frequency - below->first) / (above->first - below->first);
    return (1 - t) * below->second + t * above->second;
  }

  std::optional<std::array<std::string, 2>>
  complex_parts(const std::string &given)
  {
    std::string text = lower_case(given);
    if (text.size() > 2 && text.front() == '(' && text.back() == ')')
      text = trimmed(text.substr(1, text.size() - 2));
    if (text.empty() || (text.back() != 'i' && text.back() != 'j'))
      return std::nullopt;
    text.pop_back();

    // The imaginary part starts at the last sign that is not an exponent's.
    std::size_t sign = text.find_last_of("+-");
    while (sign != std::string::npos && sign > 0 && text[sign - 1] == 'e')
      sign = text.find_last_of("+-", sign - 1);
    const bool        has_sign = sign != std::string::npos;
    const std::string real     = has_sign ? trimmed(text.substr(0, sign)) : "";
    const std::string size = trimmed(has_sign ? text.substr(sign + 1) : text);
    return {{{real.empty() ? "0" : real,
              (has_sign && text[sign] == '-' ? "-" : "") +
                (size.empty() ? "1" : size)}}};
  }

  Spectrum
  parse_spectrum(const std::string               &text,
                 const std::string               &path,
                 const std::optional<DecimalMark> mark,
                 std::vector<std::string>        &notes)
  {
    const std::vector<Line> lines = lines_of(with_titles_uncovered(text), path);
    const char              separator = separator_of(lines);
    std::vector<Row>        above;
    std::vector<Row>        rows;
    for (const Line &line : lines)
      {
        Row row{line.where, split(line.text, separator)};
        while (!row.fields.empty() && row.fields.back().empty())
          row.fields.pop_back();
        if (!row.fields.empty())
          (rows.empty() && !holds_data(row.fields) ? above : rows)
            .push_back(row);
      }
    // A slip in the first frequency must not turn its row into titles.
    if (!above.empty() && !rows.empty() &&
        above.back().fields.size() == rows[0].fields.size() &&
        std::all_of(above.back().fields.begin() + 1,
                    above.back().fields.end(),
                    spells_number))
      refuse(above.back().where,
             "\"",
             above.back().fields[0],
             "\" is not a frequency. Write a number, without a unit.");
    if (rows.size() < 2)
      refuse(path,
             ": A table needs at least two rows, each with a frequency and a "
             "value.");

    // A unit in brackets belongs to the title before it, or above it.
    const auto is_unit = [](const std::string &field) {
      return field.find_first_of("([") == 0;
    };
    if (above.size() > 1 &&
        above.back().fields.size() <= above.end()[-2].fields.size() &&
        std::any_of(
          above.back().fields.begin(), above.back().fields.end(), is_unit))
      {
        for (std::size_t c = 0; c < above.back().fields.size(); ++c)
          above.end()[-2].fields[c] += " " + above.back().fields[c];
        above.pop_back();
      }
    if (Texts titles; !above.empty() && separator == ' ')
      {
        for (const std::string &field : above.back().fields)
          if (is_unit(field) && !titles.empty())
            titles.back() += " " + field;
          else
            titles.push_back(field);
        above.back().fields = titles;
      }

    const bool has_titles =
      !above.empty() && (above.back().fields.size() >= rows[0].fields.size() ||
                         std::any_of(above.back().fields.begin(),
                                     above.back().fields.end(),
                                     mentions_frequency));
    const Row    &first   = has_titles ? above.back() : rows[0];
    const Columns columns = has_titles ? columns_by_title(first, notes) :
                                         columns_by_order(first, notes);
    if (above.size() > (has_titles ? 1U : 0U))
      notes.push_back(above[0].where +
                      "The text above the table is passed over.");

    const Numbers numbers(rows, mark, separator);
    Spectrum      table;
    table.path = path;
    table.values.clear();
    for (const Row &row : rows)
      {
        if (row.fields.size() != first.fields.size())
          refuse(row.where,
                 "This row has ",
                 row.fields.size(),
                 " columns in place of ",
                 first.fields.size(),
                 ". Complete it, or remove it.");
        const double frequency =
          numbers.real(row, row.fields[columns.frequency]) * columns.hertz;
        if (frequency < 0 ||
            !table.values.emplace(frequency, numbers.value(row, columns))
               .second)
          refuse(
            row.where,
            "This frequency is negative, or occurs twice. Remove the row.");
      }
    return table;
  }
} // namespace acoustics
