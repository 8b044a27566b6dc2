#include <mesh_io/table_formats.h>

#include <mesh_io/input_error.h>
#include <mesh_io/text_file.h>

#include <algorithm>
#include <cstdint>
#include <set>

namespace mesh_io
{
  namespace
  {
    struct Row
    {
      std::string              where;
      std::vector<std::string> fields;
    };

    bool
    is_number(const std::string &text)
    {
      return to_number(text, DecimalMark::point) ||
             to_number(text, DecimalMark::comma);
    }

    bool
    all_numbers(const std::vector<std::string> &fields)
    {
      return fields.size() > 1 &&
             std::all_of(fields.begin(), fields.end(), is_number);
    }

    // From the last line that starts like a number, as a title may hold any
    // character.
    char
    find_separator(const std::vector<Line> &lines)
    {
      const auto line =
        std::find_if(lines.rbegin(), lines.rend(), [](const Line &l) {
          const std::size_t first = l.text.find_first_not_of(" \t,;|\"'+-.");
          return first != std::string::npos &&
                 is_number(l.text.substr(first, 1));
        });
      if (line == lines.rend())
        return ',';
      const std::string text = trimmed(line->text);
      for (const char separator : {';', '|'})
        if (split(text, separator).size() > 1)
          return separator;
      if (all_numbers(split(text, '\t')))
        return '\t';

      const bool by_space = all_numbers(split(text, ' ')) &&
                            text.find(", ") == std::string::npos &&
                            text.find(",\t") == std::string::npos;
      if (by_space && all_numbers(split(text, ',')))
        refuse(line->where,
               "The values may be separated by spaces or by commas. Separate "
               "them by semicolons.");
      if (!by_space && split(text, ',').size() > 1)
        return ',';
      return text.find('\t') != std::string::npos && !by_space ? '\t' : ' ';
    }

    std::vector<Row>
    split_rows(const std::vector<Line> &lines, const char separator)
    {
      std::vector<Row> rows;
      for (const Line &line : lines)
        {
          Row row{line.where, split(line.text, separator)};
          while (!row.fields.empty() && row.fields.back().empty())
            row.fields.pop_back();
          if (!row.fields.empty())
            rows.push_back(std::move(row));
        }
      return rows;
    }

    // A row of speeds with a slip in it must not pass for a title.
    bool
    is_title(const Row &row, const std::size_t width)
    {
      const auto is_value = [](const std::string &field) {
        static const std::set<std::string> gaps{
          "nan", "na", "n/a", "inf", "null", "-"};
        return is_number(field) || is_number(field.substr(0, 1)) ||
               field.rfind('#', 0) == 0 || gaps.count(lower_case(field)) != 0;
      };
      const auto n_values =
        std::count_if(row.fields.begin(), row.fields.end(), is_value);
      return n_values == 0 ||
             (row.fields.size() == 1 && !is_number(row.fields[0])) ||
             (!is_value(row.fields[0]) &&
              static_cast<std::size_t>(n_values) + 1 < width &&
              row.fields.size() != width);
    }

    void
    remove_titles_and_margin(std::vector<Row>         &rows,
                             std::vector<std::string> &notes)
    {
      auto first = rows.begin();
      for (; first != rows.end() && is_title(*first, rows.back().fields.size());
           ++first)
        if (first->fields.size() > 2 && lower_case(first->fields[0]) == "x" &&
            first->fields.size() == rows.back().fields.size())
          refuse(
            first->where,
            "This is a list of points. Write the speeds alone, as a grid.");
      if (first != rows.begin())
        notes.push_back(
          rows[0].where +
          (first - rows.begin() == 1 ?
             "This row was" :
             text_of("From here on, ", first - rows.begin(), " rows were")) +
          " passed over as a title.");
      rows.erase(rows.begin(), first);

      std::ptrdiff_t margin = PTRDIFF_MAX;
      for (const Row &row : rows)
        margin = std::min(margin,
                          std::find_if(row.fields.begin(),
                                       row.fields.end(),
                                       [](const std::string &field) {
                                         return !field.empty();
                                       }) -
                            row.fields.begin());
      for (Row &row : rows)
        row.fields.erase(row.fields.begin(), row.fields.begin() + margin);
    }

    // One value such as "1500,5" settles the mark for all. Without one,
    // "1.500" is ambiguous where spreadsheets with decimal commas could have
    // written it.
    DecimalMark
    find_decimal_mark(const std::vector<Row> &rows, const char separator)
    {
      for (const Row &row : rows)
        for (const std::string &field : row.fields)
          if (const auto mark = evident_mark(field))
            return *mark;
      const bool point_may_group = separator == ';' || separator == '\t';
      for (const Row &row : rows)
        for (const std::string &field : row.fields)
          if (is_ambiguous(field) &&
              (point_may_group || field.find(',') != std::string::npos))
            refuse(row.where,
                   "The mark in \"",
                   field,
                   "\" may be for decimals or thousands. Set \"Decimal mark\" "
                   "to point or comma in the subsection \"Speed table\".");
      return DecimalMark::point;
    }

    double
    speed_in(const Row                  &row,
             const std::size_t           column,
             const DecimalMark           mark,
             const std::optional<double> speed_of_zeros)
    {
      const std::string &field = row.fields[column];
      const auto         speed = to_number(field, mark);
      if (speed == 0. && speed_of_zeros)
        return *speed_of_zeros;
      if (speed == 0.)
        refuse(row.where,
               "\"",
               valid_utf8(field),
               "\" in column ",
               column + 1,
               " is not a speed. If it marks water, set \"Speed of zeros\".");
      if (!speed || *speed < 0)
        refuse(
          row.where,
          "\"",
          valid_utf8(field),
          "\" in column ",
          column + 1,
          " is not a speed. Write a positive number with the decimal mark \"",
          static_cast<char>(mark),
          "\", and remove any labels and coordinates.");
      return *speed;
    }

    // Row or column numbers that a spreadsheet added would pass for speeds.
    void
    refuse_numbering(const SpeedTable &table, const Row &first_row)
    {
      const std::size_t width = table.size[0];
      for (const auto &[stride, count] :
           {std::pair(std::size_t(1), width),
            std::pair(width, table.speeds.size() / width)})
        {
          std::size_t i = 0;
          while (i < count &&
                 table.speeds[i * stride] == static_cast<double>(i + 1))
            ++i;
          if (i == count && table.speeds.back() > 10. * count)
            refuse(first_row.where,
                   "The first row or column counts 1, 2, 3. Remove it.");
        }
    }
  } // namespace

  SpeedTable
  parse_speed_table(const std::string               &text,
                    const std::string               &path,
                    const unsigned int               n_slices,
                    const std::optional<DecimalMark> given_mark,
                    const std::optional<double>      speed_of_zeros)
  {
    const std::vector<Line> lines     = lines_of(text, path);
    const char              separator = find_separator(lines);
    std::vector<Row>        rows      = split_rows(lines, separator);
    SpeedTable              table;
    remove_titles_and_margin(rows, table.notes);
    if (rows.size() < 2 * std::size_t(n_slices) || rows[0].fields.size() < 2)
      refuse(path,
             ": A speed table needs at least two rows of two numbers in each "
             "slice.");
    if (rows.size() % n_slices != 0)
      refuse(path,
             ": Its ",
             rows.size(),
             " rows do not make ",
             n_slices,
             " equal slices. Check \"Slices\".");

    const DecimalMark mark =
      given_mark ? *given_mark : find_decimal_mark(rows, separator);
    table.size = {{rows[0].fields.size(), rows.size() / n_slices, n_slices}};
    for (const Row &row : rows)
      {
        for (std::size_t column = 0; column < row.fields.size(); ++column)
          table.speeds.push_back(speed_in(row, column, mark, speed_of_zeros));
        if (row.fields.size() != table.size[0])
          refuse(row.where,
                 "This row has ",
                 row.fields.size(),
                 " values, but the first has ",
                 table.size[0],
                 ". Make all rows equally long.");
      }
    refuse_numbering(table, rows[0]);
    return table;
  }

} // namespace mesh_io
