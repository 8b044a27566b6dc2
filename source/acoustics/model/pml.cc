#include <acoustics/model/pml.h>

#include <deal.II/base/tensor.h>

#include <mesh_io/cell_shapes.h>
#include <mesh_io/input_error.h>

#include <algorithm>
#include <cmath>

namespace acoustics
{
  using namespace mesh_io;

  namespace
  {
    // What returns of a wave that meets the layer head-on. More damping would
    // make the cells themselves reflect.
    constexpr double echo = 1e-4;

    dealii::Tensor<1, 3>
    difference(const Position &a, const Position &b)
    {
      return dealii::Tensor<1, 3>({a[0] - b[0], a[1] - b[1], a[2] - b[2]});
    }
  } // namespace

  Pml::Pml(const Mesh &mesh, const std::array<Position, 2> &inner)
    : inner(inner)
    , dim(mesh.dim)
    , outer(bounding_box(mesh))
  {}

  Pml::Pml(const Mesh            &mesh,
           std::set<unsigned int> region,
           const std::string     &where)
    : Pml(mesh, bounding_box(mesh))
  {
    ids = std::move(region);
    std::swap(inner[0], inner[1]);
    for (const Element &cell : mesh.cells)
      for (unsigned int v = 0; ids.count(cell.id) == 0 && v < cell.n_vertices;
           ++v)
        for (unsigned int d = 0; d < 3; ++d)
          {
            inner[0][d] =
              std::min(inner[0][d], mesh.vertices[cell.vertices[v]][d]);
            inner[1][d] =
              std::max(inner[1][d], mesh.vertices[cell.vertices[v]][d]);
          }
    if (inner[0][0] > inner[1][0])
      refuse(
        where,
        "The PML is the whole mesh. Name a region that surrounds the rest.");

    const bool is_box = std::all_of(
      mesh.cells.begin(), mesh.cells.end(), [&](const Element &cell) {
        return ids.count(cell.id) == 0 ||
               depth(centre_of(cell, mesh.vertices)) > 0;
      });
    if (!is_box && !fits_sphere(mesh))
      refuse(where,
             "The PML lies neither outside a box along the axes, nor outside a "
             "circle "
             "or a sphere. Give the rest of the mesh one of these shapes.");
  }

  // The sphere is fitted to the vertices that the layer shares with the rest.
  bool
  Pml::fits_sphere(const Mesh &mesh)
  {
    std::vector<std::array<bool, 2>> sides(mesh.vertices.size());
    for (const Element &cell : mesh.cells)
      for (unsigned int v = 0; v < cell.n_vertices; ++v)
        sides[cell.vertices[v]][ids.count(cell.id)] = true;
    std::vector<Position> shared;
    for (std::size_t v = 0; v < sides.size(); ++v)
      if (sides[v][0] && sides[v][1])
        shared.push_back(mesh.vertices[v]);
    for (const Position &x : shared)
      for (unsigned int d = 0; d < 3; ++d)
        middle[d] += x[d] / static_cast<double>(shared.size());

    dealii::Tensor<2, 3> moments;
    dealii::Tensor<1, 3> right;
    for (const Position &x : shared)
      {
        const dealii::Tensor<1, 3> y = difference(x, middle);
        moments += outer_product(y, y);
        right += y * (y.norm_square() / 2);
      }
    if (dim == 2)
      moments[2][2] = trace(moments);
    if (!(determinant(moments) > 1e-9 * std::pow(trace(moments), 3)))
      return false;
    const dealii::Tensor<1, 3> shift = invert(moments) * right;
    for (unsigned int d = 0; d < 3; ++d)
      middle[d] += shift[d];

    double nearest = std::numeric_limits<double>::max();
    for (std::size_t v = 0; v < sides.size(); ++v)
      {
        const double r = difference(mesh.vertices[v], middle).norm();
        inner_radius   = std::max(inner_radius, sides[v][0] ? r : 0);
        outer_radius   = std::max(outer_radius, r);
        nearest        = sides[v][1] ? std::min(nearest, r) : nearest;
      }
    for (double &coordinate : middle)
      coordinate = std::abs(coordinate) < 1e-9 * inner_radius ? 0 : coordinate;
    return nearest > 0.999 * inner_radius &&
           outer_radius > 1.001 * inner_radius;
  }

  bool
  Pml::has_cell(const unsigned int id, const Position &centre) const
  {
    return ids.empty() ? depth(centre) > 0 : ids.count(id) != 0;
  }

  std::pair<double, double>
  Pml::depth_along(const unsigned int axis, const Position &x) const
  {
    const unsigned int side      = x[axis] > inner[1][axis] ? 1 : 0;
    const double       thickness = outer[side][axis] - inner[side][axis];
    // A side without a layer may still differ by rounding.
    if (std::abs(thickness) < 1e-6 * (outer[1][axis] - outer[0][axis]))
      return {0, 1};
    return {std::max(0., (x[axis] - inner[side][axis]) / thickness),
            std::abs(thickness)};
  }

  double
  Pml::depth(const Position &x) const
  {
    if (outer_radius > 0)
      return std::max(0.,
                      (difference(x, middle).norm() - inner_radius) /
                        (outer_radius - inner_radius));
    double deepest = 0;
    for (unsigned int d = 0; d < dim; ++d)
      deepest = std::max(deepest, depth_along(d, x).first);
    return deepest;
  }

  // The damping grows with the square of the depth.
  Pml::Stretch
  Pml::stretch(const Position &x, const double omega) const
  {
    using Number = std::complex<double>;
    const Number total(0, -0.5 * std::log(echo) * speed / omega);
    Stretch      result;
    if (outer_radius == 0)
      {
        for (unsigned int d = 0; d < dim; ++d)
          {
            const auto [t, thickness] = depth_along(d, x);
            const Number factor =
              1. + total * (strength[d] * 3 * t * t / thickness);
            result.determinant *= factor;
            if (radial == d)
              result.determinant *=
                1. + total * (strength[d] * t * t * t /
                              (x[d] < inner[0][d] ? -x[d] : x[d]));
            result.inverse_squared[d][d] = 1. / (factor * factor);
          }
        return result;
      }

    const dealii::Tensor<1, 3> ray = difference(x, middle);
    const double               t   = depth(x);
    const Number               along =
      1. + total * (3 * t * t / (outer_radius - inner_radius));
    const Number across = 1. + total * (t * t * t / ray.norm());
    result.determinant =
      along * (dim == 2 && !radial ? across : across * across);
    for (unsigned int d = 0; d < dim; ++d)
      for (unsigned int e = 0; e < dim; ++e)
        {
          const double outward = ray[d] * ray[e] / ray.norm_square();
          result.inverse_squared[d][e] =
            outward / (along * along) +
            ((d == e ? 1 : 0) - outward) / (across * across);
        }
    return result;
  }

  void
  Pml::turn_around(const unsigned int axis, const std::string &where)
  {
    radial = 1 - axis;
    if (outer_radius > 0 ? std::abs(middle[*radial]) > 1e-3 * inner_radius :
                           outer[0][*radial] < -1e-6 * outer[1][*radial])
      refuse(where,
             "The PML crosses the axis of rotation, or is a circle whose "
             "centre is off it. Move it.");
  }

  std::string
  Pml::description() const
  {
    if (outer_radius > 0)
      return text_of("from the radius ",
                     inner_radius,
                     " to ",
                     outer_radius,
                     " around ",
                     to_string(middle, dim));
    return text_of("around the box from ",
                   to_string(inner[0], dim),
                   " to ",
                   to_string(inner[1], dim),
                   ", out to ",
                   to_string(outer[0], dim),
                   " and ",
                   to_string(outer[1], dim));
  }
} // namespace acoustics
