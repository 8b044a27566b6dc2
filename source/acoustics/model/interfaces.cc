#include <acoustics/model/interfaces.h>
#include <mesh_io/cell_shapes.h>

#include <algorithm>
#include <set>

namespace acoustics
{
  using namespace mesh_io;

  namespace
  {
    using FaceKey = std::array<unsigned int, 8>;

    /** Bend the @p copy of a @p cell, which has other vertices, in the same
     * way. */
    void
    copy_bulges(Mesh &mesh, const Element &cell, const Element &copy)
    {
      for (unsigned int subset = 3;
           !mesh.bulges.empty() && subset < 1U << cell.n_vertices;
           ++subset)
        {
          std::vector<unsigned int> corners;
          for (unsigned int v = 0; v < cell.n_vertices; ++v)
            if ((subset >> v & 1U) != 0)
              corners.push_back(v);
          if (const auto bulge =
                mesh.bulges.find(sorted(face_of(cell, corners)).vertices);
              bulge != mesh.bulges.end())
            mesh.bulges.emplace(sorted(face_of(copy, corners)).vertices,
                                bulge->second);
        }
    }

    /** For each face to cut, its interface. */
    std::map<FaceKey, const Interface *>
    faces_to_cut(const Mesh &mesh, const std::vector<Interface> &interfaces)
    {
      std::map<FaceKey, const Interface *> cuts;
      for (const Interface &sheet : interfaces)
        {
          const std::string &where = sheet.sheet.where;
          const Group        group = find_group(sheet.sheet.group,
                                         mesh.boundaries,
                                         mesh.boundary_faces,
                                         where,
                                         "boundary");
          if (group.interior_ids.empty() || !group.ids.empty())
            refuse(where,
                   "The group ",
                   label(group),
                   " has faces on the boundary, but an interface lies between "
                   "cells. Join its two sides, with BooleanFragments in Gmsh.");
          for (const Element &face : mesh.interior_faces)
            if (std::count(group.interior_ids.begin(),
                           group.interior_ids.end(),
                           face.id) != 0 &&
                !cuts.emplace(face.vertices, &sheet).second)
              refuse(where,
                     "This interface overlaps \"",
                     cuts[face.vertices]->sheet.group,
                     "\". Remove one of the two.");
        }
      return cuts;
    }

    /** Cells around @p vertex keep sharing it only if uncut faces join them. */
    void
    split_vertex(const unsigned int                          vertex,
                 const std::vector<std::size_t>             &cells,
                 const std::map<FaceKey, const Interface *> &cuts,
                 Mesh                                       &mesh,
                 std::map<std::size_t, Element>             &changed)
    {
      std::map<std::size_t, std::size_t> part_of;
      std::map<FaceKey, std::size_t>     first_cell;
      for (const std::size_t c : cells)
        {
          part_of[c] = c;
          for (const Element &face : faces_around(mesh, mesh.cells[c]))
            if (const FaceKey key = sorted(face).vertices; cuts.count(key) == 0)
              {
                const std::size_t own = part_of[c];
                const std::size_t other =
                  part_of[first_cell.emplace(key, c).first->second];
                for (auto &[cell, part] : part_of)
                  part = part == own ? other : part;
              }
        }

      std::map<std::size_t, unsigned int> vertex_of{
        {part_of[cells[0]], vertex}};
      for (const std::size_t c : cells)
        {
          if (vertex_of.emplace(part_of[c], mesh.vertices.size()).second)
            mesh.vertices.push_back(Position(mesh.vertices[vertex]));
          Element &cell = changed.emplace(c, mesh.cells[c]).first->second;
          std::replace(cell.vertices.begin(),
                       cell.vertices.begin() + cell.n_vertices,
                       vertex,
                       vertex_of[part_of[c]]);
        }
    }
  } // namespace

  void
  cut_open(Mesh                   &mesh,
           std::vector<Interface> &interfaces,
           unsigned int           &next_id)
  {
    for (Interface &sheet : interfaces)
      for (unsigned int &id : sheet.ids)
        id = next_id++;
    const std::map<FaceKey, const Interface *> cuts =
      faces_to_cut(mesh, interfaces);

    std::map<unsigned int, std::vector<std::size_t>> cells_at;
    for (const Element &face : std::exchange(mesh.interior_faces, {}))
      for (unsigned int v = 0;
           cuts.count(face.vertices) != 0 && v < face.n_vertices;
           ++v)
        cells_at[face.vertices[v]];
    for (std::size_t c = 0; c < mesh.cells.size(); ++c)
      for (unsigned int v = 0; v < mesh.cells[c].n_vertices; ++v)
        if (const auto entry = cells_at.find(mesh.cells[c].vertices[v]);
            entry != cells_at.end())
          entry->second.push_back(c);
    std::map<std::size_t, Element> changed;
    for (const auto &[vertex, cells] : cells_at)
      split_vertex(vertex, cells, cuts, mesh, changed);

    std::map<FaceKey, std::size_t> on_boundary;
    for (std::size_t f = 0; !changed.empty() && f < mesh.boundary_faces.size();
         ++f)
      on_boundary[mesh.boundary_faces[f].vertices] = f;
    std::map<FaceKey, FaceKey> first_side;
    for (const auto &[c, cell] : changed)
      {
        const std::vector<Element> before = faces_around(mesh, mesh.cells[c]);
        const std::vector<Element> after  = faces_around(mesh, cell);
        for (std::size_t f = 0; f < before.size(); ++f)
          {
            const FaceKey key  = sorted(before[f]).vertices;
            Element       face = sorted(after[f]);
            if (on_boundary.count(key) != 0)
              mesh.boundary_faces[on_boundary[key]].vertices = face.vertices;
            if (cuts.count(key) == 0)
              continue;
            const auto [first, is_first] =
              first_side.emplace(key, face.vertices);
            if (!is_first && first->second == face.vertices)
              refuse(
                cuts.at(key)->sheet.where,
                "At ",
                position_of(face, mesh.vertices),
                " all corners of a face are on the free rim of the interface, "
                "so the pressure cannot jump there. Mesh it more finely.");
            face.id = cuts.at(key)->ids[is_first ? 0 : 1];
            mesh.boundary_faces.push_back(face);
          }
        copy_bulges(mesh, mesh.cells[c], cell);
        mesh.cells[c] = cell;
      }
  }

  void
  add_phantoms(Mesh                         &mesh,
               const std::vector<Interface> &interfaces,
               const unsigned int            unused_id)
  {
    std::map<FaceKey, unsigned int> jump_ids;
    for (const Interface &sheet : interfaces)
      for (const Element &face : mesh.boundary_faces)
        if (face.id == sheet.ids[0])
          jump_ids[face.vertices] = sheet.ids[2];

    const std::size_t n_cells = jump_ids.empty() ? 0 : mesh.cells.size();
    for (std::size_t c = 0; c < n_cells; ++c)
      {
        const Element              cell  = mesh.cells[c];
        const std::vector<Element> faces = faces_around(mesh, cell);
        for (std::size_t f = 0; f < faces.size(); ++f)
          {
            const auto jump = jump_ids.find(sorted(faces[f]).vertices);
            if (jump == jump_ids.end())
              continue;
            Element phantom = cell;
            for (unsigned int v = 0; v < cell.n_vertices; ++v)
              {
                phantom.vertices[v] = mesh.vertices.size();
                mesh.vertices.push_back(
                  Position(mesh.vertices[cell.vertices[v]]));
              }
            copy_bulges(mesh, cell, phantom);
            mesh.cells.push_back(phantom);
            const std::vector<Element> copies = faces_around(mesh, phantom);
            for (std::size_t g = 0; g < copies.size(); ++g)
              mesh.boundary_faces.emplace_back(sorted(copies[g])).id =
                g == f ? jump->second : unused_id;
          }
      }
  }
} // namespace acoustics
