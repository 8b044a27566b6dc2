#include <mesh_io/cell_shapes.h>
#include <mesh_io/input_error.h>
#include <mesh_io/raw_mesh.h>

#include <algorithm>
#include <cmath>

namespace mesh_io
{
  namespace
  {
    using Jacobian = std::array<std::array<double, 3>, 3>;

    // The determinant for columns of length one: between -1 and 1 whatever the
    // cell's size and stretch, and NaN if a column vanishes.
    double
    scaled_determinant(Jacobian j, const unsigned int dim)
    {
      if (dim == 2)
        j[2] = {{0, 0, 1}};
      double determinant = 0;
      double scale       = 1;
      for (unsigned int d = 0; d < 3; ++d)
        {
          const unsigned int e = (d + 1) % 3;
          const unsigned int f = (d + 2) % 3;
          determinant += j[0][d] * (j[1][e] * j[2][f] - j[1][f] * j[2][e]);
          scale *= std::hypot(j[d][0], j[d][1], j[d][2]);
        }
      return determinant / scale;
    }

    Jacobian
    simplex_jacobian(const Element &cell, const Vertices &x)
    {
      Jacobian j{};
      for (unsigned int d = 0; d + 1 < cell.n_vertices; ++d)
        for (unsigned int c = 0; c < 3; ++c)
          j[d][c] = x[cell.vertices[d + 1]][c] - x[cell.vertices[0]][c];
      return j;
    }

    // At the Gauss point next to `corner`, with corners in deal.II's order.
    Jacobian
    cube_jacobian(const Element     &cell,
                  const Vertices    &x,
                  const unsigned int dim,
                  const unsigned int corner)
    {
      const double near = 0.5 + 0.5 / std::sqrt(3.);
      Jacobian     j{};
      for (unsigned int v = 0; v < cell.n_vertices; ++v)
        for (unsigned int d = 0; d < dim; ++d)
          {
            double weight = (v >> d & 1U) != 0 ? 1 : -1;
            for (unsigned int e = 0; e < dim; ++e)
              if (e != d)
                weight *= ((v ^ corner) >> e & 1U) != 0 ? 1 - near : near;
            for (unsigned int c = 0; c < 3; ++c)
              j[d][c] += weight * x[cell.vertices[v]][c];
          }
      return j;
    }

    // Joins the lowest vertex to the simplices of the faces that do not hold
    // it. A face is thereby split in the same way from both sides.
    void
    split_element(const Element        &element,
                  const unsigned int    dim,
                  std::vector<Element> &simplices)
    {
      if (element.n_vertices == dim + 1)
        {
          simplices.push_back(element);
          return;
        }
      const unsigned int apex  = sorted(element).vertices[0];
      const std::size_t  first = simplices.size();
      for (const auto &corners : faces_of(element, dim))
        if (const Element face = face_of(element, corners);
            sorted(face).vertices[0] != apex)
          split_element(face, dim - 1, simplices);
      for (std::size_t s = first; s < simplices.size(); ++s)
        simplices[s].vertices[simplices[s].n_vertices++] = apex;
    }
  } // namespace

  const std::vector<std::vector<unsigned int>> &
  faces_of(const Element &cell, const unsigned int dim)
  {
    using Faces = std::vector<std::vector<unsigned int>>;
    // clang-format off
    static const std::map<std::pair<unsigned int, unsigned int>, Faces> faces{
      {{2, 3}, {{0, 1}, {1, 2}, {2, 0}}},
      {{2, 4}, {{0, 1}, {1, 2}, {2, 3}, {3, 0}}},
      {{3, 4}, {{0, 1, 2}, {0, 1, 3}, {0, 2, 3}, {1, 2, 3}}},
      {{3, 5}, {{0, 1, 2, 3}, {0, 1, 4}, {1, 2, 4}, {2, 3, 4}, {3, 0, 4}}},
      {{3, 6}, {{0, 1, 2}, {3, 4, 5},
                {0, 1, 4, 3}, {1, 2, 5, 4}, {2, 0, 3, 5}}},
      {{3, 8}, {{0, 1, 2, 3}, {4, 5, 6, 7}, {0, 1, 5, 4},
                {1, 2, 6, 5}, {2, 3, 7, 6}, {3, 0, 4, 7}}}};
    // clang-format on
    return faces.at({dim, cell.n_vertices});
  }

  Element
  face_of(const Element &cell, const std::vector<unsigned int> &corners)
  {
    Element face;
    face.id = cell.id;
    for (const unsigned int corner : corners)
      face.vertices[face.n_vertices++] = cell.vertices[corner];
    return face;
  }

  Element
  sorted(Element element)
  {
    auto &v = element.vertices;
    for (unsigned int i = 1; i < element.n_vertices; ++i)
      for (unsigned int j = i; j > 0 && v[j] < v[j - 1]; --j)
        std::swap(v[j], v[j - 1]);
    return element;
  }

  bool
  is_collapsed(const Element &element)
  {
    const auto corners = sorted(element).vertices;
    const auto end     = corners.begin() + element.n_vertices;
    return std::adjacent_find(corners.begin(), end) != end;
  }

  std::vector<Element>
  split_into_simplices(const std::vector<Element> &elements,
                       const unsigned int          dim)
  {
    std::vector<Element> simplices;
    for (const Element &element : elements)
      {
        const std::size_t first = simplices.size();
        split_element(element, dim, simplices);
        if (element.n_vertices > dim + 1)
          simplices.erase(std::remove_if(simplices.begin() + first,
                                         simplices.end(),
                                         is_collapsed),
                          simplices.end());
        if (simplices.size() == first) // for oriented() to refuse
          simplices.emplace_back(sorted(element)).n_vertices = dim + 1;
      }
    return simplices;
  }

  Element
  oriented(Element cell, const Vertices &vertices, const unsigned int dim)
  {
    const bool is_simplex = cell.n_vertices == dim + 1;
    if (is_simplex)
      cell = sorted(cell); // so that a mirrored twin gives the same cell
    else
      for (unsigned int v = 2; v < cell.n_vertices; v += 4)
        std::swap(cell.vertices[v], cell.vertices[other_corner[v]]);

    const unsigned int n_points   = is_simplex ? 1 : cell.n_vertices;
    unsigned int       n_positive = 0;
    unsigned int       n_negative = 0;
    for (unsigned int p = 0; p < n_points; ++p)
      {
        const double determinant =
          scaled_determinant(is_simplex ? simplex_jacobian(cell, vertices) :
                                          cube_jacobian(cell, vertices, dim, p),
                             dim);
        n_positive += determinant > 1e-12 ? 1 : 0;
        n_negative += determinant < -1e-12 ? 1 : 0;
      }

    if (n_negative == n_points) // mirror it
      for (unsigned int v = 0; v < n_points; v += 2)
        std::swap(cell.vertices[v], cell.vertices[v + 1]);
    else if (n_positive != n_points)
      refuse("The cell at ",
             position_of(cell, vertices),
             " is flat or tangled. Mesh that place again.");
    return cell;
  }

  std::array<double, 3>
  centre_of(const Element &element, const Vertices &vertices)
  {
    std::array<double, 3> centre{};
    for (unsigned int v = 0; v < element.n_vertices; ++v)
      for (unsigned int c = 0; c < 3; ++c)
        centre[c] += vertices[element.vertices[v]][c] / element.n_vertices;
    return centre;
  }

  std::string
  position_of(const Element &element, const Vertices &vertices)
  {
    const std::array<double, 3> centre = centre_of(element, vertices);
    return text_of("(", centre[0], ", ", centre[1], ", ", centre[2], ")");
  }
} // namespace mesh_io
