#include <acoustics/output/picture.h>

#include <png.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

namespace acoustics
{
  namespace
  {
    // The palette has the shades 0 to 2 * middle, and then the background.
    constexpr int middle     = 63;
    constexpr int background = 2 * middle + 1;

    constexpr double outside = std::numeric_limits<double>::lowest();

    std::string
    palette()
    {
      using Colour = std::array<double, 3>;
      constexpr std::array<Colour, 5> stops{{{{5, 48, 97}},
                                             {{67, 147, 195}},
                                             {{250, 250, 250}},
                                             {{214, 96, 77}},
                                             {{103, 0, 31}}}};
      std::string                     bytes;
      for (int shade = 0; shade < background; ++shade)
        {
          const double position = 2. * shade / middle;
          const int    stop     = std::min(static_cast<int>(position), 3);
          for (unsigned int c = 0; c < 3; ++c)
            bytes += static_cast<char>(std::lround(
              stops[stop][c] +
              (position - stop) * (stops[stop + 1][c] - stops[stop][c])));
        }
      return bytes + "\x90\x90\x90";
    }

    // The pixels whose centres may lie between three coordinates.
    std::pair<long, long>
    pixel_range(const std::initializer_list<double> at, const long n_pixels)
    {
      return {std::max(0L, std::lround(std::floor(std::min(at)))),
              std::min(n_pixels - 1, std::lround(std::ceil(std::max(at))))};
    }
  } // namespace

  Picture::Picture(const std::array<Position, 2> &box, const unsigned int size)
    : left(box[0][0])
    , top(box[1][1])
    , pixel_size(std::max(box[1][0] - left, top - box[0][1]) / size)
    , width(std::max(1L, std::lround((box[1][0] - left) / pixel_size)))
    , height(std::max(1L, std::lround((top - box[0][1]) / pixel_size)))
    , values(width * height, outside)
  {}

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
  Picture::join(MPI_Comm communicator)
  {
    MPI_Allreduce(MPI_IN_PLACE,
                  values.data(),
                  static_cast<int>(values.size()),
                  MPI_DOUBLE,
                  MPI_MAX,
                  communicator);
  }

  double
  Picture::colour_limit() const
  {
    std::vector<double> magnitudes;
    for (const double value : values)
      if (value != outside && value != 0)
        magnitudes.push_back(std::abs(value));
    if (magnitudes.empty())
      return 1;
    const auto limit = magnitudes.begin() + magnitudes.size() * 99 / 100;
    std::nth_element(magnitudes.begin(), limit, magnitudes.end());
    return *limit;
  }

  std::string
  Picture::png() const
  {
    const double          limit = colour_limit();
    std::vector<png_byte> shades;
    shades.reserve(values.size());
    for (const double value : values)
      shades.push_back(
        value == outside ?
          background :
          std::lround(middle * (1 + std::clamp(value / limit, -1., 1.))));

    png_image image{};
    image.version          = PNG_IMAGE_VERSION;
    image.width            = width;
    image.height           = height;
    image.format           = PNG_FORMAT_RGB_COLORMAP;
    image.colormap_entries = background + 1;
    png_alloc_size_t size  = PNG_IMAGE_PNG_SIZE_MAX(image);
    std::string      bytes(size, '\0');
    if (png_image_write_to_memory(
          &image, bytes.data(), &size, 0, shades.data(), 0, palette().data()) ==
        0)
      throw std::runtime_error(std::string("libpng has failed: ") +
                               image.message);
    return bytes.substr(0, size);
  }
} // namespace acoustics
