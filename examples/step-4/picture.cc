#include "picture.h"

#include <zlib.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <new>

namespace Step4
{
  namespace
  {
    // The palette has the shades 0 to 2 * middle, and then the background.
    constexpr int middle     = 63;
    constexpr int background = 2 * middle + 1;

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

    std::string
    big_endian(const std::uint32_t number)
    {
      std::string bytes;
      for (const unsigned int shift : {24, 16, 8, 0})
        bytes += static_cast<char>(number >> shift);
      return bytes;
    }

    const Bytef *
    data_of(const std::string &bytes)
    {
      return reinterpret_cast<const Bytef *>(bytes.data());
    }

    std::string
    chunk(const std::string &type, const std::string &data)
    {
      const std::string body = type + data;
      return big_endian(data.size()) + body +
             big_endian(crc32(0, data_of(body), body.size()));
    }

    std::string
    deflated(const std::string &bytes)
    {
      uLongf      size = compressBound(bytes.size());
      std::string result(size, '\0');
      if (compress(reinterpret_cast<Bytef *>(result.data()),
                   &size,
                   data_of(bytes),
                   bytes.size()) != Z_OK)
        throw std::bad_alloc();
      result.resize(size);
      return result;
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
    , values(width * height, NAN)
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

  double
  Picture::colour_limit() const
  {
    std::vector<double> magnitudes;
    for (const double value : values)
      if (std::abs(value) > 0)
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
    const double limit = colour_limit();
    std::string  rows;
    for (long i = 0; i < width * height; ++i)
      {
        if (i % width == 0)
          rows += '\0'; // no filter
        rows += static_cast<char>(
          std::isnan(values[i]) ?
            background :
            std::lround(middle * (1 + std::clamp(values[i] / limit, -1., 1.))));
      }
    const std::string eight_bit_palette{8, 3, 0, 0, 0};
    return "\x89PNG\r\n\x1A\n" +
           chunk("IHDR",
                 big_endian(width) + big_endian(height) + eight_bit_palette) +
           chunk("PLTE", palette()) + chunk("IDAT", deflated(rows)) +
           chunk("IEND", "");
  }
} // namespace Step4
