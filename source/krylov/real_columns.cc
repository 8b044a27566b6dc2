#include <deal.II/base/exceptions.h>

#include <krylov/real_columns.h>
#include <parallel/threads.h>

#include <array>

namespace gosm::internal
{
  namespace
  {
    /** Rows that take longer to go through than a task takes to start. */
    constexpr std::size_t rows_per_task = 16384;

    /** The sums of x y over the even and over the odd of @p n entries. */
    std::array<double, 2>
    interleaved_dots(const double *x, const double *y, const std::size_t n)
    {
      // Independent sums hide the latency of an addition.
      constexpr std::size_t      n_sums = 8;
      std::array<double, n_sums> sums   = {};
      std::size_t                i      = 0;
      for (; i + n_sums <= n; i += n_sums)
        for (std::size_t k = 0; k < n_sums; ++k)
          sums[k] += x[i + k] * y[i + k];
      for (; i < n; ++i)
        sums[i % 2] += x[i] * y[i];
      return {{sums[0] + sums[2] + sums[4] + sums[6],
               sums[1] + sums[3] + sums[5] + sums[7]}};
    }
  } // namespace

  std::shared_ptr<Vectors>
  VectorPool::take(const Index n_columns)
  {
    auto found = std::find_if(stock.begin(), stock.end(), [](const auto &held) {
      return held.use_count() == 1;
    });
    if (found == stock.end())
      found = stock.insert(found, std::make_shared<Vectors>());
    (*found)->resize(layout.n_local(), n_columns);
    return *found;
  }

  RealColumns::RealColumns(VectorPool &pool, const int n_columns)
    : pool(pool)
    , storage(pool.take((n_columns + 1) / 2))
    , columns(n_columns)
  {
    std::iota(columns.begin(), columns.end(), 0);
    // An operator also sees the part that is left over.
    if (n_columns % 2 == 1)
      std::fill_n(storage->column(n_columns / 2), storage->rows(), 0.);
  }

  RealColumns::RealColumns(VectorPool &pool, Vectors &vectors)
    : pool(pool)
    , storage(std::shared_ptr<Vectors>(), &vectors)
    , columns(2 * std::size_t(vectors.cols()))
  {
    Assert(vectors.rows() >= pool.layout.n_owned(), dealii::ExcInternalError());
    std::iota(columns.begin(), columns.end(), 0);
  }

  RealColumns
  RealColumns::select(const std::vector<int> &positions) const
  {
    RealColumns view = *this;
    view.columns.clear();
    for (const int k : positions)
      view.columns.push_back(columns[k]);
    view.is_whole = is_whole && view.columns == columns;
    return view;
  }

  Vectors *
  RealColumns::as_complex() const
  {
    return is_whole ? storage.get() : nullptr;
  }

  bool
  RealColumns::starts_pair(const int k) const
  {
    return k + 1 < size() && columns[k] % 2 == 0 &&
           columns[k + 1] == columns[k] + 1;
  }

  void
  RealColumns::fill(const double value)
  {
    const std::size_t n = 2 * std::size_t(pool.layout.n_owned());
    for (int k = 0; k < size(); ++k)
      if (double *const entries = data(k); starts_pair(k))
        {
          std::fill_n(entries, n, value);
          ++k;
        }
      else
        for (std::size_t i = 0; i < n; i += 2)
          entries[i] = value;
  }

  void
  RealColumns::assign(const RealColumns &x)
  {
    combine(std::vector<double>(size(), 1.), x, 0., x);
  }

  void
  RealColumns::combine(const std::vector<double> &a,
                       const RealColumns         &x,
                       const double               b,
                       const RealColumns         &y)
  {
    Assert(x.size() == size() && y.size() == size(),
           dealii::ExcInternalError());
    const auto in_rows = [&](const std::size_t first, const std::size_t last) {
      for (int k = 0; k < size(); ++k)
        {
          double *const       result = data(k);
          const double *const u      = x.data(k);
          // What is multiplied by zero may be NaN.
          const double *const v        = b == 0 ? u : y.data(k);
          const double        u_factor = a[k];
          const double        v_factor = b;
          if (starts_pair(k) && x.starts_pair(k) && y.starts_pair(k))
            {
              const double next_factor = a[++k];
              for (std::size_t i = 2 * first; i < 2 * last; i += 2)
                {
                  const double real = u_factor * u[i] + v_factor * v[i];
                  const double imag =
                    next_factor * u[i + 1] + v_factor * v[i + 1];
                  result[i]     = real;
                  result[i + 1] = imag;
                }
            }
          else
            for (std::size_t i = 2 * first; i < 2 * last; i += 2)
              result[i] = u_factor * u[i] + v_factor * v[i];
        }
    };
    parallel_ranges(pool.layout.n_owned(), rows_per_task, in_rows);
  }

  std::vector<double>
  RealColumns::dot(const RealColumns &x) const
  {
    Assert(x.size() == size(), dealii::ExcInternalError());
    // The ranges are fixed, so the sums do not depend on the threads.
    const Index    n_rows = pool.layout.n_owned();
    Matrix<double> parts(size(),
                         static_cast<Index>(n_rows / rows_per_task + 1));
    const auto in_rows = [&](const std::size_t first, const std::size_t last) {
      double *const sums = parts.column(first / rows_per_task);
      for (int k = 0; k < size(); ++k)
        {
          const double *const u       = data(k) + 2 * first;
          const double *const v       = x.data(k) + 2 * first;
          const bool          is_pair = starts_pair(k) && x.starts_pair(k);
          const auto          both =
            interleaved_dots(u, v, 2 * (last - first) - (is_pair ? 0 : 1));
          sums[k] = both[0];
          if (is_pair)
            sums[++k] = both[1];
        }
    };
    parallel_ranges(n_rows, rows_per_task, in_rows);

    std::vector<double> products(size());
    for (Index range = 0; range < parts.cols(); ++range)
      for (int k = 0; k < size(); ++k)
        products[k] += parts(k, range);
    // The solve has tested for room, and an operator ends with an agreement.
    const Communicator                  &comm = pool.layout.communicator();
    const Communicator::WithoutAgreement nothing_has_failed(comm);
    comm.sum(products.data(), products.size());
    for (const double product : products)
      if (!std::isfinite(product))
        throw NotFinite();
    return products;
  }
} // namespace gosm::internal
