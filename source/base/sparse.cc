#include <base/sparse.h>

#include <functional>

namespace gosm::internal
{
  namespace
  {
    /** The sorted transpose of the entries that @p keeps(row, column) picks,
     * less the zeros off the diagonal. */
    template <typename Predicate>
    Csr<Complex>
    transpose_part(const Csr<Complex> &all, const Predicate &keeps)
    {
      const auto for_kept = [&](const auto &f) {
        all.for_each([&](const Index i, const Index k, const Complex &value) {
          if (keeps(i, k) && (value != 0. || i == k))
            f(i, k, value);
        });
      };
      Csr<Complex> result;
      result.start.assign(all.start.size(), 0);
      for_kept(
        [&](Index, const Index k, const Complex &) { ++result.start[k + 1]; });
      std::partial_sum(
        result.start.begin(), result.start.end(), result.start.begin());
      result.columns.resize(result.start.back());
      result.values.resize(result.start.back());
      std::vector<std::size_t> next(result.start);
      for_kept([&](const Index i, const Index k, const Complex &value) {
        const std::size_t e = next[k]++;
        result.columns[e]   = i;
        result.values[e]    = value;
      });
      return result;
    }

    /** Whether the upper triangle of @p all is @p upper, to rounding. */
    bool
    has_upper_triangle(const Csr<Complex> &all, const Csr<Complex> &upper)
    {
      std::vector<RowSize> sizes(all.n_rows());
      all.for_each([&](const Index i, const Index k, const Complex &value) {
        sizes[i].largest = std::max(sizes[i].largest, magnitude(value));
        if (i == k)
          sizes[i].root_of_diagonal = std::sqrt(magnitude(value));
      });

      std::vector<Complex> unmatched(all.n_rows());
      bool                 equal = true;
      for (Index i = 0; i < all.n_rows() && equal; ++i)
        {
          const auto match = [&](const Index k, const Complex &value) {
            equal &= are_mirrored(
              value, std::exchange(unmatched[k], 0.), sizes[i], sizes[k]);
          };
          upper.for_row(i, [&](const Index k, const Complex &value) {
            unmatched[k] = value;
          });
          all.for_row(i, [&](const Index k, const Complex &value) {
            if (k >= i)
              match(k, value);
          });
          upper.for_row(i, [&](const Index k, const Complex &) {
            if (unmatched[k] != 0.)
              match(k, 0.);
          });
        }
      return equal;
    }
  } // namespace

  void
  multiply(const View<Complex>       dst,
           const Csr<double>        &matrix,
           const View<const Complex> src)
  {
    // Four columns at a time share the indices and hide the adder's latency.
    Index c = 0;
    for (; c + 4 <= dst.cols; c += 4)
      for (Index i = 0; i < dst.rows; ++i)
        {
          Complex sum0, sum1, sum2,
            sum3; // NOLINT(readability-isolate-declaration)
          matrix.for_row(i, [&](const Index k, const double value) {
            sum0 += value * src(k, c);
            sum1 += value * src(k, c + 1);
            sum2 += value * src(k, c + 2);
            sum3 += value * src(k, c + 3);
          });
          dst(i, c)     = sum0;
          dst(i, c + 1) = sum1;
          dst(i, c + 2) = sum2;
          dst(i, c + 3) = sum3;
        }
    for (; c < dst.cols; ++c)
      for (Index i = 0; i < dst.rows; ++i)
        {
          Complex sum;
          matrix.for_row(i, [&](const Index k, const double value) {
            sum += value * src(k, c);
          });
          dst(i, c) = sum;
        }
  }

  SquareMatrix
  SquareMatrix::from_all_entries(const Csr<Complex> &all)
  {
    SquareMatrix matrix;
    matrix.entries   = transpose_part(all, std::greater_equal<>());
    matrix.symmetric = has_upper_triangle(all, matrix.entries);
    if (!matrix.symmetric)
      matrix.entries = transpose_part(all, [](Index, Index) {
                         return true;
                       }).transposed(all.n_rows());
    return matrix;
  }

  void
  SquareMatrix::vmult_add(double       *y,
                          const double *x,
                          const Index   first_row,
                          const Index   last_row,
                          const Index   n_skipped) const
  {
    for (Index i = first_row; i < last_row; ++i)
      {
        double sum = 0;
        entries.for_row(i, [&](const Index k, const Complex &value) {
          if (i < n_skipped && k < n_skipped)
            return;
          const double size = sum_of_parts(value);
          sum += size * x[k];
          if (symmetric && k != i)
            y[k] += size * x[i];
        });
        y[i] += sum;
      }
  }

  void
  SquareMatrix::vmult_add(Complex       *y,
                          const Complex *x,
                          const Index    first_row,
                          const Index    last_row,
                          const Index    n_skipped) const
  {
    // Products of a real and a complex number fill a vector register.
    const Index *const   columns = entries.columns.data();
    const Complex *const values  = entries.values.data();
    for (Index i = first_row; i < last_row; ++i)
      {
        std::size_t       e    = entries.start[i];
        const std::size_t last = entries.start[i + 1];
        Complex           by_real;
        Complex           by_imaginary;
        const auto        gather = [&](const Complex value, const Complex x_k) {
          by_real += value.real() * x_k;
          by_imaginary += value.imag() * x_k;
        };
        while (i < n_skipped && e < last && columns[e] < n_skipped)
          ++e;
        for (; e < last && (!symmetric || columns[e] == i); ++e)
          gather(values[e], x[columns[e]]);

        const Complex x_i = x[i];
        const Complex turned(-x_i.imag(), x_i.real());
        for (; e < last; ++e)
          {
            const Complex value = values[e];
            gather(value, x[columns[e]]);
            y[columns[e]] += value.real() * x_i + value.imag() * turned;
          }
        y[i] += by_real + Complex(-by_imaginary.imag(), by_imaginary.real());
      }
  }
} // namespace gosm::internal
