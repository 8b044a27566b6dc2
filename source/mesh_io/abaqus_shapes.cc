#include <mesh_io/abaqus_shapes.h>
#include <mesh_io/input_error.h>

#include <map>
#include <regex>

namespace mesh_io
{
  const AbaqusShape &
  abaqus_shape(const unsigned int dim, const unsigned int n_corners)
  {
    // clang-format off
    static const CornerLists triangle{{0, 1}, {1, 2}, {2, 0}};
    static const CornerLists square{{0, 1}, {1, 2}, {2, 3}, {3, 0}};
    static const std::map<std::pair<unsigned int, unsigned int>, AbaqusShape> shapes{
      {{1, 2}, {}},
      {{2, 3}, {triangle, triangle}},
      {{2, 4}, {square, square}},
      {{3, 4}, {{{0, 1}, {1, 2}, {2, 0}, {0, 3}, {1, 3}, {2, 3}},
                {{0, 1, 2}, {0, 3, 1}, {1, 3, 2}, {2, 3, 0}}}},
      {{3, 5}, {{}, {{0, 1, 2, 3}, {0, 4, 1}, {1, 4, 2}, {2, 4, 3}, {3, 4, 0}}}},
      {{3, 6}, {{{0, 1}, {1, 2}, {2, 0}, {3, 4}, {4, 5}, {5, 3}, {0, 3}, {1, 4}, {2, 5}},
                {{0, 1, 2}, {3, 5, 4}, {0, 3, 4, 1}, {1, 4, 5, 2}, {2, 5, 3, 0}}}},
      {{3, 8}, {{{0, 1}, {1, 2}, {2, 3}, {3, 0}, {4, 5}, {5, 6}, {6, 7}, {7, 4},
                 {0, 4}, {1, 5}, {2, 6}, {3, 7}},
                {{0, 1, 2, 3}, {4, 7, 6, 5}, {0, 4, 5, 1},
                 {1, 5, 6, 2}, {2, 6, 7, 3}, {3, 7, 4, 0}}}}};
    // clang-format on
    return shapes.at({dim, n_corners});
  }

  unsigned int
  nodes_in_abaqus_type(const std::string &type)
  {
    static const std::regex pattern("(c[23]d|cax|cp[se])(\\d\\d?)");
    std::smatch             match;
    return std::regex_search(type, match, pattern) ? std::stoul(match[2]) : 0;
  }

  std::pair<unsigned int, unsigned int>
  classify_abaqus(const std::string &type, const std::size_t n_nodes)
  {
    static const std::regex lines("^(t[23]d|b[23]|sax|r2d|rax|pipe|[ad]c1d|"
                                  "asi[123]a?$|(acin|asi)(2d|ax))");
    static const std::regex solids("c3d|^sc[68]|coh3d");
    static const std::regex surfaces("^(cp|s8|ds8|m3d|sfm|asi|acin)|2d|ax");
    if (n_nodes < 2)
      return {0, 1};
    if (n_nodes == 2 || std::regex_search(type, lines))
      return {1, 2};
    const bool is_solid = std::regex_search(type, solids) || n_nodes > 9 ||
                          (n_nodes == 8 && !std::regex_search(type, surfaces));
    static const std::map<std::size_t, unsigned int> of_solid{
      {4, 4}, {10, 4}, {5, 5}, {6, 6}, {15, 6}, {8, 8}, {20, 8}, {27, 8}};
    static const std::map<std::size_t, unsigned int> of_surface{
      {3, 3}, {6, 3}, {4, 4}, {8, 4}, {9, 4}};
    const auto &corners = is_solid ? of_solid : of_surface;
    if (corners.count(n_nodes) == 0)
      refuse("Elements of the type \"",
             type,
             "\" with ",
             n_nodes,
             " nodes are not supported. Mesh with simplices instead.");
    return {is_solid ? 3 : 2, corners.at(n_nodes)};
  }
} // namespace mesh_io
