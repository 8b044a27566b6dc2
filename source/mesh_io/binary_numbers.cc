#include <mesh_io/binary_numbers.h>

#include <cmath>
#include <cstdint>
#include <cstring>

namespace mesh_io
{
  namespace
  {
    template <typename Real, typename Bits>
    double
    real_with(const Bits bits)
    {
      Real number{};
      std::memcpy(&number, &bits, sizeof(number));
      return number;
    }
  } // namespace

  double
  first_number_in(const std::string_view bytes, const NumberType &type)
  {
    std::uint64_t bits = 0;
    for (unsigned int b = 0; b < type.size; ++b)
      bits = bits << 8U | static_cast<unsigned char>(bytes.at(
                            type.is_big_endian ? b : type.size - 1 - b));
    const std::uint64_t sign = std::uint64_t(1) << (8 * type.size - 1);
    switch (type.kind)
      {
        case NumberType::real:
          return type.size == 4 ?
                   real_with<float>(static_cast<std::uint32_t>(bits)) :
                   real_with<double>(bits);
        case NumberType::ibm_real: // a power of 16, and a fraction of 24 bits
          return std::ldexp(((bits & sign) != 0 ? -1. : 1.) *
                              static_cast<double>(bits & 0xFFFFFFU),
                            4 * (static_cast<int>(bits >> 24U & 0x7FU) - 64) -
                              24);
        case NumberType::signed_integer:
          return static_cast<double>(
            static_cast<std::int64_t>((bits ^ sign) - sign));
        default:
          return static_cast<double>(bits);
      }
  }

  std::vector<double>
  numbers_in(const std::string_view bytes, const NumberType &type)
  {
    std::vector<double> values(bytes.size() / type.size);
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i] = first_number_in(bytes.substr(i * type.size), type);
    return values;
  }
} // namespace mesh_io
