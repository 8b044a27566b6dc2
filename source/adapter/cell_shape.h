#ifndef GOSM_ADAPTER_CELL_SHAPE_H
#define GOSM_ADAPTER_CELL_SHAPE_H

#include <deal.II/base/tensor.h>

#include <base/types.h>

#include <array>
#include <optional>

namespace gosm::internal
{
  /** What a cell's forms depend on, if its element and mapping are simple. */
  template <int dim>
  struct Shape
  {
    /** Whether the two cells are translates with the same forms. */
    bool
    matches(const Shape &other) const
    {
      if (!is_simple || !other.is_simple || wavenumber != other.wavenumber ||
          speed_ratio != other.speed_ratio || variant != other.variant)
        return false;
      const double tolerance = 1e-22 * edges[1].norm_square();
      for (unsigned int v = 1; v < n_vertices; ++v)
        if (!((edges[v] - other.edges[v]).norm_square() <= tolerance))
          return false;
      return true;
    }

    /** That of a simplex or a parallelepiped, if it is regular. */
    std::optional<dealii::Tensor<2, dim>>
    jacobian() const
    {
      const bool is_cube = n_vertices == edges.size();
      if (!is_simple || (!is_cube && n_vertices != dim + 1))
        return {};
      for (unsigned int v = 3; is_cube && v < n_vertices; ++v)
        if (const unsigned int last = v > 4 ? 4 : 2;
            v != 4 && (edges[v] - edges[last] - edges[v - last]).norm_square() >
                        1e-22 * edges[last].norm_square())
          return {};

      dealii::Tensor<2, dim> result;
      for (unsigned int a = 0; a < dim; ++a)
        for (unsigned int d = 0; d < dim; ++d)
          result[d][a] = edges[is_cube ? 1U << a : a + 1][d];
      if (!std::isnormal(determinant(result)))
        return {};
      return result;
    }

    /**
     * The wavenumber, limited to between two points a wavelength along the
     * cell's narrowest side and a million along its widest. Beyond these the
     * model would be all mass, or singular, and a wrong number could overflow.
     */
    double
    resolved_wavenumber(const unsigned int degree) const
    {
      double shortest = std::numeric_limits<double>::infinity();
      double longest  = 0;
      for (unsigned int v = 1; v < n_vertices; ++v)
        {
          const double square = edges[v].norm_square();
          shortest = square > 0 ? std::min(shortest, square) : shortest;
          longest  = std::max(longest, square);
        }
      const double least = 2 * pi * degree / 1e6 / std::sqrt(longest);
      const double most  = pi * degree / std::sqrt(shortest);
      return std::min(std::max(wavenumber, least), most);
    }

    /** From the first vertex to each vertex. */
    std::array<dealii::Tensor<1, dim>, (1 << dim)> edges;
    unsigned int                                   n_vertices  = 0;
    double                                         wavenumber  = 0;
    double                                         speed_ratio = 1;
    /** The sign of the mass, and the orientations of edge elements. */
    double variant = 0;
    /** Whether the members above tell all. */
    bool is_simple = false;
  };
} // namespace gosm::internal

#endif
