#include <mesh_io/input_error.h>
#include <mesh_io/raw_mesh.h>
#include <mesh_io/text_file.h>

#include <algorithm>
#include <cmath>

// GridIn takes the dimension on trust, and in some formats skips what it does
// not know. A look at the text keeps it from reading a part for the whole.
namespace mesh_io
{
  namespace
  {
    GridInSurvey
    survey_tecplot(const std::string &text)
    {
      GridInSurvey       survey{{2}, {}};
      unsigned int       n_zones        = 0;
      bool               has_time_steps = false;
      std::istringstream in(text);
      for (std::string line; std::getline(in, line);)
        {
          const std::vector<std::string> words = lower_case_words(line);
          if (words.empty() || words[0] == "title" || words[0][0] == '#')
            continue;
          const auto has = [&words](const char *word) {
            return std::find(words.begin(), words.end(), word) != words.end();
          };
          n_zones += words[0] == "zone" ? 1 : 0;
          has_time_steps = has_time_steps || has("varsharelist") ||
                           has("connectivitysharezone") || has("solutiontime");
          if (n_zones == 0 && has("z"))
            survey.notes = {
              "The variable Z is ignored, so the mesh lies in the x-y plane."};
        }

      if (n_zones > 1 && !has_time_steps)
        refuse("The file has several zones, but only one is read. Merge "
               "them, or export the mesh in Gmsh's MSH format.");
      if (n_zones > 1)
        survey.notes.emplace_back("Only the first zone is read; the others are "
                                  "taken for its time steps.");
      return survey;
    }

    // The header, a line for each cell, and one for each node.
    GridInSurvey
    survey_xda(const std::string &text)
    {
      constexpr unsigned int     n_header_lines = 11;
      std::istringstream         in(text);
      std::string                line;
      std::array<std::size_t, 3> counts{};
      for (unsigned int i = 0; i <= n_header_lines && std::getline(in, line);
           ++i)
        if (i < counts.size())
          std::istringstream(line) >> counts[i];
      const auto [ignored, n_cells, n_nodes] = counts;
      const std::size_t n_corners            = lower_case_words(line).size();
      if (n_corners == 8)
        return {{3}, {}};
      if (n_corners != 4)
        refuse(
          "Line ",
          n_header_lines + 1,
          " is not a quadrilateral or hexahedron, as in the old XDA format "
          "that is read. Export the mesh in Gmsh's MSH format.");

      for (std::size_t cell = 1; cell < n_cells && in; ++cell)
        std::getline(in, line);
      std::array<double, 3> first{};
      std::array<double, 3> x{};
      double                width  = 0;
      double                height = 0;
      in >> first[0] >> first[1] >> first[2];
      for (std::size_t node = 1; node < n_nodes && in >> x[0] >> x[1] >> x[2];
           ++node)
        {
          width = std::max(width, std::hypot(x[0] - first[0], x[1] - first[1]));
          height = std::max(height, std::abs(x[2] - first[2]));
        }
      if (height > 1e-6 * width)
        refuse("The file has a surface in 3D or tetrahedra, which are not "
               "read. Export the cells in Gmsh's MSH format.");
      return {{2}, {}};
    }
  } // namespace

  GridInSurvey
  survey_for_grid_in(const std::string &text, const GridInFormat format)
  {
    switch (format)
      {
        case GridInFormat::tecplot:
          return survey_tecplot(text);
        case GridInFormat::xda:
          return survey_xda(text);
        default: // These readers refuse cells of the wrong dimension.
          return {{3, 2}, {}};
      }
  }
} // namespace mesh_io
