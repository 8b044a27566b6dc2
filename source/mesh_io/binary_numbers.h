#ifndef GOSM_MESH_IO_BINARY_NUMBERS_H
#define GOSM_MESH_IO_BINARY_NUMBERS_H

#include <string_view>
#include <vector>

namespace mesh_io
{
  /** How a file stores numbers. */
  struct NumberType
  {
    enum Kind
    {
      real,
      ibm_real,
      signed_integer,
      unsigned_integer
    };

    Kind kind = real;
    /** 4 or 8 bytes for real numbers, and 1, 2, 4 or 8 for integers. */
    unsigned int size          = 8;
    bool         is_big_endian = false;
  };

  /** The first number in @p bytes. */
  double
  first_number_in(std::string_view bytes, const NumberType &type);

  /** The numbers that fill @p bytes. */
  std::vector<double>
  numbers_in(std::string_view bytes, const NumberType &type);
} // namespace mesh_io

#endif
