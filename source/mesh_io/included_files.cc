#include <mesh_io/included_files.h>
#include <mesh_io/numbers.h>
#include <mesh_io/text_file.h>
#include <mesh_io/tokens.h>

#include <algorithm>
#include <filesystem>
#include <set>

namespace mesh_io
{
  namespace
  {
    struct Inclusion
    {
      std::string name;
      /** What stays of the line, above the file's text. */
      std::string remainder;
    };

    // *INCLUDE is replaced. Any other keyword may have its data in a file.
    std::optional<Inclusion>
    abaqus_inclusion(const std::string_view line)
    {
      const std::size_t first = line.find_first_not_of(" \t");
      if (first == std::string_view::npos || line[first] != '*' ||
          line.substr(first, 2) == "**")
        return std::nullopt;
      Inclusion inclusion;
      for (const std::string &field : split(std::string(line), ','))
        if (const std::size_t equals = field.find('=');
            equals != std::string::npos &&
            lower_case(trimmed(field.substr(0, equals))) == "input")
          inclusion.name = unquoted(field.substr(equals + 1));
        else
          inclusion.remainder +=
            (inclusion.remainder.empty() ? "" : ",") + field;
      if (lower_case(inclusion.remainder).rfind("*include", 0) == 0)
        inclusion.remainder.clear();
      return inclusion.name.empty() ? std::nullopt : std::optional(inclusion);
    }

    // A name in quotes may go on in the lines of the @p rest.
    std::optional<Inclusion>
    nastran_inclusion(const std::string_view line, std::istream &rest)
    {
      const std::size_t first =
        std::min(line.find_first_not_of(" \t"), line.size());
      if (lower_case(std::string(line.substr(first, 7))) != "include")
        return std::nullopt;
      std::string name = trimmed(std::string(line.substr(first + 7)));
      if (name.empty() || (name[0] != '\'' && name[0] != '"'))
        return Inclusion{trimmed(name.substr(0, name.find('$'))), ""};
      bool is_closed = name.find(name[0], 1) != std::string::npos;
      for (std::string more; !is_closed && std::getline(rest, more);
           name += trimmed(more))
        is_closed = more.find(name[0]) != std::string::npos;
      if (!is_closed)
        refuse("The name after an INCLUDE has no closing quote. Add it.");
      return Inclusion{name.substr(1, name.find(name[0], 1) - 1), ""};
    }

    class Includer
    {
    public:
      using Path = std::filesystem::path;

      Includer(const Path &top, const IncludeSyntax syntax)
        : top(top.parent_path())
        , syntax(syntax)
      {}

      void
      append(const std::string &part,
             const Path        &path,
             const unsigned int depth)
      {
        std::istringstream in(part);
        for (std::string line; std::getline(in, line);)
          if (const auto inclusion = syntax == IncludeSyntax::abaqus ?
                                       abaqus_inclusion(line) :
                                       nastran_inclusion(line, in))
            {
              text += inclusion->remainder + '\n';
              include(inclusion->name, path.parent_path(), depth + 1);
            }
          else
            text += line + '\n';
      }

      std::string           text;
      std::set<std::string> missing;

    private:
      void
      include(std::string name, const Path &directory, const unsigned int depth)
      {
        constexpr unsigned int max_depth = 16;
        constexpr unsigned int max_files = 1000;
        if (depth > max_depth || ++n_files > max_files)
          refuse("\"",
                 excerpt(name),
                 "\" includes itself, or files are included more than ",
                 max_depth,
                 " deep or ",
                 max_files,
                 " times. Write the mesh into one file.");
        std::replace(name.begin(), name.end(), '\\', '/');
        std::error_code ignored;
        for (const Path &path : {top / name, directory / name})
          if (std::filesystem::is_regular_file(path, ignored))
            {
              const std::uintmax_t size = std::filesystem::file_size(path);
              check_file_size(path, text.size() + size);
              if (size > 0)
                append(decode_text(read_bytes(path), path), path, depth);
              return;
            }
        missing.insert(name);
      }

      const Path          top;
      const IncludeSyntax syntax;
      unsigned int        n_files = 0;
    };
  } // namespace

  std::string
  with_included_files(const std::string        &text,
                      const std::string        &path,
                      const IncludeSyntax       syntax,
                      std::vector<std::string> &notes)
  {
    Includer includer(path, syntax);
    includer.append(text, path, 0);
    for (const std::string &name : includer.missing)
      notes.push_back("The included file \"" + excerpt(name) +
                      "\" is missing, and was passed over.");
    return std::move(includer.text);
  }
} // namespace mesh_io
