#include <acoustics/output/picture.h>

#include <algorithm>

namespace acoustics
{
  namespace
  {
    // The pixels whose centres may lie between three coordinates.
    std::pair<long, long>
    pixel_range(const std::initializer_list<double> at, const long n_pixels)
    {
      return {std::max(0L, std::lround(std::floor(std::min(at)))),
              std::min(n_pixels - 1, std::lround(std::ceil(std::max(at))))};
    }
  } // namespace

  Picture::Picture(const Model &model, Space &space, const Field &field)
    : axes{{model.slice.axis == 0 ? 1U : 0U, model.slice.axis == 2 ? 1U : 2U}}
  {
    const Slice &slice      = model.slice;
    const auto &[low, high] = model.visible_box;
    const Position size     = minus(high, low);
    left                    = low[axes[0]];
    top                     = high[axes[1]];
    pixel_size              = std::max(size[axes[0]], size[axes[1]]) /
                 model.settings.output.picture_size;
    width  = std::max(1L, std::lround(size[axes[0]] / pixel_size));
    height = std::max(1L, std::lround(size[axes[1]] / pixel_size));
    values.assign(width * height, {outside, outside});

    std::vector<Sample> samples;
    for (unsigned int c = 0; c < space.cells.size(); ++c)
      {
        const Cell &cell = space.cells[c];
        if (!cell.is_owned || cell.is_in_pml || cell.is_phantom ||
            std::abs(cell.centre[slice.axis] - slice.position) > cell.diameter)
          continue;
        const Rule &rule = space.samples(c);
        samples.clear();
        for (const Position &x : rule.points)
          {
            Complex value = 0;
            for (std::size_t i = 0; i < rule.n_shapes; ++i)
              value +=
                rule.value(samples.size(), i) * field.begin()[space.dofs(c)[i]];
            samples.push_back(
              {x[axes[0]], x[axes[1]], value, x[slice.axis] - slice.position});
          }
        for (std::size_t q = 0; q < samples.size(); q += space.dimension + 1)
          if (space.dimension == 2)
            draw_triangle(samples[q], samples[q + 1], samples[q + 2]);
          else
            draw_cut(&samples[q]);
      }
    MPI_Allreduce(MPI_IN_PLACE,
                  values.data(),
                  static_cast<int>(2 * values.size()),
                  MPI_DOUBLE,
                  MPI_MAX,
                  MPI_COMM_WORLD);
  }

  void
  Picture::draw_triangle(Sample a, Sample b, Sample c)
  {
    for (Sample *corner : {&a, &b, &c})
      {
        corner->x = (corner->x - left) / pixel_size - 0.5;
        corner->y = (top - corner->y) / pixel_size - 0.5;
      }
    const double area = (b.x - a.x) * (c.y - a.y) - (c.x - a.x) * (b.y - a.y);
    if (std::abs(area) < 1e-9)
      return;
    const auto [first_column, last_column] =
      pixel_range({a.x, b.x, c.x}, width);
    const auto [first_row, last_row] = pixel_range({a.y, b.y, c.y}, height);
    for (long y = first_row; y <= last_row; ++y)
      for (long x = first_column; x <= last_column; ++x)
        {
          const double s =
            ((x - a.x) * (c.y - a.y) - (c.x - a.x) * (y - a.y)) / area;
          const double t =
            ((b.x - a.x) * (y - a.y) - (x - a.x) * (b.y - a.y)) / area;
          if (std::min({s, t, 1 - s - t}) > -1e-6)
            values[y * width + x] =
              (1 - s - t) * a.value + s * b.value + t * c.value;
        }
  }

  void
  Picture::draw_cut(const Sample *const corners)
  {
    std::vector<Sample> cut;
    for (const Sample *a = corners; a != corners + 4; ++a)
      for (const Sample *b = corners; b != corners + 4; ++b)
        if (a->height <= 0 && b->height > 0)
          {
            const double t = a->height / (a->height - b->height);
            cut.push_back({a->x + t * (b->x - a->x),
                           a->y + t * (b->y - a->y),
                           a->value + t * (b->value - a->value),
                           0});
          }
    for (std::size_t first = 0; first + 2 < cut.size(); ++first)
      draw_triangle(cut[first], cut[first + 1], cut[first + 2]);
  }
} // namespace acoustics
