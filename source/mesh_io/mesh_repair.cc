#include <mesh_io/cell_shapes.h>
#include <mesh_io/curvature.h>
#include <mesh_io/input_error.h>
#include <mesh_io/raw_mesh.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>

namespace mesh_io
{
  namespace
  {
    constexpr unsigned int unused = std::numeric_limits<unsigned int>::max();

    bool
    by_vertices(const Element &a, const Element &b)
    {
      return a.vertices < b.vertices;
    }

    // Gives each set of groups one id, and tells the groups their ids.
    class GroupTable
    {
    public:
      GroupTable(const std::vector<Element>                &elements,
                 const std::map<unsigned int, std::string> &names)
      {
        for (const Element &element : elements)
          if (element.id != 0)
            groups[element.id].number = element.id;
        for (auto &[number, group] : groups)
          if (names.count(number) != 0)
            group.name = names.at(number);
        for (const auto &[number, group] : groups)
          if (number != group_zero)
            next_id = number + 1;
      }

      /** The id of an element whose copies are those from first to last. */
      template <typename Iterator>
      unsigned int
      id_of(Iterator                  first,
            const Iterator            last,
            std::vector<unsigned int> Group::*list = &Group::ids)
      {
        std::set<unsigned int> numbers;
        for (; first != last; ++first)
          if (first->id != 0)
            numbers.insert(first->id);
        if (numbers.empty())
          return 0;
        const auto [entry, is_new] = ids.try_emplace(numbers);
        if (is_new)
          entry->second =
            numbers.size() == 1 && *numbers.begin() != group_zero ?
              *numbers.begin() :
              next_id++;
        for (const unsigned int number : numbers)
          if (auto &known = groups[number].*list;
              std::find(known.rbegin(), known.rend(), entry->second) ==
              known.rend())
            known.push_back(entry->second);
        return entry->second;
      }

      std::vector<Group>
      list(const unsigned int first_own_number)
      {
        std::vector<Group> result;
        for (auto &[number, group] : groups)
          {
            std::sort(group.ids.begin(), group.ids.end());
            group.number             = number == group_zero ? 0 : number;
            group.has_number_in_file = group.number < first_own_number;
            result.insert(number == group_zero ? result.begin() : result.end(),
                          group);
          }
        return result;
      }

    private:
      std::map<unsigned int, Group>                  groups;
      std::map<std::set<unsigned int>, unsigned int> ids;
      unsigned int                                   next_id = 1;
    };

    [[noreturn]] void
    refuse_without_cells(const char *what_is_there, const char *what_to_add)
    {
      refuse("The file has ",
             what_is_there,
             " but no cells. Once there are physical groups, Gmsh saves only "
             "their elements: add ",
             what_to_add,
             " or \"Mesh.SaveAll = 1;\" to the .geo file, and mesh again.");
    }

    // The dimension of the cells. A 2D mesh is moved to z = 0.
    unsigned int
    find_dimension(RawMesh &raw)
    {
      if (!raw.elements[3].empty())
        return 3;
      if (raw.elements[2].empty() && raw.elements[1].empty())
        refuse("The file has no cells. Generate the mesh before saving it.");
      if (raw.elements[2].empty() && raw.model_dim == 0)
        refuse("The file has lines but no cells. Mesh the surface or the "
               "volume, and export that too.");
      if (raw.elements[2].empty())
        refuse_without_cells("lines",
                             "\"Physical Surface(\"domain\") = Surface{:};\"");

      const auto &origin = raw.vertices[raw.elements[2][0].vertices[0]];
      std::array<double, 3> extent{};
      for (const Element &cell : raw.elements[2])
        for (unsigned int v = 0; v < cell.n_vertices; ++v)
          for (unsigned int c = 0; c < 3; ++c)
            extent[c] =
              std::max(extent[c],
                       std::abs(raw.vertices[cell.vertices[v]][c] - origin[c]));
      const double tolerance =
        1e-6 * std::hypot(extent[0], extent[1], extent[2]);
      if (raw.model_dim < 3 && std::min(extent[0], extent[1]) < tolerance)
        refuse("The mesh is flat, but not parallel to the x-y plane. Rotate "
               "it into that plane.");
      if (raw.model_dim == 0 && extent[2] > tolerance)
        refuse("The file has a surface in 3D, but no cells. Mesh the volume "
               "inside it, or rotate a flat mesh into the x-y plane.");
      if (raw.model_dim == 3 || extent[2] > tolerance)
        refuse_without_cells("surfaces in 3D",
                             "\"Physical Volume(\"domain\") = Volume{:};\"");
      for (auto &vertex : raw.vertices)
        vertex[2] = 0;
      return 2;
    }

    void
    make_one_shape(RawMesh &raw, Mesh &mesh)
    {
      const auto &cells    = raw.elements[mesh.dim];
      const auto  all_have = [&](const unsigned int n_vertices) {
        return std::all_of(
          cells.begin(), cells.end(), [&](const Element &cell) {
            return cell.n_vertices == n_vertices &&
                   (n_vertices == mesh.dim + 1 || !is_collapsed(cell));
          });
      };
      const bool is_mixed =
        !all_have(mesh.dim + 1) && !all_have(1U << mesh.dim);
      complete_bulges(raw, mesh.dim, is_mixed);
      if (!is_mixed)
        return;
      for (const unsigned int d : {mesh.dim - 1, mesh.dim})
        raw.elements[d] = split_into_simplices(raw.elements[d], d);
      mesh.notes.emplace_back("Cells of mixed shapes, prisms and pyramids were "
                              "split into simplices.");
    }

    // Keeps the first copy of each cell, in the file's order.
    void
    merge_copies(std::vector<Element> &cells, GroupTable &regions)
    {
      struct Copy : Element
      {
        std::size_t position;
      };
      std::vector<Copy> copies;
      copies.reserve(cells.size());
      for (const Element &cell : cells)
        copies.push_back({sorted(cell), copies.size()});
      std::stable_sort(copies.begin(), copies.end(), by_vertices);

      for (Element &cell : cells)
        cell.id = unused;
      for (auto first = copies.begin(); first != copies.end();)
        {
          const auto last =
            std::find_if(first, copies.end(), [&](const Element &other) {
              return by_vertices(*first, other);
            });
          cells[first->position].id = regions.id_of(first, last);
          first                     = last;
        }
      cells.erase(
        std::remove_if(cells.begin(),
                       cells.end(),
                       [](const Element &cell) { return cell.id == unused; }),
        cells.end());
    }

    /** The sorted corners of the faces of all cells, in sorted order. */
    using FaceList = std::vector<std::array<unsigned int, 4>>;

    FaceList
    list_faces(const RawMesh &raw, const unsigned int dim)
    {
      FaceList faces;
      for (const Element &cell : raw.elements[dim])
        for (const auto &corners : faces_of(cell, dim))
          std::copy_n(sorted(face_of(cell, corners)).vertices.begin(),
                      4,
                      faces.emplace_back().begin());
      std::sort(faces.begin(), faces.end());
      return faces;
    }

    // The faces that belong to one cell only.
    std::vector<Element>
    find_boundary(const RawMesh     &raw,
                  const FaceList    &faces,
                  const unsigned int dim)
    {
      Element face;
      face.n_vertices =
        raw.elements[dim][0].n_vertices == dim + 1 ? dim : 2 * dim - 2;
      std::vector<Element> boundary;
      for (std::size_t first = 0, last = 0; first < faces.size(); first = last)
        {
          while (last < faces.size() && faces[last] == faces[first])
            ++last;
          std::copy_n(faces[first].begin(), 4, face.vertices.begin());
          if (last - first > 2)
            refuse(
              "More than two cells share the face at ",
              position_of(face, raw.vertices),
              ". Remove overlapping parts, with BooleanFragments in Gmsh.");
          if (last - first == 1)
            boundary.push_back(face);
        }
      return boundary;
    }

    void
    label_faces(RawMesh &raw, const FaceList &faces, Mesh &mesh)
    {
      std::vector<Element> &labels = raw.elements[mesh.dim - 1];
      std::transform(labels.begin(), labels.end(), labels.begin(), sorted);
      std::sort(labels.begin(), labels.end(), by_vertices);

      GroupTable groups(labels, raw.names[mesh.dim - 1]);
      for (Element &face : mesh.boundary_faces)
        {
          const auto [first, last] =
            std::equal_range(labels.begin(), labels.end(), face, by_vertices);
          face.id = groups.id_of(first, last);
        }

      std::vector<Element> strays;
      for (auto first = labels.begin(), last = first; first != labels.end();
           first = last)
        {
          last = std::upper_bound(first, labels.end(), *first, by_vertices);
          FaceList::value_type key{};
          std::copy_n(first->vertices.begin(), 4, key.begin());
          const auto [begin, end] =
            std::equal_range(faces.begin(), faces.end(), key);
          if (begin == end)
            strays.push_back(*first);
          else if (end - begin == 2)
            if (const unsigned int id =
                  groups.id_of(first, last, &Group::interior_ids);
                id != 0)
              mesh.interior_faces.emplace_back(*first).id = id;
        }
      if (!strays.empty())
        mesh.notes.push_back(
          text_of(mesh.dim == 2 ? "Lines" : "Faces",
                  " that belong to no cell were passed over: ",
                  strays.size(),
                  ", the first at ",
                  position_of(strays[0], raw.vertices),
                  "."));
      mesh.boundaries = groups.list(raw.first_own_number[mesh.dim - 1]);
    }

    // Keeps the order, so that sorted faces stay sorted.
    void
    keep_used_vertices(const RawMesh &raw, Mesh &mesh)
    {
      const Vertices           &vertices = raw.vertices;
      std::vector<unsigned int> numbers(vertices.size(), unused);
      for (const Element &cell : mesh.cells)
        for (unsigned int v = 0; v < cell.n_vertices; ++v)
          numbers[cell.vertices[v]] = 0;
      for (std::size_t v = 0; v < vertices.size(); ++v)
        if (numbers[v] != unused)
          {
            numbers[v] = mesh.vertices.size();
            mesh.vertices.push_back(vertices[v]);
          }
      for (auto *elements :
           {&mesh.cells, &mesh.boundary_faces, &mesh.interior_faces})
        for (Element &element : *elements)
          for (unsigned int v = 0; v < element.n_vertices; ++v)
            element.vertices[v] = numbers[element.vertices[v]];
      for (const auto &[old_corners, bulge] : raw.bulges)
        {
          // Only the first corner can be vertex 0; later zeros fill the array.
          std::array<unsigned int, 8> corners = old_corners;
          for (unsigned int v = 0;
               v < corners.size() && (v == 0 || corners[v] != 0);
               ++v)
            corners[v] = numbers[corners[v]];
          if (std::count(corners.begin(), corners.end(), unused) == 0)
            mesh.bulges.emplace_hint(mesh.bulges.end(), corners, bulge);
        }
    }

    // They may be a thin screen, so they are not merged.
    void
    note_coincident_vertices(Mesh &mesh)
    {
      Vertices positions = mesh.vertices;
      std::sort(positions.begin(), positions.end());
      const auto twin = std::adjacent_find(positions.begin(), positions.end());
      if (twin != positions.end())
        mesh.notes.push_back(
          "Distinct nodes coincide, first at " +
          position_of(Element{{}, 1, 0}, {*twin}) +
          ", so the mesh has walls inside. If its parts should be joined, use "
          "BooleanFragments or \"Coherence Mesh;\" in Gmsh.");
    }
  } // namespace

  Mesh
  repair(RawMesh raw)
  {
    // Beyond this, the squares and volumes that follow would overflow.
    constexpr double max_coordinate = 1e30;
    for (const auto &vertex : raw.vertices)
      for (const double x : vertex)
        if (!(std::abs(x) <= max_coordinate))
          refuse("A node has the coordinate ", x, ". Export the file again.");

    Mesh mesh;
    mesh.dim   = find_dimension(raw);
    mesh.notes = notes_of(raw);
    if (raw.is_periodic)
      mesh.notes.emplace_back(
        "The file marks boundaries as periodic. They are NOT solved as "
        "periodic unless the .prm makes them so.");
    make_one_shape(raw, mesh);

    std::vector<Element> &cells = raw.elements[mesh.dim];
    GroupTable            regions(cells, raw.names[mesh.dim]);
    merge_copies(cells, regions);
    mesh.regions = regions.list(raw.first_own_number[mesh.dim]);
    mesh.cells.reserve(cells.size());
    for (const Element &cell : cells)
      mesh.cells.push_back(oriented(cell, raw.vertices, mesh.dim));

    const FaceList faces = list_faces(raw, mesh.dim);
    mesh.boundary_faces  = find_boundary(raw, faces, mesh.dim);
    label_faces(raw, faces, mesh);
    keep_used_vertices(raw, mesh);
    note_coincident_vertices(mesh);
    return mesh;
  }
} // namespace mesh_io
