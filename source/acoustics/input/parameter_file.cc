#include <acoustics/input/parameter_file.h>

#include <mesh_io/text_file.h>

#include <algorithm>

#include <mesh_io/numbers.h>

namespace acoustics
{
  using namespace mesh_io;

  namespace
  {
    // These bound the recursion, and the searches among siblings.
    constexpr std::size_t max_depth    = 10;
    constexpr std::size_t max_entries  = 200;
    constexpr std::size_t max_sections = 20000;

    std::vector<Line>
    with_continuations_joined(const std::vector<Line> &lines)
    {
      std::vector<Line> joined;
      for (const Line &line : lines)
        if (!joined.empty() && joined.back().text.back() == '\\')
          {
            joined.back().text.back() = ' ';
            joined.back().text += trimmed(line.text);
          }
        else
          joined.push_back({line.where, trimmed(line.text)});
      return joined;
    }

    void
    add_entry(Section &section, const Line &line, const std::string &assignment)
    {
      const std::size_t equals = assignment.find('=');
      const Entry       entry{line.where,
                        trimmed(assignment.substr(0, equals)),
                        unquoted(assignment.substr(equals + 1))};
      if (entry.value.empty())
        entry.refuse("The value is missing. Give one, or remove the line.");
      if (section.entries.size() == max_entries)
        entry.refuse("No subsection has over ",
                     max_entries,
                     " entries. Add the \"end\" that is missing.");
      if (const Entry *earlier = section.find(entry.key))
        entry.refuse("This is set twice. Remove this line or the other.\n",
                     earlier->where,
                     "It is first set here.");
      section.entries.push_back(entry);
    }

    Section &
    add_section(Section &parent, const Line &line, const std::string &title)
    {
      if (parent.sections.size() == max_sections)
        refuse(line.where,
               "There may be ",
               max_sections,
               " subsections. Put receivers in rows, with \"Count\".");
      for (const Section &earlier : parent.sections)
        if (earlier.title == title)
          refuse(line.where,
                 "The subsection \"",
                 title,
                 "\" occurs twice. Merge the two, or name them apart.");
      return parent.sections.emplace_back(Section{line.where, title, {}, {}});
    }

    template <typename Predicate>
    const Entry *
    find_value(const Section &section, const Predicate &holds)
    {
      for (const Entry &entry : section.entries)
        if (holds(entry.value))
          return &entry;
      for (const Section &inner : section.sections)
        if (const Entry *entry = find_value(inner, holds))
          return entry;
      return nullptr;
    }

    // Whoever writes "0,5" may mean 1500 by "1.500".
    void
    refuse_mixed_marks(const Section &file)
    {
      const Entry *with_comma = find_value(file, [](const std::string &value) {
        return evident_mark(value) == DecimalMark::comma;
      });
      const Entry *doubtful   = find_value(file, is_ambiguous);
      if (with_comma != nullptr && doubtful != nullptr)
        doubtful->refuse("As the file also has \"",
                         with_comma->value,
                         "\", this may mark decimals or thousands. Write "
                         "decimal points throughout, and no other mark.");
    }

    std::vector<std::string>
    words_of(std::string text)
    {
      std::replace(text.begin(), text.end(), '_', ' ');
      std::replace(text.begin(), text.end(), '-', ' ');
      return split(lower_case(text), ' ');
    }
  } // namespace

  bool
  same_words(const std::string &a, const std::string &b)
  {
    return words_of(a) == words_of(b);
  }

  std::string
  listed(const std::vector<std::string> &words)
  {
    std::string text;
    for (const std::string &word : words)
      text += (text.empty() ? "" : ", ") + word;
    return text;
  }

  const Entry *
  Section::find(const std::string &key) const
  {
    for (const Entry &entry : entries)
      if (same_words(entry.key, key))
        return &entry;
    return nullptr;
  }

  const Entry &
  Section::get(const std::string &key) const
  {
    const Entry *entry = find(key);
    if (entry == nullptr)
      refuse(where, "\"", title, "\" needs a line \"set ", key, " = ...\".");
    return *entry;
  }

  void
  Section::allow_only(const std::vector<std::string> &keys) const
  {
    for (const Entry &entry : entries)
      if (std::none_of(keys.begin(), keys.end(), [&](const std::string &key) {
            return same_words(key, entry.key);
          }))
        entry.refuse(
          "There is no such entry here. Use one of: ", listed(keys), ".");
  }

  std::optional<std::string>
  Section::name_after(const std::string &kind) const
  {
    const std::string padded = title + " ";
    for (auto end = padded.find_first_of(" \t"); end != std::string::npos;
         end      = padded.find_first_of(" \t", end + 1))
      if (same_words(padded.substr(0, end), kind))
        return unquoted(padded.substr(end));
    return std::nullopt;
  }

  Section
  parse_parameter_file(const std::string        &text,
                       const std::string        &path,
                       std::vector<std::string> &notes)
  {
    Section                file{path + ": ", path, {}, {}};
    std::vector<Section *> open{&file};
    for (const Line &line : with_continuations_joined(lines_of(text, path)))
      {
        const std::string first =
          line.text.substr(0, line.text.find_first_of(" \t"));
        const std::string keyword = lower_case(first);
        const std::string rest    = trimmed(line.text.substr(first.size()));
        const bool        assigns = line.text.find('=') != std::string::npos;
        const bool        may_be_title =
          file.entries.empty() && file.sections.empty() && !assigns &&
          keyword != "set" && keyword != "include" && keyword != "end";

        if (keyword != "subsection" && may_be_title)
          {
            if (notes.size() < max_entries)
              notes.push_back(line.where + "This line is taken as a title.");
          }
        else if (valid_utf8(line.text) != line.text)
          refuse(
            line.where,
            "This line is in an unknown code page. Save the file as UTF-8.");
        else if (keyword == "subsection" && open.size() > max_depth)
          refuse(line.where,
                 "Subsections are nested over ",
                 max_depth,
                 " deep. Close each with \"end\".");
        else if (keyword == "subsection")
          open.push_back(&add_section(*open.back(), line, rest));
        else if (keyword == "end" && rest.empty() && open.size() > 1)
          open.pop_back();
        else if (assigns)
          add_entry(*open.back(), line, keyword == "set" ? rest : line.text);
        else
          refuse(line.where,
                 "\"",
                 line.text,
                 "\" is not understood. Write \"set KEY = VALUE\", or "
                 "\"subsection NAME\" and later one \"end\".");
      }
    if (open.size() > 1)
      refuse(open.back()->where, "This subsection has no \"end\". Add one.");
    refuse_mixed_marks(file);
    return file;
  }
} // namespace acoustics
