#ifndef GOSM_BASE_MATRIX_H
#define GOSM_BASE_MATRIX_H

#include <base/types.h>

#include <type_traits>

namespace gosm::internal
{
  /** Part of a dense matrix that is stored by columns. */
  template <typename T>
  struct View
  {
    T          *data   = nullptr;
    Index       rows   = 0;
    Index       cols   = 0;
    std::size_t stride = 0;

    T &
    operator()(const std::size_t i, const std::size_t j) const
    {
      return data[i + j * stride];
    }

    T *
    column(const std::size_t j) const
    {
      return data + j * stride;
    }

    /** An empty part, here and below, points nowhere beyond the storage. */
    View
    row_range(const Index first, const Index count) const
    {
      return {count > 0 && cols > 0 ? data + first : data, count, cols, stride};
    }

    View
    column_range(const Index first, const Index count) const
    {
      return {
        rows > 0 && count > 0 ? column(first) : data, rows, count, stride};
    }

    View
    block(const Index first_row,
          const Index n_rows,
          const Index first_column,
          const Index n_columns) const
    {
      return row_range(first_row, n_rows).column_range(first_column, n_columns);
    }

    operator View<const T>() const // NOLINT(google-explicit-constructor)
    {
      return {data, rows, cols, stride};
    }
  };

  /** A dense matrix, stored by columns. Shrinking it keeps its storage. */
  template <typename T>
  class Matrix
  {
  public:
    Matrix() = default;

    Matrix(const Index rows, const Index cols)
    {
      reinit(rows, cols);
    }

    /** A copy, converted to this type. */
    template <typename From>
    explicit Matrix(const View<From> source)
      : n_rows(source.rows)
      , n_cols(source.cols)
    {
      values.reserve(size());
      if constexpr (std::is_same_v<const From, const T>)
        for (Index j = 0; n_rows > 0 && j < n_cols; ++j)
          values.insert(
            values.end(), source.column(j), source.column(j) + n_rows);
      else
        for (Index j = 0; j < n_cols; ++j)
          for (Index i = 0; i < n_rows; ++i)
            values.emplace_back(source(i, j));
    }

    /** Set the size, and leave the entries unspecified. */
    void
    resize(const Index rows, const Index cols)
    {
      n_rows = rows;
      n_cols = cols;
      if (values.size() < size())
        values.resize(size());
    }

    /** Set the size, and all entries to zero. */
    void
    reinit(const Index rows, const Index cols)
    {
      resize(rows, cols);
      std::fill_n(values.begin(), size(), T());
    }

    Index
    rows() const
    {
      return n_rows;
    }

    Index
    cols() const
    {
      return n_cols;
    }

    std::size_t
    size() const
    {
      return std::size_t(n_rows) * n_cols;
    }

    std::size_t
    bytes() const
    {
      return size() * sizeof(T);
    }

    T *
    column(const std::size_t j)
    {
      return values.data() + j * n_rows;
    }

    const T *
    column(const std::size_t j) const
    {
      return values.data() + j * n_rows;
    }

    T &
    operator()(const std::size_t i, const std::size_t j = 0)
    {
      return values[i + j * n_rows];
    }

    const T &
    operator()(const std::size_t i, const std::size_t j = 0) const
    {
      return values[i + j * n_rows];
    }

    View<T>
    view()
    {
      return {values.data(), n_rows, n_cols, n_rows};
    }

    View<const T>
    view() const
    {
      return {values.data(), n_rows, n_cols, n_rows};
    }

  private:
    Index          n_rows = 0;
    Index          n_cols = 0;
    std::vector<T> values;
  };

  /** Complex vectors side by side: one column for each right-hand side. */
  using Vectors = Matrix<Complex>;

  /** Set each entry of @p dst to f(entry of @p src), converting the type. */
  template <typename To, typename From, typename Function>
  void
  transform(const View<To> dst, const View<From> src, const Function &f)
  {
    for (Index j = 0; j < dst.cols; ++j)
      for (Index i = 0; i < dst.rows; ++i)
        dst(i, j) = static_cast<To>(f(src(i, j)));
  }

  /** Fill @p dst from the leading rows and columns of @p src. */
  template <typename To, typename From>
  void
  copy(const View<To> dst, const View<From> src)
  {
    transform(dst, src, [](const From value) { return value; });
  }

  template <typename To, typename From>
  void
  copy_transposed(const View<To> dst, const View<From> src)
  {
    // Tiles keep the strided side in the cache.
    constexpr Index tile = 32;
    for (Index first = 0; first < dst.cols; first += tile)
      for (Index i = 0; i < dst.rows; ++i)
        for (Index j = first; j < std::min(first + tile, dst.cols); ++j)
          dst(i, j) = static_cast<To>(src(j, i));
  }

  /** Replace a square complex matrix by the mean of it and its transpose. */
  template <typename T>
  void
  symmetrize(const View<T> a)
  {
    for (Index j = 0; j < a.cols; ++j)
      for (Index i = 0; i < j; ++i)
        a(i, j) = a(j, i) = (a(i, j) + a(j, i)) * typename T::value_type(0.5);
  }

  /** A complex matrix as a real one with twice the rows; a real one as it is.
   */
  template <typename Number>
  View<RealPart<Number>>
  as_real(const View<Number> view)
  {
    constexpr Index n_parts = is_complex<Number> ? 2 : 1;
    return {reinterpret_cast<RealPart<Number> *>(view.data),
            n_parts * view.rows,
            view.cols,
            n_parts * view.stride};
  }
} // namespace gosm::internal

#endif
