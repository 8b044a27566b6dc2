#include <mesh_io/numbers.h>

#include <mesh_io/input_error.h>
#include <mesh_io/text_file.h>

#include <algorithm>
#include <charconv>

namespace mesh_io
{
  namespace
  {
    constexpr const char *white_space = " \t\f\v";

    std::size_t
    find_outside_quotes(const std::string &text,
                        const std::string &characters,
                        std::size_t        at = 0)
    {
      for (bool quoted = false; at < text.size(); ++at)
        if (text[at] == '"')
          quoted = !quoted;
        else if (!quoted && characters.find(text[at]) != std::string::npos)
          break;
      return at;
    }

    // A spreadsheet's error value must not hide the rest of its row.
    std::size_t
    start_of_comment(const std::string &line)
    {
      const std::size_t at = find_outside_quotes(line, "#");
      for (const char *error : {"#N/A",
                                "#NV",
                                "#DIV/0!",
                                "#NAME?",
                                "#NULL!",
                                "#NUM!",
                                "#REF!",
                                "#VALUE!",
                                "#WERT!"})
        if (line.find(error, at) == at)
          return line.size();
      return at;
    }

    // Removes the marks from "1,234,567". Fails unless the groups are proper.
    bool
    ungroup(std::string &digits, const std::string &marks)
    {
      const std::size_t first = digits.find_first_of(marks);
      if (first == std::string::npos)
        return true;
      if (first == 0 || first > 3 || digits[0] == '0' ||
          (digits.size() - first) % 4 != 0)
        return false;
      const char mark = digits[first];
      for (std::size_t i = first; i < digits.size(); ++i)
        if ((digits[i] == mark) != ((i - first) % 4 == 0))
          return false;
      digits.erase(std::remove(digits.begin(), digits.end(), mark),
                   digits.end());
      return true;
    }
  } // namespace

  std::vector<Line>
  lines_of(std::string text, const std::string &path)
  {
    for (const char *space : {"\u00A0", "\u202F", "\u2009", "\u3000"})
      replace_all(text, space, " ");
    for (const char *invisible : {"\u200B", "\uFEFF"})
      replace_all(text, invisible, "");
    for (const char *quote : {"\u201C", "\u201D", "\u201E"})
      replace_all(text, quote, "\"");
    replace_all(text, "\u2212", "-");

    std::vector<Line>  lines;
    std::istringstream in(text);
    unsigned int       number = 0;
    for (std::string line; std::getline(in, line);)
      {
        ++number;
        line.resize(start_of_comment(line));
        if (!trimmed(line).empty())
          lines.push_back({text_of(path, ":", number, ": "), line});
      }
    return lines;
  }

  std::string
  trimmed(const std::string &text)
  {
    const std::size_t first = text.find_first_not_of(white_space);
    if (first == std::string::npos)
      return "";
    return text.substr(first, text.find_last_not_of(white_space) + 1 - first);
  }

  std::string
  unquoted(const std::string &text)
  {
    std::string inner = trimmed(text);
    if (inner.size() >= 2 && (inner[0] == '"' || inner[0] == '\'') &&
        inner.find(inner[0], 1) == inner.size() - 1)
      return trimmed(inner.substr(1, inner.size() - 2));
    return inner;
  }

  std::vector<std::string>
  split(const std::string &text, const char separator)
  {
    const bool        by_space = separator == ' ';
    const std::string separators =
      by_space ? white_space : std::string{separator};
    std::vector<std::string> fields;
    for (std::size_t start = 0; start <= text.size();)
      {
        const std::size_t end = find_outside_quotes(text, separators, start);
        if (end > start || !by_space)
          fields.push_back(unquoted(text.substr(start, end - start)));
        start = end + 1;
      }
    return fields;
  }

  std::optional<double>
  to_number(const std::string &text, const DecimalMark mark)
  {
    const std::size_t start = text.find_first_of("+-") == 0 ? 1 : 0;
    const std::size_t end =
      std::min(text.find_first_of(std::string("eE") + static_cast<char>(mark)),
               text.size());
    std::string whole = text.substr(start, end - start);
    std::string rest  = text.substr(end);
    if (!ungroup(whole, mark == DecimalMark::point ? ", '" : ". '") ||
        whole.find_first_not_of("0123456789") != std::string::npos)
      return std::nullopt;
    if (!rest.empty() && rest[0] == static_cast<char>(mark))
      rest[0] = '.';

    const std::string plain = whole + rest;
    double            value = 0;
    const auto [stop, error] =
      std::from_chars(plain.data(), plain.data() + plain.size(), value);
    if (error != std::errc() || stop != plain.data() + plain.size())
      return std::nullopt;
    return text[0] == '-' ? -value : value;
  }

  std::optional<DecimalMark>
  evident_mark(const std::string &text)
  {
    const bool with_point = to_number(text, DecimalMark::point).has_value();
    const bool with_comma = to_number(text, DecimalMark::comma).has_value();
    if (with_point == with_comma)
      return std::nullopt;
    return with_point ? DecimalMark::point : DecimalMark::comma;
  }

  bool
  is_ambiguous(const std::string &text)
  {
    const auto with_point = to_number(text, DecimalMark::point);
    const auto with_comma = to_number(text, DecimalMark::comma);
    return with_point && with_comma && *with_point != *with_comma;
  }
} // namespace mesh_io
