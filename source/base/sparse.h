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

    /** Remove all rows, and keep the storage. */
    void
    clear()
    {
      start.resize(1);
      columns.clear();
      values.clear();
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

  /**
   * Collects entries in any order, and sums those at the same position in the
   * order of their arrival. Runs of entries of one row are the cheapest.
   */
  template <typename T>
  class CsrBuilder
  {
  public:
    void
    add(const Index row, const Index column, const T &value)
    {
      if (runs.empty() || runs.back().row != row)
        runs.push_back({row, entries.size()});
      entries.push_back({column, value});
      n_columns = std::max(n_columns, column + 1);
    }

    /** Replace each row and column i so far by f(i). */
    template <typename Function>
    void
    renumber(const Function &f)
    {
      for (Run &run : runs)
        run.row = f(run.row);
      for (Entry &entry : entries)
        n_columns = std::max(n_columns, (entry.column = f(entry.column)) + 1);
    }

    /** The matrix, zeros included. The builder is then empty, and reusable. */
    Csr<T>
    finish(const Index n_rows)
    {
      Csr<T> matrix;
      matrix.start.assign(std::size_t(n_rows) + 1, 0);
      if (entries.empty())
        return matrix;

      const Ragged<Span<const Entry>> runs_of_row =
        group<Span<const Entry>>(n_rows, [&](const auto &add_run) {
          for (std::size_t r = 0; r < runs.size(); ++r)
            add_run(runs[r].row,
                    {entries.data() + runs[r].first,
                     entries.data() + (r + 1 < runs.size() ? runs[r + 1].first :
                                                             entries.size())});
        });

      // Each column is written, but kept only at its first arrival in a row.
      std::vector<Index> latest_row(n_columns, no_index);
      columns.resize(std::max(columns.size(), entries.size()));
      std::size_t n_merged = 0;
      for (Index row = 0; row < n_rows; ++row)
        {
          for (const Span<const Entry> &run : runs_of_row[row])
            for (const Entry &entry : run)
              {
                columns[n_merged] = entry.column;
                n_merged += std::exchange(latest_row[entry.column], row) != row;
              }
          std::sort(columns.data() + matrix.start[row],
                    columns.data() + n_merged);
          matrix.start[row + 1] = n_merged;
        }
      matrix.columns.assign(columns.data(), columns.data() + n_merged);

      matrix.values.resize(n_merged);
      std::vector<Index> &place = latest_row;
      for (Index row = 0; row < n_rows; ++row)
        {
          const std::size_t first = matrix.start[row];
          for (Index e = 0; first + e < matrix.start[row + 1]; ++e)
            place[columns[first + e]] = e;
          for (const Span<const Entry> &run : runs_of_row[row])
            for (const Entry &entry : run)
              matrix.values[first + place[entry.column]] += entry.value;
        }
      entries.clear();
      runs.clear();
      n_columns = 0;
      return matrix;
    }

  private:
    struct Entry
    {
      Index column;
      T     value;
    };

    struct Run
    {
      Index       row;
      std::size_t first;
    };

    std::vector<Entry> entries;
    std::vector<Run>   runs;
    std::vector<Index> columns;
    Index              n_columns = 0;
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

    /**
     * Drop zeros, and one triangle if it mirrors the other to rounding. The
     * rows of @p all need not be sorted.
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

    /**
     * y += A x, for the stored rows from @p first to before @p last, and
     * without the entries among the first @p n_skipped unknowns.
     */
    void
    vmult_add(Complex       *y,
              const Complex *x,
              Index          first,
              Index          last,
              Index          n_skipped) const;

    /** The same with |A|, by sum_of_parts(). */
    void
    vmult_add(double       *y,
              const double *x,
              Index         first,
              Index         last,
              Index         n_skipped) const;
  };

  /** At least the modulus, and at most √2 times that. */
  inline double
  sum_of_parts(const Complex a)
  {
    return std::abs(a.real()) + std::abs(a.imag());
  }

  /** What the rounding errors in a row's entries are relative to. */
  struct RowSize
  {
    double largest          = 0;
    double root_of_diagonal = 0;
  };

  /**
   * Whether two entries mirror each other to rounding, as assembly sums the two
   * triangles in different orders. No scaling of the unknowns hides a
   * difference.
   */
  inline bool
  are_mirrored(const Complex  a,
               const Complex  b,
               const RowSize &row,
               const RowSize &column)
  {
    constexpr double rounding = 64 * std::numeric_limits<double>::epsilon();
    return magnitude(a - b) <=
           rounding * std::min({row.largest,
                                column.largest,
                                std::max(magnitude(a),
                                         row.root_of_diagonal *
                                           column.root_of_diagonal)});
  }
} // namespace gosm::internal

#endif
