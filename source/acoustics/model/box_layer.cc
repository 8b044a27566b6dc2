#include <acoustics/model/box_layer.h>

#include <mesh_io/cell_shapes.h>
#include <mesh_io/input_error.h>
#include <mesh_io/raw_mesh.h>

#include <algorithm>
#include <cmath>

namespace acoustics
{
  using namespace mesh_io;

  namespace
  {
    using Corners = std::array<unsigned int, 8>;

    /** A boundary face with its corners in a cycle, and the id of its cell. */
    struct OuterFace
    {
      Element      face;
      unsigned int region;
    };

    std::vector<OuterFace>
    outer_faces(const Mesh &mesh)
    {
      std::map<Corners, unsigned int> ids;
      for (const Element &face : mesh.boundary_faces)
        ids[face.vertices] = face.id;
      std::vector<OuterFace> faces;
      for (const Element &cell : mesh.cells)
        for (const Element &face : faces_around(mesh, cell))
          if (const auto id = ids.find(sorted(face).vertices); id != ids.end())
            {
              faces.push_back({face, cell.id});
              faces.back().face.id = id->second;
            }
      return faces;
    }

    /** The ends of a line, or the edges of a face. */
    std::vector<Element>
    rim_of(const Element &face)
    {
      if (face.n_vertices == 2)
        return {face_of(face, {0}), face_of(face, {1})};
      std::vector<Element> edges;
      for (const auto &corners : faces_of(face, 2))
        edges.push_back(sorted(face_of(face, corners)));
      return edges;
    }

    /** Draws one side of the box out along its normal. */
    class Extrusion
    {
    public:
      Extrusion(Mesh &mesh, const unsigned int axis, const unsigned int side)
        : mesh(mesh)
        , box(bounding_box(mesh))
        , axis(axis)
        , side(side)
      {}

      /** Returns whether the side is open. */
      bool
      run(const std::set<unsigned int> &open,
          const LayerSize              &size,
          const std::string            &where)
      {
        std::vector<OuterFace> moving;
        std::vector<Element>   staying;
        for (const OuterFace &outer : outer_faces(mesh))
          if (open.count(outer.face.id) != 0 && lies_on(outer.face, axis, side))
            moving.push_back(outer);
          else
            staying.push_back(outer.face);
        if (moving.empty())
          return false;
        choose_steps(moving, size);

        std::set<Corners>    rims;
        std::vector<Element> cells;
        std::vector<Element> boundary = staying;
        for (const auto &[face, region] : moving)
          {
            for (const Element &part : rim_of(face))
              rims.insert(part.vertices);
            sweep(face, region, mesh.dim, cells);
            boundary.push_back(copy_at(face, n_steps));
          }
        for (const Element &face : staying)
          for (const Element &part : rim_of(face))
            if (rims.count(part.vertices) != 0)
              {
                if (!lies_on_other_side(face))
                  refuse(where,
                         "At ",
                         position_of(part, mesh.vertices),
                         " an absorbing side of the mesh ends, but not in an "
                         "edge of a box. Make whole "
                         "sides of a box absorbing, or mesh the layer and name "
                         "its region.");
                sweep(part, face.id, mesh.dim - 1, boundary);
              }

        for (const Element &cell : cells)
          mesh.cells.push_back(oriented(cell, mesh.vertices, mesh.dim));
        mesh.boundary_faces.resize(boundary.size());
        std::transform(boundary.begin(),
                       boundary.end(),
                       mesh.boundary_faces.begin(),
                       sorted);
        return true;
      }

    private:
      bool
      lies_on(const Element     &face,
              const unsigned int d,
              const unsigned int end) const
      {
        return std::all_of(face.vertices.begin(),
                           face.vertices.begin() + face.n_vertices,
                           [&](const unsigned int v) {
                             return std::abs(mesh.vertices[v][d] -
                                             box[end][d]) <
                                    1e-6 * (box[1][d] - box[0][d]);
                           });
      }

      bool
      lies_on_other_side(const Element &face) const
      {
        for (unsigned int d = 0; d < mesh.dim; ++d)
          if (d != axis && (lies_on(face, d, 0) || lies_on(face, d, 1)))
            return true;
        return false;
      }

      void
      choose_steps(const std::vector<OuterFace> &faces, const LayerSize &size)
      {
        for (const auto &[face, region] : faces)
          step += distance(mesh.vertices[face.vertices[0]],
                           mesh.vertices[face.vertices[1]]) /
                  static_cast<double>(faces.size());
        step               = std::min(step, size.longest_cell);
        const double count = size.thickness ?
                               std::ceil(*size.thickness / step - 1e-6) :
                               size.n_cells[axis];
        check_mesh_fits(count * static_cast<double>(faces.size()));
        n_steps = std::max(1U, static_cast<unsigned int>(count));
        step    = (size.thickness ? *size.thickness / n_steps : step) *
               (side == 0 ? -1 : 1);
      }

      Element
      copy_at(Element part, const unsigned int level)
      {
        for (unsigned int v = 0; level > 0 && v < part.n_vertices; ++v)
          {
            const auto [entry, is_new] =
              first_copy.try_emplace(part.vertices[v], mesh.vertices.size());
            Position x = mesh.vertices[part.vertices[v]];
            for (unsigned int k = 1; is_new && k <= n_steps; ++k)
              {
                x[axis] = box[side][axis] + k * step;
                mesh.vertices.push_back(x);
              }
            part.vertices[v] = entry->second + level - 1;
          }
        return part;
      }

      /** Append the elements, of dimension @p dim, that @p part passes through.
       */
      void
      sweep(const Element        &part,
            const unsigned int    id,
            const unsigned int    dim,
            std::vector<Element> &result)
      {
        for (unsigned int level = 0; level < n_steps; ++level)
          {
            Element       swept = copy_at(part, level);
            const Element top   = copy_at(part, level + 1);
            swept.id            = id;
            for (unsigned int v = 0; v < top.n_vertices; ++v)
              swept.vertices[swept.n_vertices++] =
                top.vertices[dim == 2 ? 1 - v : v];
            for (const Element &piece : mesh.has_simplices() ?
                                          split_into_simplices({swept}, dim) :
                                          std::vector{swept})
              result.push_back(piece);
          }
      }

      Mesh                                &mesh;
      const std::array<Position, 2>        box;
      const unsigned int                   axis;
      const unsigned int                   side;
      double                               step    = 0;
      unsigned int                         n_steps = 0;
      std::map<unsigned int, unsigned int> first_copy;
    };
  } // namespace

  // The walls of one side's layer belong to the next side, which so fills the
  // corners.
  void
  add_layer(Mesh                         &mesh,
            const std::set<unsigned int> &open,
            const LayerSize              &size,
            const std::string            &where)
  {
    bool has_layer = false;
    for (unsigned int axis = 0; axis < mesh.dim; ++axis)
      for (const unsigned int side : {0, 1})
        has_layer =
          Extrusion(mesh, axis, side).run(open, size, where) || has_layer;
    if (!has_layer)
      refuse(where,
             "No absorbing boundary is a side of a box along the axes. Make "
             "one absorbing, or mesh the layer and name its region.");
  }
} // namespace acoustics
