#ifndef GOSM_BASE_SPARSE_H
#define GOSM_BASE_SPARSE_H

#include <base/matrix.h>

namespace gosm::internal
{
  /** A sparse matrix by rows, with sorted columns. */
  template <typename T>
  struct Csr
  {
    std::vector<std::size_t> start = {0};
    std::vector<Index>       columns;
    std::vector<T>           values;

    Index
    n_rows() const
    {
      return static_cast<Index>(start.size() - 1);
    }

    void
    append(const Index column, const T &value)
    {
      columns.push_back(column);
      values.push_back(value);
    }

    /** Make the entries appended since the last call the next row. */
    void
    close_row()
    {
      start.push_back(columns.size());
    }

    /** Call f(column, value) for the entries of one row. */
    template <typename Function>
    void
    for_row(const Index row, const Function &f) const
    {
      for (std::size_t e = start[row]; e < start[row + 1]; ++e)
        f(columns[e], values[e]);
    }

    /** Call f(row, column, value) for all entries. */
    template <typename Function>
    void
    for_each(const Function &f) const
    {
      for (Index row = 0; row < n_rows(); ++row)
        for (std::size_t e = start[row]; e < start[row + 1]; ++e)
          f(row, columns[e], values[e]);
    }

    /** An entry; zero if it is not stored. */
    T
    operator()(const Index row, const Index column) const
    {
      const Index *const last = columns.data() + start[row + 1];
      const Index *const found =
        std::lower_bound(columns.data() + start[row], last, column);
      return found != last && *found == column ?
               values[found - columns.data()] :
               T();
    }

    /** The transpose, which is sorted even if this matrix is not. */
    Csr
    transposed(const Index n_columns) const
    {
      Csr result;
      result.start.assign(n_columns + 1, 0);
      for (const Index column : columns)
        ++result.start[column + 1];
      std::partial_sum(
        result.start.begin(), result.start.end(), result.start.begin());
      result.columns.resize(columns.size());
      result.values.resize(columns.size());
      std::vector<std::size_t> next(result.start);
      for_each([&](const Index row, const Index column, const T &value) {
        result.columns[next[column]]  = row;
        result.values[next[column]++] = value;
      });
      return result;
    }
  };

  /** Collects entries in any order, and sums those at the same position. */
  template <typename T>
  class CsrBuilder
  {
  public:
    void
    add(const Index row, const Index column, const T &value)
    {
      if (column >= by_column.size())
        by_column.resize(column + 1);
      by_column[column].push_back({row, value});
    }

    /** The matrix, zeros included. The builder is then empty, and reusable. */
    Csr<T>
    finish(const Index n_rows)
    {
      merged.start.resize(1);
      merged.columns.clear();
      merged.values.clear();
      // One more than the place of a row's latest entry.
      std::vector<std::size_t> place(n_rows, 0);
      for (std::vector<Entry> &entries : by_column)
        {
          const std::size_t first = merged.columns.size();
          for (const Entry &entry : entries)
            if (place[entry.row] > first)
              merged.values[place[entry.row] - 1] += entry.value;
            else
              {
                merged.append(entry.row, entry.value);
                place[entry.row] = merged.columns.size();
              }
          merged.close_row();
          entries.clear();
        }
      return merged.transposed(n_rows);
    }

  private:
    struct Entry
    {
      Index row;
      T     value;
    };

    std::vector<std::vector<Entry>> by_column;
    Csr<T>                          merged;
  };

  /** dst = the first dst.rows rows of @p matrix, times @p src. */
  void
  multiply(View<Complex>       dst,
           const Csr<double>  &matrix,
           View<const Complex> src);

  /** A complex square matrix; if symmetric, only its upper triangle is stored.
   */
  struct SquareMatrix
  {
    Csr<Complex> entries;
    bool         symmetric = false;

    /** Drop zeros, and the lower triangle if it mirrors the upper to rounding.
     */
    static SquareMatrix
    from_all_entries(const Csr<Complex> &all);

    Index
    size() const
    {
      return entries.n_rows();
    }

    /** Call f(row, column, value) for the entries of both triangles. */
    template <typename Function>
    void
    for_each(const Function &f) const
    {
      entries.for_each([&](const Index i, const Index k, const Complex value) {
        f(i, k, value);
        if (symmetric && i != k)
          f(k, i, value);
      });
    }

    /** y += A x. */
    void
    vmult_add(Complex *y, const Complex *x) const;
  };
} // namespace gosm::internal

#endif
