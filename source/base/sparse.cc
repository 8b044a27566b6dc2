#include <base/sparse.h>

namespace gosm::internal
{
  namespace
  {
    bool
    is_symmetric(const Csr<Complex> &matrix)
    {
      // Assembly sums the two triangles in different orders.
      constexpr double rounding = 32 * std::numeric_limits<double>::epsilon();

      std::vector<double> row_size(matrix.n_rows(), 0.);
      matrix.for_each([&](const Index i, Index, const Complex value) {
        row_size[i] = std::max(row_size[i], magnitude(value));
      });

      // Going down the rows meets each row's lower entries from left to right.
      std::vector<std::size_t> mirror(matrix.start);
      bool                     equal = true;
      const auto               compare =
        [&](const Index i, const Index k, const Complex difference) {
          equal = equal && magnitude(difference) <=
                             rounding * std::min(row_size[i], row_size[k]);
        };
      const auto skip_unmatched = [&](const Index row, const Index up_to) {
        for (std::size_t &e = mirror[row];
             e < matrix.start[row + 1] && matrix.columns[e] < up_to;
             ++e)
          compare(row, matrix.columns[e], matrix.values[e]);
      };
      for (Index i = 0; i < matrix.n_rows() && equal; ++i)
        {
          skip_unmatched(i, i);
          matrix.for_row(i, [&](const Index k, const Complex value) {
            if (k <= i)
              return;
            skip_unmatched(k, i);
            const bool stored =
              mirror[k] < matrix.start[k + 1] && matrix.columns[mirror[k]] == i;
            compare(i, k, stored ? value - matrix.values[mirror[k]++] : value);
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
    matrix.symmetric            = is_symmetric(all);
    const std::size_t n_entries = matrix.symmetric ?
                                    (all.columns.size() + all.n_rows()) / 2 :
                                    all.columns.size();
    matrix.entries.columns.reserve(n_entries);
    matrix.entries.values.reserve(n_entries);
    matrix.entries.start.reserve(all.start.size());
    for (Index i = 0; i < all.n_rows(); ++i)
      {
        all.for_row(i, [&](const Index k, const Complex value) {
          if (k == i || (value != 0. && (k > i || !matrix.symmetric)))
            matrix.entries.append(k, value);
        });
        matrix.entries.close_row();
      }
    return matrix;
  }

  void
  SquareMatrix::vmult_add(Complex *y, const Complex *x) const
  {
    for (Index i = 0; i < size(); ++i)
      {
        const Complex x_i = x[i];
        Complex       sum;
        entries.for_row(i, [&](const Index k, const Complex value) {
          sum += times(value, x[k]);
          if (symmetric && k != i)
            y[k] += times(value, x_i);
        });
        y[i] += sum;
      }
  }
} // namespace gosm::internal
