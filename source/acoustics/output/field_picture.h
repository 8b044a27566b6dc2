#ifndef GOSM_ACOUSTICS_FIELD_PICTURE_H
#define GOSM_ACOUSTICS_FIELD_PICTURE_H

#include <numeric>

#include <acoustics/fem/discretization.h>
#include <acoustics/output/picture.h>

namespace acoustics
{
  /**
   * The corners of simplices that fill the reference cell, @p n along an edge.
   * Those of a cube with descending coordinates fill one simplex.
   */
  template <int dim>
  std::vector<Point<dim>>
  small_simplices(const unsigned int n, const bool of_simplex)
  {
    std::vector<Point<dim>> corners;
    for (unsigned int cube = 0; cube < Utilities::fixed_power<dim>(n); ++cube)
      {
        std::array<unsigned int, dim> axes{};
        std::iota(axes.begin(), axes.end(), 0);
        do
          {
            std::array<Point<dim>, dim + 1> path;
            for (unsigned int d = 0, rest = cube; d < dim; ++d, rest /= n)
              path[0][d] = 1. * (rest % n) / n;
            for (unsigned int d = 0; d < dim; ++d)
              path[d + 1] = path[d] + Point<dim>::unit_vector(axes[d]) / n;
            bool is_inside = true;
            for (Point<dim> &corner : path)
              for (unsigned int d = 0; of_simplex && d + 1 < dim; ++d)
                is_inside &= (corner[d] -= corner[d + 1]) > -1e-9;
            if (is_inside)
              corners.insert(corners.end(), path.begin(), path.end());
        } while (std::next_permutation(axes.begin(), axes.end()));
      }
    return corners;
  }

  /** Draw where a tetrahedron's corners change the sign of their @p heights. */
  inline void
  draw_cut(Picture                     &picture,
           const Picture::Sample *const corners,
           const double *const          heights)
  {
    std::vector<Picture::Sample> cut;
    for (unsigned int a = 0; a < 4; ++a)
      for (unsigned int b = 0; b < 4; ++b)
        if (heights[a] <= 0 && heights[b] > 0)
          {
            const double t = heights[a] / (heights[a] - heights[b]);
            cut.push_back(
              {corners[a].x + t * (corners[b].x - corners[a].x),
               corners[a].y + t * (corners[b].y - corners[a].y),
               corners[a].value + t * (corners[b].value - corners[a].value)});
          }
    for (std::size_t first = 0; first + 2 < cut.size(); ++first)
      picture.draw_triangle(cut[first], cut[first + 1], cut[first + 2]);
  }

  /** The real part of @p field outside any PML; in 3D, on the slice.
   * Collective. */
  template <int dim>
  Picture
  draw(const Discretization<dim> &problem, const Distributed<Complex> &field)
  {
    const Model       &model = problem.model;
    const Slice       &slice = model.slice;
    const unsigned int n = model.degree == 1 && !problem.geometry.is_curved ?
                             1 :
                             std::min(2 * model.degree + 2, dim == 2 ? 8U : 3U);
    FEValues<dim>      fe_values(problem.mapping,
                            *problem.fe,
                            Quadrature<dim>(small_simplices<dim>(
                              n, problem.geometry.shape().is_simplex())),
                            update_values | update_quadrature_points);

    const unsigned int      across = slice.axis == 0 ? 1 : 0;
    const unsigned int      up     = slice.axis == 2 ? 1 : 2;
    std::array<Position, 2> box    = model.visible_box;
    for (Position &corner : box)
      corner = {{corner[across], corner[up], 0}};
    Picture picture(box, model.settings.picture_size);

    std::vector<Complex>         values(fe_values.n_quadrature_points);
    std::vector<Picture::Sample> samples(values.size());
    std::vector<double>          heights(values.size());
    for (const auto &cell : problem.dof_handler.active_cell_iterators())
      {
        if (!cell->is_locally_owned() || problem.is_in_pml(cell) ||
            std::abs(to_position(cell->center())[slice.axis] - slice.position) >
              cell->diameter())
          continue;
        fe_values.reinit(cell);
        fe_values.get_function_values(field, values);
        for (const unsigned int q : fe_values.quadrature_point_indices())
          {
            const Position x = to_position(fe_values.quadrature_point(q));
            samples[q]       = {x[across], x[up], values[q].real()};
            heights[q]       = x[slice.axis] - slice.position;
          }
        for (std::size_t q = 0; q < samples.size(); q += dim + 1)
          if (dim == 2)
            picture.draw_triangle(samples[q], samples[q + 1], samples[q + 2]);
          else
            draw_cut(picture, &samples[q], &heights[q]);
      }
    picture.join(MPI_COMM_WORLD);
    return picture;
  }
} // namespace acoustics

#endif
