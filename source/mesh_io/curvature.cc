#include <mesh_io/cell_shapes.h>
#include <mesh_io/curvature.h>

#include <cmath>

namespace mesh_io
{
  namespace
  {
    using Offset = std::array<double, 3>;

    constexpr Offset straight{};

    void
    add(Offset &sum, const double factor, const Offset &term)
    {
      for (unsigned int d = 0; d < 3; ++d)
        sum[d] += factor * term[d];
    }

    Offset
    bulge_of(const RawMesh &raw, const Element &part)
    {
      const auto entry = raw.bulges.find(sorted(part).vertices);
      return entry != raw.bulges.end() ? entry->second : straight;
    }

    Offset
    sum_over_edges(const RawMesh &raw, const Element &quadrilateral)
    {
      Offset sum{};
      for (const auto &corners : faces_of(quadrilateral, 2))
        add(sum, 1, bulge_of(raw, face_of(quadrilateral, corners)));
      return sum;
    }

    void
    complete_quadrilateral(RawMesh       &raw,
                           const Element &part,
                           const bool     will_be_split)
    {
      Offset middle{};
      add(middle, 0.5, sum_over_edges(raw, part));
      if (middle != straight)
        raw.bulges.try_emplace(sorted(part).vertices, middle);
      middle = bulge_of(raw, part);
      if (!will_be_split || middle == straight)
        return;
      add(middle, 1, centre_of(part, raw.vertices));
      bend(raw, face_of(part, {0, 2}), middle);
      bend(raw, face_of(part, {1, 3}), middle);
    }
  } // namespace

  void
  bend(RawMesh &raw, const Element &part, const std::array<double, 3> &middle)
  {
    Offset bulge = middle;
    add(bulge, -1, centre_of(part, raw.vertices));
    Offset side = raw.vertices[part.vertices[1]];
    add(side, -1, raw.vertices[part.vertices[0]]);
    // Less than this is the rounding of the file's numbers.
    if (std::hypot(bulge[0], bulge[1], bulge[2]) >
        1e-6 * std::hypot(side[0], side[1], side[2]))
      raw.bulges.try_emplace(sorted(part).vertices, bulge);
  }

  void
  complete_bulges(RawMesh           &raw,
                  const unsigned int dim,
                  const bool         will_be_split)
  {
    if (raw.bulges.empty())
      return;
    for (const Element &cell : raw.elements[dim])
      {
        if (dim == 2 && cell.n_vertices == 4)
          complete_quadrilateral(raw, cell, will_be_split);
        if (dim == 2)
          continue;

        // Transfinite interpolation, in which each edge is met twice.
        Offset middle{};
        for (const auto &corners : faces_of(cell, 3))
          if (const Element face = face_of(cell, corners); face.n_vertices == 4)
            {
              complete_quadrilateral(raw, face, will_be_split);
              add(middle, 0.5, bulge_of(raw, face));
              add(middle, -0.125, sum_over_edges(raw, face));
            }
        if (cell.n_vertices == 8 && middle != straight)
          raw.bulges.try_emplace(sorted(cell).vertices, middle);
      }
  }
} // namespace mesh_io
