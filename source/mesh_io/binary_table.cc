#include <mesh_io/table_formats.h>

#include <mesh_io/input_error.h>
#include <mesh_io/text_file.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <map>
#include <memory>
#include <numeric>
#include <regex>

#ifdef MESH_IO_WITH_SEGYIO
#  include <segyio/segy.h>
#endif

namespace mesh_io
{
  namespace
  {
    /** Numbers in the order of a file, whose last index runs fastest. */
    struct NumberArray
    {
      std::vector<std::size_t> shape;
      std::vector<double>      values;
      /** Whether the user's shape and axes are meant the other way round. */
      bool is_reversed = false;
    };

    template <typename Number>
    std::vector<double>
    numbers_in(const std::string_view bytes, const bool is_big_endian)
    {
      const bool is_foreign =
        is_big_endian != (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__);
      std::vector<double> values(bytes.size() / sizeof(Number));
      for (std::size_t i = 0; i < values.size(); ++i)
        {
          std::array<char, sizeof(Number)> word{};
          bytes.copy(word.data(), word.size(), i * word.size());
          if (is_foreign)
            std::reverse(word.begin(), word.end());
          Number number{};
          std::memcpy(&number, word.data(), word.size());
          values[i] = static_cast<double>(number);
        }
      return values;
    }

    NumberArray
    read_npy(const std::string &path, const std::string &bytes)
    {
      const std::size_t end = bytes.find('\n', 10);
      const std::string header =
        bytes.substr(0, std::min<std::size_t>(end, 1000));
      std::smatch type;
      std::smatch shape;
      if (end == std::string::npos ||
          !std::regex_search(
            header, type, std::regex("'descr': *'([<>])(f4|f8|[iu][248])'")) ||
          !std::regex_search(
            header, shape, std::regex(R"('shape': *\(((\d{1,9}L?,? *)*)\))")))
        refuse(path,
               ": This is not a NumPy array of plain real numbers. Save it "
               "with numpy.save(), as float32 or float64.");

      NumberArray array;
      for (const std::string &count : split(shape[1], ','))
        if (!count.empty())
          array.shape.push_back(std::stoul(count));
      array.is_reversed =
        std::regex_search(header, std::regex("'fortran_order': *True"));
      if (array.is_reversed)
        std::reverse(array.shape.begin(), array.shape.end());
      static const std::map<std::string, decltype(&numbers_in<float>)> readers{
        {"f4", numbers_in<float>},
        {"f8", numbers_in<double>},
        {"i2", numbers_in<std::int16_t>},
        {"u2", numbers_in<std::uint16_t>},
        {"i4", numbers_in<std::int32_t>},
        {"u4", numbers_in<std::uint32_t>},
        {"i8", numbers_in<std::int64_t>},
        {"u8", numbers_in<std::uint64_t>}};
      array.values = readers.at(type[2])(
        std::string_view(bytes).substr(end + 1), type[1] == ">");
      return array;
    }

#ifdef MESH_IO_WITH_SEGYIO
    NumberArray
    read_segy(const std::string &path, const bool has_shape)
    {
      const auto require = [&](const bool holds) {
        if (!holds)
          refuse(path,
                 ": This SEG-Y file is cut off, or is not big-endian with "
                 "equally long traces of floats "
                 "or integers. Write it again with segyio, or save the speeds "
                 "as .npy.");
      };
      const std::unique_ptr<segy_file, int (*)(segy_file *)> file(
        segy_open(path.c_str(), "rb"), segy_close);
      std::array<char, SEGY_BINARY_HEADER_SIZE> header{};
      require(file && segy_binheader(file.get(), header.data()) == SEGY_OK);
      const int  format    = segy_format(header.data());
      const int  n_samples = segy_samples(header.data());
      const long start     = segy_trace0(header.data());
      require(n_samples > 0 && start > 0 &&
              (format == SEGY_IBM_FLOAT_4_BYTE ||
               format == SEGY_IEEE_FLOAT_4_BYTE ||
               format == SEGY_SIGNED_INTEGER_4_BYTE ||
               format == SEGY_SIGNED_SHORT_2_BYTE));
      const int size     = segy_trsize(format, n_samples);
      int       n_traces = 0;
      require(segy_set_format(file.get(), format) == SEGY_OK &&
              segy_traces(file.get(), &n_traces, start, size) == SEGY_OK &&
              n_traces > 0);

      const auto convert =
        format == SEGY_SIGNED_INTEGER_4_BYTE ? numbers_in<std::int32_t> :
        format == SEGY_SIGNED_SHORT_2_BYTE   ? numbers_in<std::int16_t> :
                                               numbers_in<float>;
      NumberArray               array;
      std::string               trace(size, '\0');
      std::vector<std::int32_t> lines(n_traces);
      for (int t = 0; t < n_traces; ++t)
        {
          require(segy_traceheader(file.get(), t, header.data(), start, size) ==
                    SEGY_OK &&
                  segy_get_field(header.data(), SEGY_TR_INLINE, &lines[t]) ==
                    SEGY_OK &&
                  segy_readtrace(file.get(), t, trace.data(), start, size) ==
                    SEGY_OK);
          segy_to_native(format, n_samples, trace.data());
          const std::vector<double> values =
            convert(trace, __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__);
          array.values.insert(array.values.end(), values.begin(), values.end());
        }

      // A volume has several inlines of equal length, one after the other.
      const std::size_t length =
        std::find_if(lines.begin(),
                     lines.end(),
                     [&](const int line) { return line != lines[0]; }) -
        lines.begin();
      array.shape = {lines.size(), static_cast<std::size_t>(n_samples)};
      if (length > 1 && length < lines.size())
        array.shape = {lines.size() / length, length, array.shape[1]};
      if (length == 1 && !has_shape &&
          std::count(lines.begin(), lines.end(), lines[0]) > 1)
        refuse(path,
               ": This volume is not sorted by inlines. Give its \"Shape\" and "
               "\"Axes\".");
      return array;
    }
#else
    NumberArray
    read_segy(const std::string &path, const bool /*has_shape*/)
    {
      refuse(path,
             ": This program was built without segyio, and cannot read SEG-Y. "
             "Install libsegyio-dev and "
             "build it again, or save the speeds as .npy.");
    }
#endif

    NumberArray
    read_array(const std::string  &path,
               const std::string  &bytes,
               const TableFormat   format,
               const TableOptions &options)
    {
      const bool is_raw =
        format == TableFormat::float32 || format == TableFormat::float64;
      const bool  is_big = options.byte_order == ByteOrder::big;
      NumberArray array;
      if (is_raw)
        array.values =
          (format == TableFormat::float32 ? numbers_in<float> :
                                            numbers_in<double>)(bytes, is_big);
      else
        array = format == TableFormat::npy ?
                  read_npy(path, bytes) :
                  read_segy(path, !options.shape.empty());

      if (!options.shape.empty())
        array.shape = options.shape;
      if (array.shape.size() < 2 || array.shape.size() > 3 ||
          *std::min_element(array.shape.begin(), array.shape.end()) < 2)
        refuse(path,
               ": A speed table needs two or three axes, with at least two "
               "values along each.");
      const double expected = std::accumulate(
        array.shape.begin(), array.shape.end(), 1., std::multiplies<>());
      if (expected != static_cast<double>(array.values.size()))
        refuse(
          path,
          ": The file has ",
          array.values.size(),
          " numbers, but its shape needs ",
          static_cast<std::size_t>(expected),
          ". Check \"Shape\" and \"Format\", and that the file is complete.");
      return array;
    }

    /** For each index of the array, the table's axis. Depth is its last. */
    std::vector<unsigned int>
    axes_of(const NumberArray  &array,
            const TableFormat   format,
            const TableOptions &options)
    {
      const std::size_t dim = array.shape.size();
      using Words           = std::vector<std::string>;
      const Words names =
        dim == 2 ? Words{"x", "depth"} : Words{"x", "y", "depth"};
      Words words(names.rbegin(), names.rend());
      if (format == TableFormat::segy)
        std::rotate(words.begin(), words.begin() + 1, words.end());
      if (!options.axes.empty())
        words = options.axes;
      if (!std::is_permutation(
            words.begin(), words.end(), names.begin(), names.end()))
        refuse(options.where,
               "Write ",
               dim == 2 ? "x, depth" : "x, y, depth",
               " as \"Axes\", in the order of the array's indices.");
      if (array.is_reversed)
        std::reverse(words.begin(), words.end());
      std::vector<unsigned int> axes;
      for (const std::string &word : words)
        axes.push_back(std::find(names.begin(), names.end(), word) -
                       names.begin());
      return axes;
    }

    SpeedTable
    in_table_order(const std::string               &path,
                   const NumberArray               &array,
                   const std::vector<unsigned int> &axes)
    {
      std::array<std::size_t, 3> size{{1, 1, 1}};
      for (std::size_t a = 0; a < axes.size(); ++a)
        size[axes[a]] = array.shape[a];
      const std::array<std::size_t, 3> stride{{1, size[0], size[0] * size[1]}};
      SpeedTable                       table;
      table.size = size;
      table.speeds.resize(array.values.size());
      for (std::size_t i = 0; i < array.values.size(); ++i)
        {
          // Numbers in the wrong byte order have any exponent.
          if (!(array.values[i] > 1e-12 && array.values[i] < 1e12))
            refuse(path,
                   ": Value number ",
                   i + 1,
                   " is ",
                   array.values[i],
                   ", which is not a speed. Fill any gaps, and for raw numbers "
                   "check \"Format\" and \"Byte order\".");
          std::size_t place = 0;
          for (std::size_t a = axes.size(), rest = i; a-- > 0;
               rest /= array.shape[a])
            place += rest % array.shape[a] * stride[axes[a]];
          table.speeds[place] = array.values[i];
        }
      return table;
    }
  } // namespace

  SpeedTable
  parse_binary_table(const std::string  &bytes,
                     const std::string  &path,
                     const TableFormat   format,
                     const TableOptions &options)
  {
    NumberArray array = read_array(path, bytes, format, options);
    if (options.speed_of_zeros)
      std::replace(
        array.values.begin(), array.values.end(), 0., *options.speed_of_zeros);
    return in_table_order(path, array, axes_of(array, format, options));
  }
} // namespace mesh_io
