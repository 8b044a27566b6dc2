#include <mesh_io/first_rank.h>
#include <mesh_io/input_error.h>
#include <mesh_io/mesh_bytes.h>
#include <mesh_io/table_formats.h>
#include <mesh_io/text_file.h>

#include <algorithm>
#include <filesystem>

namespace mesh_io
{
  namespace
  {
    constexpr Position direction{{1, -1, -1}};

    TableFormat
    format_of(const std::string  &path,
              const std::string  &bytes,
              const TableOptions &options)
    {
      if (options.format)
        return *options.format;
      if (bytes.rfind("\x93NUMPY", 0) == 0)
        return TableFormat::npy;
      const std::string extension =
        lower_case(std::filesystem::path(path).extension());
      // The code of the number format has one small byte, where text has none.
      if (extension == ".sgy" || extension == ".segy" ||
          (bytes.size() > 3840 && bytes[3224] == 0 && bytes[3225] > 0 &&
           bytes[3225] < 6))
        return TableFormat::segy;
      if (!options.shape.empty() || extension == ".bin" || extension == ".raw")
        refuse(options.where,
               "For raw numbers, set \"Format\" to float32 or float64, and "
               "give \"Shape\" and \"Axes\".");
      return TableFormat::text;
    }

    void
    refuse_idle_options(const TableFormat format, const TableOptions &options)
    {
      const bool is_text = format == TableFormat::text;
      const bool is_raw =
        format == TableFormat::float32 || format == TableFormat::float64;
      for (const auto &[key, is_idle] :
           {std::pair("Shape",
                      !options.shape.empty() &&
                        (is_text || format == TableFormat::npy)),
            std::pair("Axes", !options.axes.empty() && is_text),
            std::pair("Byte order", options.byte_order && !is_raw),
            std::pair("Slices", options.n_slices && !is_text),
            std::pair("Decimal mark", options.decimal_mark && !is_text)})
        if (is_idle)
          refuse(options.where,
                 '"',
                 key,
                 "\" does not apply to the file's format. Remove it, or set "
                 "\"Format\".");
      if (is_raw && (options.shape.empty() || options.axes.empty()))
        refuse(options.where, "For raw numbers, give \"Shape\" and \"Axes\".");
    }
  } // namespace

  SpeedTable
  read_speed_table(const std::string  &path,
                   const TableOptions &options,
                   MPI_Comm            communicator)
  {
    return unpack_table(on_first_rank(communicator, [&] {
      const std::string bytes  = read_bytes(path);
      const TableFormat format = format_of(path, bytes, options);
      refuse_idle_options(format, options);
      return pack(format == TableFormat::text ?
                    parse_speed_table(decode_text(bytes, path),
                                      path,
                                      options.n_slices.value_or(1),
                                      options.decimal_mark,
                                      options.speed_of_zeros) :
                    parse_binary_table(bytes, path, format, options));
    }));
  }

  std::array<Position, 2>
  SpeedTable::box() const
  {
    std::array<Position, 2> corners{{origin, origin}};
    for (unsigned int d = 0; d < 3; ++d)
      corners[direction[d] > 0 ? 1 : 0][d] +=
        direction[d] * spacing[d] * (size[d] - 1.);
    return corners;
  }

  bool
  SpeedTable::covers(const Position &x) const
  {
    const auto [low, high] = box();
    for (unsigned int d = 0; d < dim(); ++d)
      if (std::max(low[d] - x[d], x[d] - high[d]) > 0.500001 * spacing[d])
        return false;
    return true;
  }

  double
  SpeedTable::speed_at(const Position &x) const
  {
    std::array<std::size_t, 3> first{};
    Position                   fraction{};
    for (unsigned int d = 0; d < dim(); ++d)
      {
        const double index = std::clamp(
          direction[d] * (x[d] - origin[d]) / spacing[d], 0., size[d] - 1.);
        first[d]    = std::min(static_cast<std::size_t>(index), size[d] - 2);
        fraction[d] = index - first[d];
      }

    double speed = 0;
    for (unsigned int corner = 0; corner < 1U << dim(); ++corner)
      {
        double      weight = 1;
        std::size_t index  = 0;
        for (unsigned int d = dim(); d-- > 0;)
          {
            const unsigned int step = corner >> d & 1U;
            weight *= step == 1 ? fraction[d] : 1 - fraction[d];
            index = index * size[d] + first[d] + step;
          }
        speed += weight * speeds[index];
      }
    return speed;
  }
} // namespace mesh_io
