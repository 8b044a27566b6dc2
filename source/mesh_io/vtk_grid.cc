#include <mesh_io/mesh_builder.h>
#include <mesh_io/text_file.h>
#include <mesh_io/tokens.h>
#include <mesh_io/vtk_grid.h>

#include <algorithm>
#include <cmath>

namespace mesh_io
{
  namespace
  {
    constexpr long vtk_poly_line           = 4;
    constexpr long vtk_polygon             = 7;
    constexpr long vtk_lagrange_hexahedron = 72;


    NodeOrder
    vtk_order(const long type, const std::size_t n_nodes)
    {
      using namespace orders;
      constexpr NodeOrder prism_18{
        3, "0 1 2 3 4 5 01 12 20 34 45 53 03 14 25 0143 1254 2035"};
      constexpr NodeOrder hexahedron_27{
        3,
        "0 1 2 3 4 5 6 7 01 12 23 30 45 56 67 74 04 15 26 37 0374 1265 0154 "
        "3267 0123 4567 01234567"};
      static const std::map<long, std::vector<NodeOrder>> shapes{
        {1, {point}},
        {2, {point}},
        {3, {line}},
        {vtk_poly_line, {line}},
        {5, {triangle}},
        {vtk_polygon, {triangle, quadrilateral}},
        {8, {pixel}},
        {9, {quadrilateral}},
        {10, {tetrahedron}},
        {11, {voxel}},
        {12, {hexahedron}},
        {13, {prism}},
        {14, {pyramid}},
        {21, {line}},
        {22, {triangle_6}},
        {23, {quadrilateral_8}},
        {24, {tetrahedron_10}},
        {25, {{3, "0 1 2 3 4 5 6 7 01 12 23 30 45 56 67 74 04 15 26 37"}}},
        {26, {{3, "0 1 2 3 4 5 01 12 20 34 45 53 03 14 25"}}},
        {27, {pyramid_13}},
        {28, {quadrilateral_9}},
        {29, {hexahedron_27}},
        {32, {prism_18}},
        {34, {{2, "0 1 2 01 12 20 -"}}},
        {35, {line}},
        {68, {line}},
        {69, {triangle, triangle_6}},
        {70, {quadrilateral, quadrilateral_9}},
        {71, {tetrahedron, tetrahedron_10}},
        {vtk_lagrange_hexahedron, {hexahedron, hexahedron_27}},
        {73, {prism, prism_18}},
        {74, {pyramid}}};
      const auto shape = shapes.find(type);
      if (shape != shapes.end())
        {
          for (const NodeOrder &order : shape->second)
            if (order.size() == n_nodes)
              return order;
          // Lagrange cells of any order start with their corners.
          if (type >= 68 || shape->second[0].dim < 2)
            return shape->second[0];
        }
      refuse("Elements of the type \"",
             type,
             "\" with ",
             n_nodes,
             " nodes are not supported. Mesh with simplices instead.");
    }

    std::vector<long>
    nodes_of_cell(const VtkGrid &grid, const std::size_t cell)
    {
      std::vector<long> nodes(grid.connectivity.begin() + grid.offsets[cell],
                              grid.connectivity.begin() +
                                grid.offsets[cell + 1]);
      for (const long node : nodes)
        if (node < 0 ||
            static_cast<std::size_t>(node) >= grid.coordinates.size() / 3)
          refuse("An element names node ",
                 node,
                 ", which is missing. Export the file again.");

      // VTK 9 exchanged two edges of this cell, and writers follow either way.
      if (grid.types[cell] == vtk_lagrange_hexahedron && nodes.size() == 27)
        {
          double alignment = 0;
          for (std::size_t d = 0; d < 3; ++d)
            {
              const auto x = [&](const unsigned int n) {
                return grid.coordinates[3 * nodes[n] + d];
              };
              alignment += (x(18) - x(19)) * (x(2) + x(6) - x(3) - x(7));
            }
          if (alignment < 0)
            std::swap(nodes[18], nodes[19]);
        }
      return nodes;
    }

    /** Chooses the cell array that gives the groups of one dimension. */
    class ArrayChoice
    {
    public:
      ArrayChoice(const VtkGrid                   &grid,
                  const std::vector<unsigned int> &dims,
                  const unsigned int               dim)
      {
        for (const auto &[name, values] : grid.cell_arrays)
          {
            std::optional<double> first;
            Candidate             candidate{name, &values};
            for (std::size_t c = 0; c < dims.size(); ++c)
              if (dims[c] == dim && !std::isnan(values[c]))
                {
                  first            = first.value_or(values[c]);
                  candidate.varies = candidate.varies || values[c] != *first;
                  candidate.is_whole =
                    candidate.is_whole && values[c] == std::floor(values[c]);
                }
            candidate.is_zero = !candidate.varies && first == 0.;
            if (first)
              candidates.push_back(candidate);
          }
      }

      struct Candidate
      {
        std::string                name;
        const std::vector<double> *values   = nullptr;
        bool                       is_whole = true;
        bool                       varies   = false;
        bool                       is_zero  = false;
      };

      const Candidate *
      find(const std::string &name) const
      {
        for (const Candidate &candidate : candidates)
          if (candidate.name == name && candidate.is_whole)
            return &candidate;
        return nullptr;
      }

      const Candidate *
      named(const std::string &name) const
      {
        std::string names;
        for (const Candidate &candidate : candidates)
          if (candidate.is_whole)
            names += (names.empty() ? " Use one of: " : ", ") +
                     excerpt(candidate.name);
        if (find(name) == nullptr)
          refuse("No cell data of whole numbers is called \"",
                 excerpt(name),
                 "\".",
                 names.empty() ? " Remove that entry" : names,
                 ".");
        return find(name);
      }

      /** One with a usual name, if possible not constant, or else the only one.
       */
      const Candidate *
      likeliest() const
      {
        static const std::set<std::string> bookkeeping{
          "manifoldid", "vtkghosttype", "vtkoriginalcellids"};
        for (const bool must_vary : {true, false})
          for (const char *usual : {"materialid",
                                    "matid",
                                    "material",
                                    "materialids",
                                    "region",
                                    "regions",
                                    "gmshphysical",
                                    "cellentityids",
                                    "meditref",
                                    "attribute",
                                    "celltags",
                                    "facettags",
                                    "marker"})
            for (const Candidate &candidate : candidates)
              if (letters_of(candidate.name) == usual && candidate.is_whole &&
                  (must_vary ? candidate.varies : !candidate.is_zero))
                return &candidate;
        std::vector<const Candidate *> others;
        for (const Candidate &candidate : candidates)
          if (candidate.is_whole && !candidate.is_zero &&
              bookkeeping.count(letters_of(candidate.name)) == 0)
            others.push_back(&candidate);
        return others.size() == 1 ? others[0] : nullptr;
      }

    private:
      static std::string
      letters_of(const std::string &name)
      {
        std::string letters = lower_case(name);
        letters.erase(std::remove_if(letters.begin(),
                                     letters.end(),
                                     [](const unsigned char c) {
                                       return std::isalnum(c) == 0;
                                     }),
                      letters.end());
        return letters;
      }

      std::vector<Candidate> candidates;
    };

    /** By dimension. Faces share the array of the cells if it covers them. */
    std::array<const std::vector<double> *, 4>
    choose_arrays(const VtkGrid                   &grid,
                  const std::vector<unsigned int> &dims,
                  const MeshOptions               &options,
                  RawMesh                         &raw)
    {
      std::array<const std::vector<double> *, 4> chosen{};
      const unsigned int                         top =
        dims.empty() ? 0 : *std::max_element(dims.begin(), dims.end());
      if (top < 2)
        return chosen;
      const ArrayChoice on_cells(grid, dims, top);
      const ArrayChoice on_faces(grid, dims, top - 1);
      const auto *const regions = options.cell_array.empty() ?
                                    on_cells.likeliest() :
                                    on_cells.named(options.cell_array);
      const auto *const shared =
        regions != nullptr ? on_faces.find(regions->name) : nullptr;
      const auto *const boundaries =
        !options.face_array.empty() ? on_faces.named(options.face_array) :
        shared != nullptr && !shared->is_zero ? shared :
                                                on_faces.likeliest();
      for (const auto &[dim, array] :
           {std::pair(top, regions), std::pair(top - 1, boundaries)})
        if (array != nullptr)
          {
            chosen[dim] = array->values;
            raw.notes.push_back(text_of("The ",
                                        dim == top ? "regions" : "boundaries",
                                        " are those of the cell data \"",
                                        excerpt(array->name),
                                        "\"."));
          }
      for (const auto &[name, values] : grid.cell_arrays)
        if (&values != chosen[top] && &values != chosen[top - 1])
          raw.passed_over["arrays of cell data"].insert(name);
      return chosen;
    }
  } // namespace

  RawMesh
  to_raw_mesh(const VtkGrid &grid, const MeshOptions &options)
  {
    const std::size_t n_cells = grid.types.size();
    if (grid.offsets.size() != n_cells + 1 || grid.offsets[0] != 0 ||
        !std::is_sorted(grid.offsets.begin(), grid.offsets.end()) ||
        static_cast<std::size_t>(grid.offsets.back()) !=
          grid.connectivity.size() ||
        std::any_of(
          grid.cell_arrays.begin(),
          grid.cell_arrays.end(),
          [&](const auto &array) { return array.second.size() != n_cells; }))
      refuse("The cells, their types and their data differ in number. The file "
             "is cut off or damaged. Export it again.");

    MeshBuilder mesh;
    mesh.raw.passed_over = grid.passed_over;
    for (std::size_t p = 0; 3 * p + 2 < grid.coordinates.size(); ++p)
      mesh.add_node(p,
                    {{grid.coordinates[3 * p],
                      grid.coordinates[3 * p + 1],
                      grid.coordinates[3 * p + 2]}});
    std::vector<unsigned int> dims(n_cells);
    for (std::size_t c = 0; c < n_cells; ++c)
      if (grid.types[c] != 0) // an empty cell
        dims[c] =
          vtk_order(grid.types[c], grid.offsets[c + 1] - grid.offsets[c]).dim;
    std::array<const std::vector<double> *, 4> arrays{};
    if (grid.groups)
      arrays.fill(&grid.cell_arrays.at(0).second);
    else
      arrays = choose_arrays(grid, dims, options, mesh.raw);

    std::set<std::pair<unsigned int, std::size_t>> used_groups;
    for (std::size_t c = 0; c < n_cells; ++c)
      {
        const unsigned int dim = dims[c];
        if (dim == 0)
          continue;
        // FEniCS marks what has no tag with the largest integer.
        const double value = arrays[dim] != nullptr ? (*arrays[dim])[c] : NAN;
        const auto   tag   = std::abs(value) < 1e18 ?
                               std::optional(static_cast<long>(value)) :
                               std::nullopt;
        const auto *const group =
          grid.groups && tag ? &grid.groups->at(*tag) : nullptr;
        if (group != nullptr && group->number && !group->name.empty())
          used_groups.emplace(dim, *tag);

        const auto add = [&](const std::vector<long> &nodes) {
          const Element element =
            mesh.element(vtk_order(grid.types[c], nodes.size()), nodes);
          if (group != nullptr && !group->number)
            mesh.add_to_named(dim, element, group->name);
          else
            mesh.add(dim, element, group != nullptr ? group->number : tag);
        };
        const std::vector<long> nodes = nodes_of_cell(grid, c);
        if (grid.types[c] != vtk_poly_line)
          add(nodes);
        else
          for (std::size_t n = 1; n < nodes.size(); ++n)
            add({nodes[n - 1], nodes[n]});
      }
    for (const auto &[dim, tag] : used_groups)
      mesh.name_group(
        dim, *(*grid.groups)[tag].number, (*grid.groups)[tag].name);
    return mesh.finish();
  }
} // namespace mesh_io
