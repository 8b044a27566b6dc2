#include <base/fail.h>
#include <direct/equilibration.h>

#include <cmath>

namespace gosm::internal
{
  namespace
  {
    /** Call f(row, column, magnitude) for all entries. */
    template <typename Function>
    void
    for_magnitudes(const Triplets &matrix, const Function &f)
    {
      const auto visit = [&](const auto &values) {
        for (std::size_t e = 0; e < values.size(); ++e)
          f(matrix.rows[e] - 1,
            matrix.columns[e] - 1,
            double(std::abs(values[e].real())) + std::abs(values[e].imag()));
      };
      visit(matrix.values);
      visit(matrix.single_values);
    }

    /** Ruiz's iteration, each step of which halves the exponents. */
    std::vector<double>
    symmetric_scales(const Triplets &matrix, std::vector<double> largest)
    {
      std::vector<double> scales(matrix.size, 1.);
      for (unsigned int step = 0; step < 12; ++step)
        {
          bool is_settled = true;
          for (Index i = 0; i < matrix.size; ++i)
            if (const double size = std::exchange(largest[i], 0.);
                size > 0 && (size < 0.25 || size > 4))
              {
                scales[i] *= inverse_power_of_two(std::sqrt(size));
                is_settled = false;
              }
          if (is_settled)
            break;
          for_magnitudes(matrix, [&](const int i, const int k, double size) {
            size       = size * scales[i] * scales[k];
            largest[i] = std::max(largest[i], size);
            largest[k] = std::max(largest[k], size);
          });
        }
      return scales;
    }
  } // namespace

  double
  inverse_power_of_two(const double size)
  {
    if (!(size > 0 && std::isfinite(size)))
      return 1;
    return std::ldexp(1., -std::clamp(std::ilogb(size), -1000, 1000));
  }

  Equilibration::Equilibration(const Triplets &matrix, const char *name)
  {
    if (matrix.size == 0)
      return;
    std::vector<double> in_row(matrix.size, 0.);
    std::vector<double> in_column(matrix.size, 0.);
    bool                all_finite = true;
    for_magnitudes(matrix, [&](const int i, const int k, const double size) {
      in_row[i]    = std::max(in_row[i], size);
      in_column[k] = std::max(in_column[k], size);
      all_finite &= size <= std::numeric_limits<double>::max();
    });
    if (!all_finite)
      fail(Cause::singular_matrix,
           "An entry of ",
           name,
           " is not finite in the precision of the factors. Check the matrix, "
           "scale it, or set local.precision to double.");

    double low  = std::numeric_limits<double>::max();
    double high = 0;
    for (Index i = 0; i < matrix.size; ++i)
      {
        if (matrix.symmetric)
          in_row[i] = in_column[i] = std::max(in_row[i], in_column[i]);
        low  = std::min({low, in_row[i], in_column[i]});
        high = std::max(high, in_row[i]);
      }
    if (low == 0)
      fail_as_singular(name);

    if (high <= 32 * low)
      common = inverse_power_of_two(high);
    else if (matrix.symmetric)
      rows = columns = symmetric_scales(matrix, std::move(in_row));
    else
      {
        rows = std::move(in_row);
        for (double &scale : rows)
          scale = inverse_power_of_two(scale);
        columns.assign(matrix.size, 0.);
        for_magnitudes(matrix,
                       [&](const int i, const int k, const double size) {
                         columns[k] = std::max(columns[k], size * rows[i]);
                       });
        for (double &scale : columns)
          scale = inverse_power_of_two(scale);
      }
  }
} // namespace gosm::internal
