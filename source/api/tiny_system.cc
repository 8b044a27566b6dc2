#include <api/tiny_system.h>
#include <base/types.h>
#include <umfpack.h>

#include <algorithm>
#include <array>
#include <numeric>

namespace gosm::internal
{
  namespace
  {
    // Where SolverCore catches up. The sparser the rows, the later it does.
    constexpr std::size_t most_tiny_rows     = 2000;
    constexpr std::size_t tiny_entries       = 1500;
    constexpr std::size_t tiny_entries_a_row = 6;

    /** Below this ratio of pivots, the matrix may be singular. */
    constexpr double least_pivot_ratio = 1e-10;
    /** Above this backward error, UMFPACK's refinement has failed. */
    constexpr double most_backward_error = 4e-15;

    /** UMFPACK's long integer, whose name differs between its versions. */
    template <typename Status, typename Long, typename... Others>
    Long umfpack_index_of(Status (*)(Long, Others...));
  } // namespace

  /** UMFPACK reads the rows as columns, and so has the transpose. */
  struct TinySystem::Factors
  {
    using Long = decltype(umfpack_index_of(&umfpack_zl_symbolic));

    struct Pattern
    {
      std::vector<Long> start;
      std::vector<Long> columns;
    };

    void
    free_numeric()
    {
      (is_real ? umfpack_dl_free_numeric : umfpack_zl_free_numeric)(&numeric);
    }

    void
    free_symbolic()
    {
      (is_real ? umfpack_dl_free_symbolic :
                 umfpack_zl_free_symbolic)(&symbolic);
    }

    /** Copy the @p matrix, unless it is too large or not finite. */
    bool
    read(const AssembledInput &matrix)
    {
      const std::size_t most =
        tiny_entries + tiny_entries_a_row * matrix.n_rows;
      const std::size_t room =
        std::min<std::size_t>(most, matrix.n_rows * matrix.n_rows);
      pattern.start.reserve(matrix.n_rows + 1);
      pattern.columns.reserve(room);
      values.reserve(is_real ? room : 2 * room);
      pattern.start.assign(1, 0);
      pattern.columns.clear();
      values.clear();
      DofRow row;
      row.reserve(matrix.n_rows);
      for (Dof i = 0; i < matrix.n_rows; ++i)
        {
          row.clear();
          matrix.read_row(i, row);
          if (pattern.columns.size() + row.size() > most)
            return false;
          std::sort(row.begin(), row.end(), [](const auto &a, const auto &b) {
            return a.first < b.first;
          });
          for (const auto &[column, value] : row)
            {
              if (!is_finite(value))
                return false;
              pattern.columns.push_back(static_cast<Long>(column));
              values.push_back(value.real());
              if (!is_real)
                values.push_back(value.imag());
            }
          pattern.start.push_back(static_cast<Long>(pattern.columns.size()));
        }
      return true;
    }

    bool
    factorize()
    {
      const auto        n       = static_cast<Long>(pattern.start.size() - 1);
      const Long *const start   = pattern.start.data();
      const Long *const columns = pattern.columns.data();
      const double     *a       = values.data();
      if (symbolic == nullptr || pattern.start != analyzed.start ||
          pattern.columns != analyzed.columns)
        {
          free_symbolic();
          analyzed = pattern;
          if ((is_real ?
                 umfpack_dl_symbolic(
                   n, n, start, columns, a, &symbolic, nullptr, nullptr) :
                 umfpack_zl_symbolic(n,
                                     n,
                                     start,
                                     columns,
                                     a,
                                     nullptr,
                                     &symbolic,
                                     nullptr,
                                     nullptr)) != UMFPACK_OK)
            return false;
        }
      return (is_real ?
                umfpack_dl_numeric(
                  start, columns, a, symbolic, &numeric, nullptr, info.data()) :
                umfpack_zl_numeric(start,
                                   columns,
                                   a,
                                   nullptr,
                                   symbolic,
                                   &numeric,
                                   nullptr,
                                   info.data())) == UMFPACK_OK &&
             info[UMFPACK_RCOND] > least_pivot_ratio;
    }

    /** Solve for numbers like the matrix's, and return the backward error. */
    double
    solve(double *const x, const double *const b, const bool transpose)
    {
      const int         system  = transpose ? UMFPACK_A : UMFPACK_Aat;
      const Long *const start   = pattern.start.data();
      const Long *const columns = pattern.columns.data();
      const double     *a       = values.data();
      const Long        status =
        is_real ?
                 umfpack_dl_solve(
            system, start, columns, a, x, b, numeric, nullptr, info.data()) :
                 umfpack_zl_solve(system,
                           start,
                           columns,
                           a,
                           nullptr,
                           x,
                           nullptr,
                           b,
                           nullptr,
                           numeric,
                           nullptr,
                           info.data());
      return status == UMFPACK_OK ?
               std::abs(info[UMFPACK_OMEGA1] + info[UMFPACK_OMEGA2]) :
               HUGE_VAL;
    }

    bool    is_real = true;
    Pattern pattern;
    Pattern analyzed;
    /** Complex ones come as pairs. */
    std::vector<double>              values;
    void                            *symbolic = nullptr;
    void                            *numeric  = nullptr;
    std::array<double, UMFPACK_INFO> info     = {};

    std::vector<Dof>     indices;
    std::vector<Complex> entries;
    std::vector<double>  scratch;
  };

  TinySystem::TinySystem()
    : factors(std::make_unique<Factors>())
  {}

  TinySystem::~TinySystem()
  {
    factors->free_numeric();
    factors->free_symbolic();
  }

  bool
  TinySystem::factorize(const AssembledInput &matrix, const bool is_real)
  {
    Factors &f = *factors;
    f.free_numeric();
    if (is_real != f.is_real)
      f.free_symbolic();
    f.is_real = is_real;
    if (matrix.n_rows == 0 || matrix.n_rows > most_tiny_rows ||
        matrix.n_rows != matrix.n_columns || !matrix.is_thread_safe ||
        !f.read(matrix) || !f.factorize())
      return false;

    f.indices.resize(matrix.n_rows);
    std::iota(f.indices.begin(), f.indices.end(), 0);
    statistics               = {};
    statistics.method        = Method::direct;
    statistics.precision     = Precision::double_precision;
    statistics.n_unknowns    = matrix.n_rows;
    statistics.n_subdomains  = 1;
    statistics.n_threads     = 1;
    statistics.factor_memory = static_cast<std::size_t>(
      f.info[UMFPACK_NUMERIC_SIZE] * f.info[UMFPACK_SIZE_OF_UNIT]);
    return true;
  }

  bool
  TinySystem::solve(const VectorAccess &dst,
                    const VectorAccess &src,
                    const Transposition transposition)
  {
    Factors          &f = *factors;
    const std::size_t n = f.indices.size();
    if (!src.replicated || src.size != n || (src.is_real && !f.is_real))
      return false;
    f.entries.resize(n);
    f.scratch.resize(4 * n);
    src.read(f.indices, f.entries.data());

    // A real matrix takes the two parts one by one, a complex one as pairs.
    auto *const       parts  = reinterpret_cast<double *>(f.entries.data());
    const std::size_t stride = f.is_real ? 2 : 1;
    const std::size_t length = 2 * n / stride;
    double *const     b      = f.scratch.data();
    double *const     x      = b + length;
    double            worst  = 0;
    for (std::size_t first = 0; first < (src.is_real ? 1 : stride); ++first)
      {
        for (std::size_t i = 0; i < length; ++i)
          b[i] = parts[first + i * stride];
        const double error =
          f.solve(x, b, transposition != Transposition::none);
        if (!(error <= most_backward_error) ||
            !std::all_of(
              x, x + length, [](const double v) { return std::isfinite(v); }))
          return false;
        worst = std::max(worst, error);
        for (std::size_t i = 0; i < length; ++i)
          parts[first + i * stride] = x[i];
      }
    dst.write(f.indices, f.entries.data());
    statistics.outer_steps    = 1;
    statistics.backward_error = worst;
    return true;
  }

  AssembledInput
  TinySystem::matrix() const
  {
    const Factors &f = *factors;
    AssembledInput input;
    input.n_rows = input.n_columns = static_cast<Dof>(f.indices.size());
    input.is_thread_safe           = true;
    input.stores_row               = [](Dof) { return true; };
    input.read_row                 = [&f](const Dof row, DofRow &entries) {
      for (auto e = f.pattern.start[row]; e < f.pattern.start[row + 1]; ++e)
        entries.emplace_back(f.pattern.columns[e],
                             f.is_real ?
                                               Complex(f.values[e]) :
                                               Complex(f.values[2 * e], f.values[2 * e + 1]));
    };
    return input;
  }
} // namespace gosm::internal
