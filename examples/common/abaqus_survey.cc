#include <common/input_error.h>
#include <common/raw_mesh.h>
#include <common/text_file.h>

#include <algorithm>
#include <optional>
#include <regex>
#include <set>

namespace gosm_examples
{
  namespace
  {
    /** The word after @p key, or nothing. */
    std::string
    value_after(const std::vector<std::string> &words, const char *key)
    {
      const auto found = std::find(words.begin(), words.end() - 1, key);
      return found + 1 != words.end() ? found[1] : "";
    }

    class ElementType
    {
    public:
      explicit ElementType(std::string type_name = "")
        : name(std::move(type_name))
      {
        static const std::regex surface_types("^(cp|s8|ds8|m3d|sfm)|2d|ax");
        is_surface = std::regex_search(name, surface_types);
        is_solid   = name.find("c3d") != std::string::npos;
      }

      bool
      empty() const
      {
        return name.empty();
      }

      unsigned int
      dimension(const std::size_t n_nodes) const
      {
        // Eight nodes make a hexahedron, or a quadrilateral of second order.
        if (n_nodes == 8)
          return is_surface ? 2 : 3;
        if (n_nodes == 20 || n_nodes == 27)
          return 3;
        if ((n_nodes == 4 || n_nodes == 9) && !is_solid)
          return 2;
        refuse("The file has elements of the type ",
               name,
               ", but of an Abaqus file only quadrilaterals or hexahedra are "
               "read, one in each line. Export it in Gmsh's MSH format.");
      }

    private:
      std::string name;
      bool        is_surface = false;
      bool        is_solid   = false;
    };

    [[noreturn]] void
    refuse_parts()
    {
      refuse("The file has several parts or instances, but only one is read. "
             "Merge them, or export the mesh in Gmsh's MSH format.");
    }

    // Parts, instances and the assembly each number their nodes from one. They
    // are called scopes here; GridIn knows nothing of them.
    class AbaqusDeck
    {
    public:
      // GridIn takes an empty line for a node or a cell, and a comment for the
      // end of a block.
      explicit AbaqusDeck(const std::string &text)
      {
        std::istringstream in(text);
        for (std::string line; std::getline(in, line);)
          {
            const std::vector<std::string> words = lower_case_words(line);
            if (words.empty() || words[0].rfind("**", 0) == 0)
              continue;
            const bool is_data = words[0][0] != '*';
            if (is_data)
              take_data(words);
            else
              take_keyword(words);
            lines.push_back(
              {std::move(line), scope, is_data && keyword == "*node"});
          }
      }

      GridInSurvey
      survey() const
      {
        if (!meshed_scope)
          refuse("The file has no cells, and included files are not read. Save "
                 "the mesh into the file itself.");
        if (instantiated_parts.count(meshed_part) > 1)
          refuse_parts();
        // GridIn takes the number of an element for its position.
        if (!is_numbered_in_order &&
            (has("*surface") || (has("*elset") && has("*solid"))))
          refuse("The elements are not numbered 1, 2, 3, ..., so sections and "
                 "surfaces would get the wrong ones. Renumber them.");

        GridInSurvey result{{dim}, {}};
        if (is_moved)
          result.notes.emplace_back(
            "The translation and rotation of an instance are ignored, so "
            "coordinates are those of the part.");
        if (has("*include"))
          result.notes.emplace_back("Included files are not read.");
        return result;
      }

      /** Without reference points, which would replace nodes of the mesh. */
      std::string
      text() const
      {
        std::string result;
        for (const Line &line : lines)
          if (!line.is_node || line.scope == meshed_scope)
            result += line.text + '\n';
        return result;
      }

    private:
      bool
      has(const char *wanted_keyword) const
      {
        return keywords.count(wanted_keyword) != 0;
      }

      void
      take_keyword(const std::vector<std::string> &words)
      {
        keyword = words[0];
        keywords.insert(keyword);
        type = ElementType(value_after(words, "type"));
        if (keyword == "*part" || keyword == "*instance" || keyword == "*end")
          {
            ++scope;
            part = keyword == "*part" ? value_after(words, "name") : "";
          }
        if (keyword == "*instance" && !value_after(words, "part").empty())
          instantiated_parts.insert(value_after(words, "part"));
      }

      void
      take_data(const std::vector<std::string> &words)
      {
        is_moved = is_moved || keyword == "*instance";
        if (keyword != "*element" || type.empty())
          return;

        const unsigned int own_dim = type.dimension(words.size() - 1);
        if (meshed_scope && meshed_scope != scope)
          refuse_parts();
        if (meshed_scope && dim != own_dim)
          refuse("The file has both solids and surface elements. Save "
                 "only the solids, or export it in Gmsh's MSH format.");
        dim          = own_dim;
        meshed_scope = scope;
        meshed_part  = part;
        is_numbered_in_order =
          is_numbered_in_order && words[0] == std::to_string(++n_cells);
      }

      struct Line
      {
        std::string  text;
        unsigned int scope;
        bool         is_node;
      };

      // Where the reading is.
      std::string  keyword;
      ElementType  type;
      std::string  part;
      unsigned int scope = 0;

      // What it has found.
      std::vector<Line>           lines;
      std::set<std::string>       keywords;
      std::multiset<std::string>  instantiated_parts;
      std::optional<unsigned int> meshed_scope;
      std::string                 meshed_part;
      unsigned int                dim                  = 0;
      std::size_t                 n_cells              = 0;
      bool                        is_numbered_in_order = true;
      bool                        is_moved             = false;
    };
  } // namespace

  GridInSurvey
  survey_abaqus(std::string &text)
  {
    const AbaqusDeck deck(text);
    text = deck.text();
    return deck.survey();
  }
} // namespace gosm_examples
