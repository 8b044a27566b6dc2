#ifndef GOSM_BASE_FINGERPRINT_H
#define GOSM_BASE_FINGERPRINT_H

#include <cstdint>
#include <cstring>
#include <type_traits>
#include <vector>

namespace gosm::internal
{
  /** A 64-bit hash, to tell whether two large objects are the same. */
  class Fingerprint
  {
  public:
    template <typename T>
    Fingerprint &
    add(const T value)
    {
      static_assert(std::is_scalar_v<T> && sizeof(T) <= sizeof(state));
      std::uint64_t bits = 0;
      std::memcpy(&bits, &value, sizeof(T));
      state = (state ^ bits) * 0x9e3779b97f4a7c15U + 1;
      state ^= state >> 29U;
      return *this;
    }

    template <typename T>
    Fingerprint &
    add(const std::vector<T> &values)
    {
      for (const T value : values)
        add(value);
      return add(values.size());
    }

    std::uint64_t
    value() const
    {
      return state;
    }

  private:
    std::uint64_t state = 0;
  };
} // namespace gosm::internal

#endif
