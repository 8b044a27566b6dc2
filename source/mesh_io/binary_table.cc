#include <mesh_io/binary_numbers.h>
#include <mesh_io/numbers.h>
#include <mesh_io/table_formats.h>
#include <mesh_io/tokens.h>

#include <algorithm>
#include <iomanip>
#include <numeric>

namespace mesh_io
{
  namespace
  {
    /** What stands between @p open and @p close after a key of the header. */
    std::string
    npy_entry(const std::string &header,
              const std::string &key,
              const char         open,
              const char        *close)
    {
      const std::size_t at = header.find('\'' + key + '\'');
      const std::size_t start =
        at == std::string::npos ? at : header.find(open, at + key.size() + 2);
      return start == std::string::npos ?
               "" :
               trimmed(header.substr(start + 1,
                                     header.find_first_of(close, start + 1) -
                                       start - 1));
    }

    NumberArray
    read_npy(const std::string &path, const std::string &bytes)
    {
      const auto require = [&](const bool holds) {
        if (!holds)
          refuse(path,
                 ": This is not a NumPy array of plain real numbers. Save it "
                 "with numpy.save(), as float32 or float64.");
      };
      require(bytes.size() > 12 && bytes.rfind("\x93NUMPY", 0) == 0);
      const NumberType  length{NumberType::unsigned_integer,
                              bytes[6] == 1 ? 2U : 4U};
      const std::size_t start =
        8 + length.size +
        static_cast<std::size_t>(first_number_in(bytes.substr(8, 4), length));
      require(start <= bytes.size());
      const std::string header = bytes.substr(0, start);

      const std::string code = npy_entry(header, "descr", '\'', "'");
      require(code.size() == 3 && header.find('[', 12) == std::string::npos &&
              code.find_first_of("<>|") == 0 &&
              std::string(" f4 f8 i1 i2 i4 i8 u1 u2 u4 u8")
                  .find(' ' + code.substr(1)) != std::string::npos);
      const NumberType type{code[1] == 'f' ? NumberType::real :
                            code[1] == 'i' ? NumberType::signed_integer :
                                             NumberType::unsigned_integer,
                            static_cast<unsigned int>(code[2] - '0'),
                            code[0] == '>'};

      NumberArray array;
      for (const std::string &count :
           split(npy_entry(header, "shape", '(', ")"), ','))
        if (!count.empty())
          {
            const long n =
              to_integer(count.substr(0, count.find('L'))).value_or(-1);
            require(n >= 0);
            array.shape.push_back(n);
          }
      array.is_reversed =
        npy_entry(header, "fortran_order", ':', ",}") == "True";
      if (array.is_reversed)
        std::reverse(array.shape.begin(), array.shape.end());
      array.values = numbers_in(std::string_view(bytes).substr(start), type);
      return array;
    }

    NumberArray
    read_array(const std::string  &path,
               const std::string  &bytes,
               const TableFormat   format,
               const TableOptions &options)
    {
      const bool is_raw =
        format == TableFormat::float32 || format == TableFormat::float64;
      const bool         is_big = options.byte_order == ByteOrder::big;
      NumberArray        array;
      const unsigned int size = format == TableFormat::float32 ? 4 : 8;
      if (is_raw && bytes.size() % size != 0)
        refuse(path,
               ": The file ends within a number. Check \"Format\", and that "
               "the file is complete.");
      if (is_raw)
        array.values = numbers_in(bytes, {NumberType::real, size, is_big});
      else
        array = format == TableFormat::npy ?
                  read_npy(path, bytes) :
                  read_segy(bytes, path, !options.shape.empty());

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
          std::setprecision(15),
          expected,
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
      table.size  = size;
      table.notes = array.notes;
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
                   ", which is not a speed. ",
                   array.values[i] == 0 ?
                     "If it marks water, set \"Speed of zeros\"." :
                     "Fill any gaps, and for raw numbers check \"Format\" and "
                     "\"Byte order\".");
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
