#include <mesh_io/nastran_cards.h>
#include <mesh_io/numbers.h>
#include <mesh_io/text_file.h>
#include <mesh_io/tokens.h>

#include <algorithm>

namespace mesh_io
{
  namespace
  {
    constexpr std::size_t small_field = 8;

    struct NastranLine
    {
      std::string              head;
      std::vector<std::string> fields;
      /** What the head of its continuation repeats. */
      std::string mark;
    };

    std::size_t
    fields_in_line(const std::string &head)
    {
      return head.find('*') != std::string::npos ? 4 : 8;
    }

    NastranLine
    split_free_fields(const std::string &text)
    {
      NastranLine line{"", split(text, ','), ""};
      line.head = line.fields[0];
      line.fields.erase(line.fields.begin());
      const std::size_t n = fields_in_line(line.head);
      // A line may also run on with data where the mark would be.
      if (line.fields.size() == n + 1 &&
          (!to_real(line.fields[n]) || line.fields[n][0] == '+'))
        {
          line.mark = line.fields[n];
          line.fields.pop_back();
        }
      line.fields.resize((line.fields.size() + n - 1) / n * n);
      return line;
    }

    NastranLine
    split_fixed_fields(const std::string &with_tabs)
    {
      std::string text;
      for (const char c : with_tabs)
        if (c == '\t')
          text.append(small_field - text.size() % small_field, ' ');
        else
          text += c;
      text.resize(10 * small_field, ' ');

      NastranLine       line{trimmed(text.substr(0, small_field)),
                       {},
                       trimmed(text.substr(9 * small_field))};
      const std::size_t n     = fields_in_line(line.head);
      const std::size_t width = 8 * small_field / n;
      for (std::size_t f = 0; f < n; ++f)
        line.fields.push_back(
          trimmed(text.substr(small_field + f * width, width)));
      return line;
    }

    /** The next line in lower case, without its comment. */
    std::string
    next_nastran_line(std::string_view &rest)
    {
      const std::string_view line = rest.substr(0, rest.find('\n'));
      rest.remove_prefix(std::min(line.size() + 1, rest.size()));
      return lower_case(std::string(line.substr(0, line.find('$'))));
    }

    // What precedes BEGIN BULK steers a solution, and holds no mesh.
    std::string_view
    bulk_data_of(const std::string_view text)
    {
      for (std::string_view rest = text; !rest.empty();)
        if (const std::string line = trimmed(next_nastran_line(rest));
            line.rfind("begin", 0) == 0 &&
            line.find("bulk") != std::string::npos)
          return rest;
        else if (line.rfind("grid ", 0) == 0 || line.rfind("grid*", 0) == 0 ||
                 line.rfind("grid,", 0) == 0)
          break;
      return text;
    }
  } // namespace

  bool
  NastranCard::is_blank(const std::size_t field) const
  {
    if (is_torn)
      refuse("Its continuation is elsewhere. Put that right below it.");
    return field >= fields.size() || fields[field].empty();
  }

  long
  NastranCard::integer(const std::size_t field) const
  {
    const auto number = is_blank(field) ? 0 : to_integer(fields[field]);
    if (!number)
      refuse('"' + excerpt(fields[field]) +
             "\" is not a whole number. Check the columns of its fields.");
    return *number;
  }

  double
  NastranCard::real(const std::size_t field) const
  {
    const auto number = is_blank(field) ? 0 : to_real(fields[field]);
    if (!number)
      refuse('"' + excerpt(fields[field]) +
             "\" is not a number. Check the columns of its fields.");
    return *number;
  }

  void
  NastranCard::refuse(const std::string &cause) const
  {
    mesh_io::refuse("The card ",
                    excerpt(name),
                    " ",
                    fields.empty() ? "" : excerpt(fields[0]),
                    ": ",
                    cause);
  }

  void
  for_each_nastran_card(const std::string                              &text,
                        const std::function<void(const NastranCard &)> &visit)
  {
    NastranCard card;
    std::string mark;
    for (std::string_view rest = bulk_data_of(text); !rest.empty();)
      {
        const std::string words = next_nastran_line(rest);
        if (trimmed(words).empty())
          continue;
        if (trimmed(words).rfind("enddata", 0) == 0)
          break;
        if (trimmed(words).rfind("begin ", 0) == 0)
          refuse("The file has several parts (\"",
                 excerpt(trimmed(words)),
                 "\"), but only one is read. Merge them.");
        NastranLine line = words.find(',') < 10 * small_field ?
                             split_free_fields(words) :
                             split_fixed_fields(words);
        if (line.head.empty() || line.head[0] == '+' || line.head[0] == '*')
          card.is_torn = card.is_torn ||
                         (mark.size() > 1 && line.head.size() > 1 &&
                          mark.substr(mark.find_first_of("+*") == 0 ? 1 : 0) !=
                            line.head.substr(1));
        else
          {
            if (!card.name.empty())
              visit(card);
            card = {trimmed(line.head.substr(0, line.head.find('*'))), {}};
          }
        card.fields.insert(
          card.fields.end(), line.fields.begin(), line.fields.end());
        mark = line.mark;
      }
    if (!card.name.empty())
      visit(card);
  }
} // namespace mesh_io
