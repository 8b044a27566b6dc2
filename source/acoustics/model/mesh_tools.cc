#include <acoustics/model/mesh_tools.h>

#include <mesh_io/cell_shapes.h>
#include <mesh_io/raw_mesh.h>
#include <mesh_io/text_file.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <set>

#include <acoustics/input/parameter_file.h>

namespace acoustics
{
  using namespace mesh_io;

  namespace
  {
    using Index = std::array<unsigned int, 3>;

    template <typename Function>
    void
    for_each_index(const Index &end, const Function &function)
    {
      for (unsigned int k = 0; k < end[2]; ++k)
        for (unsigned int j = 0; j < end[1]; ++j)
          for (unsigned int i = 0; i < end[0]; ++i)
            function(Index{{i, j, k}});
    }

    // The cell of a grid with `n` vertices along each axis, or its face at
    // `first` across the axis `normal`.
    Element
    grid_element(const Index       &first,
                 const Index       &n,
                 const unsigned int dim,
                 const unsigned int normal)
    {
      Element element;
      element.n_vertices = 1U << (normal < dim ? dim - 1 : dim);
      for (unsigned int v = 0; v < element.n_vertices; ++v)
        {
          Index at = first;
          for (unsigned int d = 0, bit = 0; d < dim; ++d)
            if (d != normal)
              at[d] += v >> bit++ & 1U;
          element.vertices[other_corner[v]] =
            (at[2] * n[1] + at[1]) * n[0] + at[0];
        }
      return element;
    }
  } // namespace

  Mesh
  mesh_box(const SpeedTable &table,
           const double      cell_size,
           const double      unknowns_per_cell)
  {
    const unsigned int dim = table.dim();
    const auto         box = table.box();
    Position           counts{{1, 1, 1}};
    for (unsigned int d = 0; d < dim; ++d)
      counts[d] =
        std::max(1., std::ceil((box[1][d] - box[0][d]) / cell_size - 1e-9));
    const double count = counts[0] * counts[1] * counts[2];
    check_mesh_fits(count, count * unknowns_per_cell);

    Index n_cells{};
    Index n_vertices{};
    for (unsigned int d = 0; d < 3; ++d)
      {
        n_cells[d]    = static_cast<unsigned int>(counts[d]);
        n_vertices[d] = d < dim ? n_cells[d] + 1 : 1;
      }

    RawMesh raw;
    for_each_index(n_vertices, [&](const Index &at) {
      Position &x = raw.vertices.emplace_back();
      for (unsigned int d = 0; d < dim; ++d)
        x[d] = box[0][d] + (box[1][d] - box[0][d]) * at[d] / n_cells[d];
    });
    for_each_index(n_cells, [&](const Index &at) {
      raw.elements[dim].push_back(grid_element(at, n_vertices, dim, dim));
      for (unsigned int side = 0; side < 2 * dim; ++side)
        {
          const unsigned int d     = side / 2;
          Index              first = at;
          first[d] += side % 2;
          if (first[d] == side % 2 * n_cells[d])
            raw.elements[dim - 1]
              .emplace_back(grid_element(first, n_vertices, dim, d))
              .id = side + 1;
        }
    });
    raw.names[1] = {{1, "left"}, {2, "right"}, {3, "bottom"}, {4, "top"}};
    raw.names[2] = {{1, "left"},
                    {2, "right"},
                    {3, "front"},
                    {4, "back"},
                    {5, "bottom"},
                    {6, "top"}};
    return repair(std::move(raw));
  }

  double
  available_memory()
  {
    rlimit limit{};
    getrlimit(RLIMIT_AS, &limit);
    return std::min(static_cast<double>(limit.rlim_cur),
                    1. * sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE));
  }

  void
  check_mesh_fits(const double n_cells, const double n_unknowns)
  {
    // Less than a cell takes in the mesh, and an unknown in any factors.
    const double bytes = 800 * n_cells + 600 * n_unknowns;
    if (!(bytes < available_memory()))
      refuse("A mesh of ",
             n_cells,
             " cells does not fit in memory: it needs over ",
             std::ceil(bytes / 1e9),
             " GB. Lower the refinements, the degree or the frequency, and "
             "check the units.");
  }

  std::array<Position, 2>
  bounding_box(const Mesh &mesh)
  {
    std::array<Position, 2> box{{mesh.vertices[0], mesh.vertices[0]}};
    for (const Position &x : mesh.vertices)
      for (unsigned int d = 0; d < 3; ++d)
        {
          box[0][d] = std::min(box[0][d], x[d]);
          box[1][d] = std::max(box[1][d], x[d]);
        }
    return box;
  }

  std::string
  to_string(const Position &x, const unsigned int dim)
  {
    return text_of(
      "(", x[0], ", ", x[1], dim == 3 ? text_of(", ", x[2]) : "", ")");
  }

  std::pair<double, double>
  edge_lengths(const Mesh &mesh, const Element &cell)
  {
    double       longest = 0;
    double       squares = 0;
    unsigned int count   = 0;
    for (unsigned int v = 0; v < cell.n_vertices; ++v)
      for (unsigned int w = 0; w < v; ++w)
        // The numbers of two corners along a cube's edge differ in one bit.
        if (mesh.has_simplices() || ((v ^ w) & ((v ^ w) - 1)) == 0)
          {
            const double length = distance(mesh.vertices[cell.vertices[v]],
                                           mesh.vertices[cell.vertices[w]]);
            longest             = std::max(longest, length);
            squares += length * length;
            ++count;
          }
    return {longest, std::sqrt(squares / count)};
  }

  double
  volume_of(const Mesh &mesh, const Element &cell)
  {
    std::array<Position, 3> e{{{}, {}, {{0, 0, 1}}}};
    for (unsigned int d = 0; d < mesh.dim; ++d)
      e[d] = minus(
        mesh.vertices[cell.vertices[mesh.has_simplices() ? d + 1 : 1U << d]],
        mesh.vertices[cell.vertices[0]]);
    double volume = 0;
    for (unsigned int d = 0; d < 3; ++d)
      volume += e[0][d] * (e[1][(d + 1) % 3] * e[2][(d + 2) % 3] -
                           e[1][(d + 2) % 3] * e[2][(d + 1) % 3]);
    return std::abs(volume) /
           (mesh.has_simplices() ? mesh.dim * (mesh.dim - 1) : 1);
  }

  std::vector<Element>
  faces_around(const Mesh &mesh, Element cell)
  {
    for (unsigned int v = 2; !mesh.has_simplices() && v < cell.n_vertices;
         v += 4)
      std::swap(cell.vertices[v], cell.vertices[other_corner[v]]);
    std::vector<Element> faces;
    for (const auto &corners : faces_of(cell, mesh.dim))
      faces.push_back(face_of(cell, corners));
    return faces;
  }

  Position
  inner_point(const Mesh &mesh)
  {
    // Slightly off the middle, so that rounding does not decide between the
    // cells of a symmetric mesh.
    const auto [low, high] = bounding_box(mesh);
    Position target{};
    for (unsigned int d = 0; d < 3; ++d)
      target[d] = low[d] + (0.5 - 0.001 / (d + M_PI)) * (high[d] - low[d]);

    Position best = centre_of(mesh.cells[0], mesh.vertices);
    for (const Element &cell : mesh.cells)
      if (const Position x = centre_of(cell, mesh.vertices);
          distance(x, target) < distance(best, target))
        best = x;
    return best;
  }

  std::string
  label(const Group &group)
  {
    return text_of(group.number,
                   group.name.empty() ? "" : " \"" + group.name + "\"");
  }

  Group
  find_group(const std::string          &name,
             std::vector<Group>          groups,
             const std::vector<Element> &elements,
             const std::string          &where,
             const std::string          &kind)
  {
    std::set<unsigned int> unnumbered;
    for (const Element &element : elements)
      unnumbered.insert(element.id);
    for (const Group &group : groups)
      for (const unsigned int id : group.ids)
        if (group.has_number_in_file)
          unnumbered.erase(id);
    if (!unnumbered.empty())
      groups.push_back({0, "", {unnumbered.begin(), unnumbered.end()}});

    std::vector<Group> matches;
    for (const bool exactly : {true, false})
      if (matches.empty())
        std::copy_if(groups.begin(),
                     groups.end(),
                     std::back_inserter(matches),
                     [&](const Group &group) {
                       return exactly ? group.name == name ||
                                          std::to_string(group.number) == name :
                                        lower_case(trimmed(group.name)) ==
                                          lower_case(name);
                     });

    std::vector<std::string> labels;
    for (const Group &group : matches.empty() ? groups : matches)
      labels.push_back(label(group));
    if (matches.empty())
      refuse(where,
             "The mesh has no ",
             kind,
             " \"",
             name,
             "\". Use one of: ",
             listed(labels),
             ".");
    if (matches.size() > 1)
      refuse(where,
             "\"",
             name,
             "\" may mean any of: ",
             listed(labels),
             ". Use a name or number that only one has.");
    return matches[0];
  }

  std::vector<unsigned int>
  ids_of_group(const std::string          &name,
               const std::vector<Group>   &groups,
               const std::vector<Element> &elements,
               const std::string          &where,
               const std::string          &kind)
  {
    const Group group = find_group(name, groups, elements, where, kind);
    if (group.ids.empty())
      refuse(where,
             "The group ",
             label(group),
             " has no face on the boundary. A condition inside needs a gap in "
             "the mesh, or a subsection \"Interface\".");
    return group.ids;
  }
} // namespace acoustics
