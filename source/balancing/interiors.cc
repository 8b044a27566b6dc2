#include <balancing/interiors.h>
#include <direct/orderings.h>
#include <direct/schur_complement.h>

namespace gosm::internal
{
  namespace
  {
    /** y += A x for an x that is zero but for its @p n leading entries. */
    void
    add_leading_columns(const SquareMatrix &a,
                        const Index         n,
                        Complex *const      y,
                        const Complex      *x)
    {
      const Csr<Complex> &rows = a.entries;
      for (Index i = 0; i < (a.symmetric ? n : a.size()); ++i)
        {
          Complex sum;
          rows.for_row(i, [&](const Index k, const Complex value) {
            if (k < n)
              sum += times(value, x[k]);
            if (a.symmetric && k != i)
              y[k] += times(value, x[i]);
          });
          y[i] += sum;
        }
    }

    /** Row @p i of A times an x whose @p n leading entries count as zero. */
    Complex
    times_other_columns(const SquareMatrix &a,
                        const Index         i,
                        const Index         n,
                        const Complex      *x)
    {
      const Csr<Complex> &rows = a.entries;
      Complex             sum;
      for (std::size_t e = rows.start[i + 1];
           e-- > rows.start[i] && rows.columns[e] >= n;)
        sum += times(rows.values[e], x[rows.columns[e]]);
      return sum;
    }
  } // namespace

  Interiors::Interiors(const SplitSystem        &system,
                       const Complex             scale,
                       const double              shift,
                       const LocalSolverOptions &options,
                       const MemoryBudget       &budget,
                       const std::size_t         other_bytes)
    : system(system)
    , skeleton(*system.decomposition.skeleton)
    , inverse_scale(1. / scale)
    , shift(shift)
    , factors(system.blocks.size())
    , elimination_orders(system.blocks.size())
  {
    std::vector<SparseFactors::Estimate> estimates(factors.size());
    PerThread<Triplets>                  matrices;
    parallel_for(factors.size(), [&](const Index j) {
      const Subdomain         &subdomain = system.decomposition.subdomains[j];
      std::vector<Coordinates> points;
      for (Index i = subdomain.n_traces; i < subdomain.size(); ++i)
        points.push_back(
          system.decomposition.coordinates[subdomain.unknowns[i]]);
      if (points.empty())
        return;
      assemble(j, options.precision, matrices.get());
      elimination_orders[j] = order_by_coordinates(matrices.get(), points);
      factors[j] = make_sparse_factors(options, "a subdomain's interior");
      estimates[j] =
        factors[j]->analyze(matrices.get(), {elimination_orders[j], {}});
    });

    SparseFactors::Estimate total;
    for (const SparseFactors::Estimate &estimate : estimates)
      total.append(estimate);
    budget.require(total.peak + other_bytes,
                   "the local factors and the coarse basis");
    skeleton.communicator().agree();

    parallel_for(factors.size(), [&](const Index j) {
      if (!factors[j])
        return;
      assemble(j, options.precision, matrices.get());
      factors[j]->budget = budget;
      factors[j]->factorize(matrices.get());
    });
  }

  void
  Interiors::assemble(const Index     j,
                      const Precision precision,
                      Triplets       &matrix) const
  {
    const SquareMatrix &a = system.blocks[j];
    const Index         n = system.decomposition.subdomains[j].n_traces;
    matrix.reset(a.size() - n, a.symmetric, precision);
    for (Index i = n; i < a.size(); ++i)
      a.entries.for_row(i, [&](const Index k, const Complex value) {
        if (k >= n)
          matrix.add(i - n, k - n, scaled(i, k, value));
      });
  }

  template <typename Number>
  Matrix<Number>
  Interiors::schur_complement(const Index               j,
                              const std::vector<Index> &order) const
  {
    const SquareMatrix &a = system.blocks[j];
    std::vector<Index>  place(a.size());
    Index               next = 0;
    for (const Index i : elimination_orders[j])
      place[order.size() + i] = next++;
    for (const Index i : order)
      place[i] = next++;

    Triplets matrix;
    matrix.reset(a.size(),
                 a.symmetric,
                 std::is_same_v<Number, Complex> ? Precision::double_precision :
                                                   Precision::single_precision);
    matrix.reserve(a.entries.values.size());
    a.entries.for_each([&](const Index i, const Index k, const Complex value) {
      matrix.add(place[i], place[k], scaled(i, k, value));
    });
    return internal::schur_complement<typename Number::value_type>(
      matrix, static_cast<Index>(order.size()), "a subdomain's interior");
  }

  template Matrix<SingleComplex>
  Interiors::schur_complement(Index, const std::vector<Index> &) const;
  template Matrix<Complex>
  Interiors::schur_complement(Index, const std::vector<Index> &) const;

  void
  Interiors::solve(Vectors       &fluxes,
                   const Vectors &traces,
                   const Vectors *load,
                   Vectors       *solution) const
  {
    fluxes.resize(traces.rows(), traces.cols());
    parallel_for(factors.size(), [&](const Index j) {
      const Subdomain    &subdomain = system.decomposition.subdomains[j];
      const SquareMatrix &a         = system.blocks[j];
      const Index         n         = subdomain.n_traces;
      const Index         first     = skeleton.first_trace_of(j);
      Vectors            &x         = work.get();
      x.reinit(a.size(), traces.cols());
      for (Index c = 0; c < x.cols(); ++c)
        {
          add_leading_columns(a, n, x.column(c), traces.column(c) + first);
          for (Index i = n; i < a.size(); ++i)
            x(i, c) =
              (load != nullptr ? (*load)(subdomain.unknowns[i], c) : 0.) -
              times(inverse_scale, x(i, c));
        }
      if (const View<Complex> inside = x.view().row_range(n, a.size() - n);
          factors[j])
        factors[j]->solve(inside, inside);
      for (Index c = 0; c < x.cols(); ++c)
        {
          for (Index i = 0; i < n; ++i)
            fluxes(first + i, c) =
              times(inverse_scale,
                    x(i, c) + times_other_columns(a, i, n, x.column(c)));
          for (Index i = n; solution != nullptr && i < a.size(); ++i)
            (*solution)(subdomain.unknowns[i], c) = x(i, c);
        }
    });
    skeleton.communicator().agree();
  }

  std::size_t
  Interiors::bytes() const
  {
    std::size_t sum = 0;
    for (const std::unique_ptr<SparseFactors> &local : factors)
      sum += local ? local->bytes() : 0;
    return sum;
  }

  unsigned int
  Interiors::n_retries() const
  {
    unsigned int count = 0;
    for (const std::unique_ptr<SparseFactors> &local : factors)
      count += local ? local->n_retries : 0;
    return count;
  }
} // namespace gosm::internal
