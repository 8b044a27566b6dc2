#ifndef GOSM_BASE_TYPES_H
#define GOSM_BASE_TYPES_H

#include <algorithm>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <numeric>
#include <type_traits>
#include <utility>
#include <vector>

namespace gosm::internal
{
  using Complex       = std::complex<double>;
  using SingleComplex = std::complex<float>;

  /** An index within one rank, and an index over all ranks. */
  using Index       = std::uint32_t;
  using GlobalIndex = std::uint64_t;

  inline constexpr Index   no_index = std::numeric_limits<Index>::max();
  inline constexpr Complex imaginary_unit(0, 1);
  inline constexpr double  pi = 3.14159265358979323846;

  /** The type of a number's real part. */
  template <typename Number>
  using RealPart = decltype(std::real(Number()));

  template <typename Number>
  inline constexpr bool is_complex = !std::is_floating_point_v<Number>;

  /** The same kind of number in double precision. */
  template <typename Number>
  using Wide = std::conditional_t<is_complex<Number>, Complex, double>;

  /** a b, without the NaN recovery that makes std::complex's product slow. */
  inline Complex
  times(const Complex a, const Complex b)
  {
    return {a.real() * b.real() - a.imag() * b.imag(),
            a.real() * b.imag() + a.imag() * b.real()};
  }

  inline Complex
  times(const double a, const Complex b)
  {
    return a * b;
  }

  inline double
  times(const double a, const double b)
  {
    return a * b;
  }

  /** A norm within √2 of the modulus that neither overflows nor needs a root.
   */
  inline double
  magnitude(const Complex a)
  {
    return std::max(std::abs(a.real()), std::abs(a.imag()));
  }

  inline bool
  is_finite(const Complex a)
  {
    return std::isfinite(a.real()) && std::isfinite(a.imag());
  }

  /** The @p value, without its imaginary part if a Number is real. */
  template <typename Number>
  Number
  narrow(const Complex value)
  {
    if constexpr (is_complex<Number>)
      return Number(value);
    else
      return Number(value.real());
  }

  /** A contiguous range that is stored elsewhere. */
  template <typename T>
  struct Span
  {
    T *first = nullptr;
    T *last  = nullptr;

    T *
    begin() const
    {
      return first;
    }

    T *
    end() const
    {
      return last;
    }

    Index
    size() const
    {
      return static_cast<Index>(last - first);
    }

    T &
    operator[](const std::size_t i) const
    {
      return first[i];
    }
  };

  /** A list of lists, stored back to back. */
  template <typename T>
  struct Ragged
  {
    std::vector<std::size_t> start = {0};
    std::vector<T>           items;

    Index
    size() const
    {
      return static_cast<Index>(start.size() - 1);
    }

    Span<const T>
    operator[](const std::size_t list) const
    {
      return {items.data() + start[list], items.data() + start[list + 1]};
    }

    /** Make the items appended since the last call the next list. */
    void
    close_list()
    {
      start.push_back(items.size());
    }
  };

  /**
   * Sort items into @p n_lists lists, keeping their order. @p visit is run
   * twice, and calls its argument with (list, item) for each item.
   */
  template <typename T, typename Visitor>
  Ragged<T>
  group(const std::size_t n_lists, const Visitor &visit)
  {
    Ragged<T> lists;
    lists.start.assign(n_lists + 1, 0);
    visit([&](const std::size_t list, const T &) { ++lists.start[list + 1]; });
    std::partial_sum(
      lists.start.begin(), lists.start.end(), lists.start.begin());
    lists.items.resize(lists.start.back());
    std::vector<std::size_t> next(lists.start);
    visit([&](const std::size_t list, const T &item) {
      lists.items[next[list]++] = item;
    });
    return lists;
  }

  template <typename T>
  void
  sort_unique(std::vector<T> &values)
  {
    std::sort(values.begin(), values.end());
    values.erase(std::unique(values.begin(), values.end()), values.end());
  }

  /** The position of a value that is in the sorted vector. */
  template <typename T>
  Index
  position_in(const std::vector<T> &sorted, const T &value)
  {
    return static_cast<Index>(
      std::lower_bound(sorted.begin(), sorted.end(), value) - sorted.begin());
  }
} // namespace gosm::internal

#endif
