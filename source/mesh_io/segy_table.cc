#include <mesh_io/binary_numbers.h>
#include <mesh_io/input_error.h>
#include <mesh_io/table_formats.h>

#include <algorithm>
#include <map>

// SEG-Y up to revision 2, with equally long traces. segyio is not in every
// distribution, and its versions differ in their interfaces.
namespace mesh_io
{
  namespace
  {
    // Fields go by the number of their first byte, from 1, as in the standard.
    namespace segy
    {
      constexpr std::size_t text_size         = 3200;
      constexpr std::size_t headers_size      = 3600;
      constexpr std::size_t trace_header_size = 240;

      constexpr std::size_t n_samples        = 3221;
      constexpr std::size_t format           = 3225;
      constexpr std::size_t unit             = 3255;
      constexpr std::size_t revision         = 3501;
      constexpr std::size_t n_more_texts     = 3505;
      constexpr std::size_t n_more_headers   = 3507;
      constexpr std::size_t delay            = 109;
      constexpr std::size_t samples_of_trace = 115;
      constexpr std::size_t inline_number    = 189;
      constexpr std::size_t crossline_number = 193;
    } // namespace segy

    class SegyFile
    {
    public:
      SegyFile(const std::string_view bytes, const std::string &path)
        : path(path)
      {
        using T = NumberType;
        static const std::map<long, NumberType> types{
          {1, {T::ibm_real, 4}},
          {2, {T::signed_integer, 4}},
          {3, {T::signed_integer, 2}},
          {5, {T::real, 4}},
          {6, {T::real, 8}},
          {8, {T::signed_integer, 1}},
          {9, {T::signed_integer, 8}},
          {10, {T::unsigned_integer, 4}},
          {11, {T::unsigned_integer, 2}},
          {12, {T::unsigned_integer, 8}},
          {16, {T::unsigned_integer, 1}}};
        require(bytes.size() > segy::headers_size);
        is_big_endian   = bytes[segy::format - 1] == 0;
        const auto kind = types.find(field(bytes, segy::format));
        require(kind != types.end());
        type               = kind->second;
        type.is_big_endian = is_big_endian;
        n_samples          = field(bytes, segy::n_samples) & 0xFFFF;
        is_in_feet         = field(bytes, segy::unit) == 2;

        const long n_texts = field(bytes, segy::n_more_texts);
        require(n_samples > 0 && n_texts >= 0 &&
                (bytes[segy::revision - 1] != 2 ||
                 field(bytes, segy::n_more_headers, 4) == 0));
        const std::size_t size =
          segy::trace_header_size + n_samples * type.size;
        for (std::size_t at = segy::headers_size + n_texts * segy::text_size;
             at != bytes.size();
             at += size)
          {
            require(at + size <= bytes.size());
            traces.push_back(bytes.substr(at, size));
          }
        require(!traces.empty() && is_uniform(column(segy::samples_of_trace)));
      }

      NumberArray
      array(const bool has_shape) const
      {
        NumberArray result;
        for (const std::string_view trace : traces)
          for (const double value :
               numbers_in(trace.substr(segy::trace_header_size), type))
            result.values.push_back(value);
        if (!has_shape)
          result.shape = shape();

        const std::vector<long> delays = column(segy::delay);
        if (!is_uniform(delays))
          refuse(path,
                 ": The traces start at different depths. Resample them to one "
                 "grid.");
        if (delays[0] != 0)
          result.notes.push_back(
            text_of(path,
                    ": The traces' delay of ",
                    delays[0],
                    " was passed over. \"Origin\" places the table."));
        if (is_in_feet)
          result.notes.push_back(path + ": The file says that it measures in "
                                        "feet. Its speeds are not converted.");
        return result;
      }

    private:
      void
      require(const bool holds) const
      {
        if (!holds)
          refuse(path,
                 ": This SEG-Y file is cut off, or does not have equally long "
                 "traces of floats or integers. Write it again with segyio, or "
                 "save the speeds as .npy.");
      }

      long
      field(const std::string_view header,
            const std::size_t      byte,
            const unsigned int     size = 2) const
      {
        return static_cast<long>(
          first_number_in(header.substr(byte - 1),
                          {NumberType::signed_integer, size, is_big_endian}));
      }

      std::vector<long>
      column(const std::size_t byte, const unsigned int size = 2) const
      {
        std::vector<long> values;
        for (const std::string_view trace : traces)
          values.push_back(field(trace, byte, size));
        return values;
      }

      static bool
      is_uniform(const std::vector<long> &values)
      {
        return std::equal(values.begin() + 1, values.end(), values.begin());
      }

      // A volume has several inlines, which all have the same crosslines.
      std::vector<std::size_t>
      shape() const
      {
        const std::vector<long> inlines    = column(segy::inline_number, 4);
        const std::vector<long> crosslines = column(segy::crossline_number, 4);
        std::map<long, std::size_t> lengths;
        std::size_t                 n_runs = 0;
        for (std::size_t t = 0; t < traces.size(); ++t)
          {
            ++lengths[inlines[t]];
            n_runs += t == 0 || inlines[t] != inlines[t - 1] ? 1 : 0;
          }
        if (n_runs != lengths.size())
          refuse(path,
                 ": This volume is not sorted by inlines. Give its \"Shape\" "
                 "and \"Axes\".");
        if (n_runs == 1 || n_runs == traces.size())
          return {traces.size(), n_samples};

        const std::size_t length = lengths[inlines[0]];
        for (const auto &[number, other] : lengths)
          if (other != length)
            refuse(path,
                   ": Inline ",
                   inlines[0],
                   " has ",
                   length,
                   " traces, but inline ",
                   number,
                   " has ",
                   other,
                   ". Pad or cut the volume to a box.");
        // Some programs just count all traces there.
        const bool counts_traces =
          std::is_sorted(crosslines.begin(), crosslines.end());
        if (!counts_traces && !std::equal(crosslines.begin() + length,
                                          crosslines.end(),
                                          crosslines.begin()))
          refuse(path,
                 ": The inlines do not have the same crosslines. Pad or cut "
                 "the volume to a box.");
        return {n_runs, length, n_samples};
      }

      const std::string             path;
      bool                          is_big_endian = true;
      bool                          is_in_feet    = false;
      NumberType                    type;
      std::size_t                   n_samples = 0;
      std::vector<std::string_view> traces;
    };
  } // namespace

  NumberArray
  read_segy(const std::string &bytes,
            const std::string &path,
            const bool         has_shape)
  {
    return SegyFile(bytes, path).array(has_shape);
  }
} // namespace mesh_io
