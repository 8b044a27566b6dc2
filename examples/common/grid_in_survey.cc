#include <common/input_error.h>
#include <common/raw_mesh.h>
#include <common/text_file.h>

#include <algorithm>
#include <iterator>

// GridIn takes the dimension on trust, and in some formats skips what it does
// not know. A look at the text keeps it from reading a part for the whole.
namespace gosm_examples
{
  namespace
  {
    using Words = std::vector<std::string>;

    /** The words of a line in lower case; , = and " separate them too. */
    Words
    words_of(std::string line)
    {
      for (const char *separator : {",", "=", "\""})
        replace_all(line, separator, " ");
      std::istringstream in(lower_case(std::move(line)));
      return {std::istream_iterator<std::string>(in), {}};
    }

    class AbaqusSurveyor
    {
    public:
      GridInSurvey
      survey(std::istream &in)
      {
        for (std::string line; std::getline(in, line);)
          if (const Words words = words_of(line);
              !words.empty() && words[0][0] != '*')
            take_data(words);
          else if (!words.empty() && words[0].rfind("**", 0) != 0)
            take_keyword(words);

        if (dim == 0)
          refuse("The file has no cells. Generate the mesh before saving it.");
        // GridIn takes the number of an element for its position.
        if (has_sets && !is_numbered_in_order)
          refuse("The elements are not numbered 1, 2, 3, ..., so sections and "
                 "surfaces would get the wrong ones. Renumber them.");
        GridInSurvey result{{dim}, {}};
        if (is_moved)
          result.notes = {"The translation and rotation of the instance are "
                          "ignored, so coordinates are those of the part."};
        return result;
      }

    private:
      void
      take_keyword(const Words &words)
      {
        keyword = words[0];
        if (keyword == "*include" || (keyword == "*part" && ++n_parts > 1) ||
            (keyword == "*instance" && ++n_instances > 1))
          refuse("The file has several parts or includes another file, but "
                 "only one part is read. Merge them into one file and one "
                 "part, or export the mesh in Gmsh's MSH format.");
        has_sets = has_sets || keyword == "*surface" || keyword == "*solid";
        const auto key = std::find(words.begin(), words.end() - 1, "type");
        type           = key + 1 != words.end() ? key[1] : "";
      }

      void
      take_data(const Words &words)
      {
        is_moved = is_moved || keyword == "*instance";
        if (keyword != "*element" || type.empty())
          return;

        const std::size_t  n_nodes = words.size() - 1;
        const unsigned int own_dim =
          type.find("c3d") != std::string::npos ? 3 : 2;
        if (own_dim == 3 ? n_nodes != 8 && n_nodes != 20 && n_nodes != 27 :
                           n_nodes != 4 && n_nodes != 8 && n_nodes != 9)
          refuse("The file has elements of the type ",
                 type,
                 ", but of an Abaqus file only quadrilaterals or hexahedra are "
                 "read, one in each line. Export it in Gmsh's MSH format.");
        if (dim != 0 && dim != own_dim)
          refuse("The file has both solids and surface elements. Save "
                 "only the solids, or export it in Gmsh's MSH format.");
        dim = own_dim;
        is_numbered_in_order =
          is_numbered_in_order && words[0] == std::to_string(++n_cells);
      }

      std::string  keyword;
      std::string  type;
      unsigned int dim                  = 0;
      unsigned int n_parts              = 0;
      unsigned int n_instances          = 0;
      std::size_t  n_cells              = 0;
      bool         is_numbered_in_order = true;
      bool         has_sets             = false;
      bool         is_moved             = false;
    };

    GridInSurvey
    survey_tecplot(std::istream &in)
    {
      GridInSurvey survey{{2}, {}};
      unsigned int n_zones = 0;
      for (std::string line; std::getline(in, line);)
        {
          const Words words = words_of(line);
          if (words.empty() || words[0] == "title" || words[0][0] == '#')
            continue;
          if (words[0] == "zone" && ++n_zones > 1)
            refuse("The file has several zones, but only one is read. Merge "
                   "them, or export the mesh in Gmsh's MSH format.");
          if (n_zones == 0 && std::count(words.begin(), words.end(), "z") > 0)
            survey.notes = {
              "The variable Z is ignored, so the mesh lies in the x-y plane."};
        }
      return survey;
    }

    GridInSurvey
    survey_xda(std::istream &in)
    {
      constexpr unsigned int n_header_lines = 11;
      std::string            first_cell;
      for (unsigned int i = 0; i <= n_header_lines; ++i)
        std::getline(in, first_cell);
      const std::size_t n_nodes = words_of(first_cell).size();
      if (n_nodes != 4 && n_nodes != 8)
        refuse(
          "Line ",
          n_header_lines + 1,
          " is not a quadrilateral or hexahedron, as in the old XDA format "
          "that is read. Export the mesh in Gmsh's MSH format.");
      return {{n_nodes == 8 ? 3U : 2U}, {}};
    }
  } // namespace

  GridInSurvey
  survey_for_grid_in(const std::string &text, const GridInFormat format)
  {
    std::istringstream in(text);
    switch (format)
      {
        case GridInFormat::abaqus:
          return AbaqusSurveyor().survey(in);
        case GridInFormat::tecplot:
          return survey_tecplot(in);
        case GridInFormat::xda:
          return survey_xda(in);
        default: // These readers refuse cells of the wrong dimension.
          return {{3, 2}, {}};
      }
  }
} // namespace gosm_examples
