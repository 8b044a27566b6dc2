// A binary speed table means the same as its twin in text, or is refused.

#include <acoustics/input/settings.h>

#include <algorithm>
#include <cstring>

#include "check.h"

namespace
{
  using namespace mesh_io;
  using Speeds = std::vector<double>;

  const Speeds by_rows    = {1500, 1625, 1750, 2000, 2125, 2250};
  const Speeds by_columns = {1500, 2000, 1625, 2125, 1750, 2250};

  /** On a little-endian machine, like all that follows. */
  template <typename Number>
  std::string
  bytes_of(const Speeds &values,
           const bool    is_big_endian = false,
           const double  factor        = 1)
  {
    std::string bytes;
    for (const double value : values)
      {
        const auto  number = static_cast<Number>(factor * value);
        std::string word(sizeof(number), '\0');
        std::memcpy(word.data(), &number, sizeof(number));
        if (is_big_endian)
          std::reverse(word.begin(), word.end());
        bytes += word;
      }
    return bytes;
  }

  std::string
  npy(const std::string &type,
      const bool         by_column,
      const std::string &shape,
      const std::string &data)
  {
    std::string header = text_of("{'descr': '",
                                 type,
                                 "', 'fortran_order': ",
                                 by_column ? "True" : "False",
                                 ", 'shape': (",
                                 shape,
                                 "), }");
    header.resize(117, ' ');
    return std::string("\x93NUMPY\x01\x00\x76\x00", 10) + header + "\n" + data;
  }

  /** Traces of two samples, with this many in an inline. */
  std::string
  segy(const Speeds     &values,
       const bool        has_ibm_floats,
       const std::size_t line_length)
  {
    std::string bytes(3600, '\0');
    bytes[3221] = 2;
    bytes[3225] = has_ibm_floats ? 1 : 5;
    for (std::size_t trace = 0; 2 * trace < values.size(); ++trace)
      {
        std::string header(240, '\0');
        header[191] = static_cast<char>(1 + trace / line_length);
        bytes += header;
        // From 256 to 4095, the exponent of an IBM float is 16³.
        for (const double value : {values[2 * trace], values[2 * trace + 1]})
          bytes +=
            has_ibm_floats ?
              bytes_of<std::uint32_t>({0x43000000 + value * 4096}, true) :
              bytes_of<float>({value}, true);
      }
    return bytes;
  }

  acoustics::SpeedTable
  table_in(const std::string &name,
           const std::string &bytes,
           const std::string &entries = "")
  {
    make_file(name, bytes);
    return *acoustics::read_settings(
              make_file("a.prm",
                        "subsection Speed table\nset Spacing = 1\nset File = " +
                          name + "\n" + entries + "end\n"),
              MPI_COMM_SELF)
              .table;
  }
} // namespace

int
main()
{
  const acoustics::SpeedTable flat =
    table_in("a.csv", "1500,1625,1750\n2000,2125,2250\n");
  const auto same = [](const std::string           &name,
                       const acoustics::SpeedTable &a,
                       const acoustics::SpeedTable &b) {
    verdict(name, a.size == b.size && a.speeds == b.speeds);
  };
  same(
    "text in km/s",
    flat,
    table_in("a.csv", "1.5,1.625,1.75\n2,2.125,2.25\n", "set Unit = km/s\n"));
  same("NumPy",
       flat,
       table_in("a.npy", npy("<f8", false, "2, 3", bytes_of<double>(by_rows))));
  same("NumPy in Fortran's order",
       flat,
       table_in("a.npy",
                npy(">f4", true, "2, 3", bytes_of<float>(by_columns, true))));
  same("NumPy, transposed integers",
       flat,
       table_in("a.npy",
                npy("<i2", false, "3, 2", bytes_of<std::int16_t>(by_columns)),
                "set Axes = x, depth\n"));
  const std::string raw =
    "set Format = float32\nset Shape = 3, 2\nset Axes = x, depth\n";
  same("raw floats", flat, table_in("a.bin", bytes_of<float>(by_columns), raw));
  same("big-endian doubles in km/s",
       flat,
       table_in("a",
                bytes_of<double>({1.5, 1.625, 1.75, 2, 2.125, 2.25}, true),
                "set Format = float64\nset Shape = 2, 3\nset Axes = depth "
                "x\nset Byte order = big\nset Unit = km/s\n"));

  const acoustics::SpeedTable solid = table_in(
    "a.csv", "301,302\n303,304\n305,306\n307,308\n", "set Slices = 2\n");
  const Speeds traces = {301, 305, 302, 306, 303, 307, 304, 308};
  same("NumPy in 3D",
       solid,
       table_in("a.npy",
                npy("<f8", false, "2, 2, 2", bytes_of<double>(traces)),
                "set Axes = y, x, depth\n"));

  const auto refused = [](const std::string &name,
                          const std::string &file,
                          const std::string &bytes,
                          const std::string &entries,
                          const std::string &cause) {
    check_refusal(name, {cause}, [&] { table_in(file, bytes, entries); });
  };
  same("SEG-Y", flat, table_in("a.sgy", segy(by_columns, false, 9)));
  same("SEG-Y with IBM floats, under any name",
       flat,
       table_in("a.vp", segy(by_columns, true, 1)));
  same("SEG-Y in 3D", solid, table_in("a.sgy", segy(traces, true, 2)));
  std::string by_crossline           = segy(traces, true, 1);
  by_crossline[3600 + 2 * 248 + 191] = 1;
  refused("a volume in another order",
          "a.sgy",
          by_crossline,
          "",
          "not sorted by inlines");
  refused("a cut SEG-Y file",
          "a.sgy",
          segy(traces, true, 2).substr(0, 4000),
          "",
          "SEG-Y file is cut off");
  refused("a wrong shape",
          "a.bin",
          bytes_of<float>(traces),
          raw,
          "has 8 numbers, but its shape needs 6");
  refused("the wrong byte order",
          "a.bin",
          bytes_of<float>(by_rows, true),
          raw,
          "Byte order");
  refused("a gap",
          "a.bin",
          bytes_of<float>(by_rows, false, 0),
          raw,
          "Value number 1 is 0");
  refused("raw numbers without a format",
          "a.bin",
          bytes_of<float>(by_rows),
          "",
          "set \"Format\"");
  refused("raw numbers without axes",
          "a.bin",
          bytes_of<float>(by_rows),
          replaced(raw, "set Axes", "#"),
          "Axes");
  refused("an unknown axis",
          "a.bin",
          bytes_of<float>(by_rows),
          replaced(raw, "depth", "z"),
          "Write x, depth");
  refused("complex numbers",
          "a.npy",
          npy("<c8", false, "2, 3", bytes_of<double>(by_rows)),
          "",
          "plain real numbers");
  refused("a vector",
          "a.npy",
          npy("<f8", false, "6,", bytes_of<double>(by_rows)),
          "",
          "two or three axes");
  refused("slices of an array",
          "a.npy",
          npy("<f8", false, "2, 3", bytes_of<double>(by_rows)),
          "set Slices = 2\n",
          "does not apply");
}
