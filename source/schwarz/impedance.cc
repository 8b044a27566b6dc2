#include <direct/orderings.h>
#include <parallel/threads.h>
#include <schwarz/impedance.h>

namespace gosm::internal
{
  namespace
  {
    template <typename Operator>
    PackedSymmetric
    to_dense(const Index n, const Operator &apply)
    {
      Vectors columns(n, n);
      for (Index i = 0; i < n; ++i)
        columns(i, i) = 1;
      Vectors result(n, n);
      apply(result.view(), columns.view());
      return PackedSymmetric(result.view());
    }
  } // namespace

  LocalImpedance::LocalImpedance(const Csr<double>        &matrix,
                                 std::vector<Coordinates>  points,
                                 const Index               n_traces,
                                 const LocalSolverOptions &solver_options)
    : points(std::move(points))
    , h(matrix)
    , n_outer(n_traces)
    , options(solver_options)
  {
    options.precision = Precision::double_precision;
  }

  bool
  LocalImpedance::is_kept_dense() const
  {
    constexpr Index largest_dense_block = 1000;
    return n_inner() > 0 && n_outer <= largest_dense_block;
  }

  Triplets
  LocalImpedance::block_for(const Operation operation) const
  {
    const Index first = operation == Operation::vmult ? n_outer : 0;
    Triplets    block;
    block.reset(h.n_rows() - first, true, Precision::double_precision);
    h.for_each([&](const Index i, const Index k, const double value) {
      if (i >= first && k >= i)
        block.add(i - first, k - first, value);
    });
    return block;
  }

  LocalImpedance::Plan
  LocalImpedance::plan(const Operation operation) const
  {
    if (operation == Operation::vmult ?
          n_inner() == 0 || inner_factors || dense :
          n_outer == 0 || all_factors || dense_inverse)
      return {};

    const Triplets block = block_for(operation);
    Plan      plan{make_sparse_factors(options, "a subdomain's impedance"), {}};
    Structure structure;
    structure.elimination_order =
      order_by_coordinates(block, {points.end() - block.size, points.end()});
    plan.bytes = plan.factors->analyze(block, structure);
    if (is_kept_dense())
      {
        // The factors go, once they have been applied to all unit vectors.
        const std::size_t n = n_outer;
        plan.bytes.kept     = (n + 16) * (n + 16) / 2 * sizeof(double);
        plan.bytes.peak +=
          n * (2 * n + 3 * std::size_t(h.n_rows())) * sizeof(Complex);
      }
    return plan;
  }

  void
  LocalImpedance::prepare(const Operation operation, Plan plan)
  {
    if (!plan.factors)
      return;
    plan.factors->factorize(block_for(operation));

    const bool is_product = operation == Operation::vmult;
    auto      &factors    = is_product ? inner_factors : all_factors;
    factors               = std::move(plan.factors);
    if (!is_kept_dense())
      return;
    (is_product ? dense : dense_inverse) =
      to_dense(n_outer, [&](const View<Complex> dst, const View<Complex> src) {
        if (is_product)
          vmult(dst, src);
        else
          solve(dst, src);
      });
    factors.reset();
    extension = product = {};
  }

  void
  LocalImpedance::vmult(const View<Complex>       dst,
                        const View<const Complex> src) const
  {
    if (n_inner() == 0)
      multiply(dst, h, src);
    else if (!inner_factors)
      dense->vmult(dst, src);
    else
      {
        // Extend src with the least energy, and take the flux of that.
        extension.reinit(h.n_rows(), src.cols);
        product.resize(h.n_rows(), src.cols);
        copy(extension.view().row_range(0, n_outer), src);
        multiply(product.view(), h, extension.view());
        const View<Complex> inner =
          extension.view().row_range(n_outer, n_inner());
        transform(
          inner, product.view().row_range(n_outer, n_inner()), std::negate<>());
        inner_factors->solve(inner, inner);
        multiply(dst, h, extension.view());
      }
  }


  void
  LocalImpedance::solve(const View<Complex>       dst,
                        const View<const Complex> src) const
  {
    if (all_factors)
      all_factors->solve(dst, src);
    else if (n_outer > 0)
      dense_inverse->vmult(dst, src);
  }


  Impedance::Impedance(const Decomposition      &decomposition,
                       const SubdomainModels    &models,
                       const LocalSolverOptions &options,
                       const MemoryBudget       &budget)
    : skeleton(*decomposition.skeleton)
    , budget(budget)
  {
    blocks.reserve(decomposition.n_local());
    for (Index j = 0; j < decomposition.n_local(); ++j)
      {
        const Subdomain         &subdomain = decomposition.subdomains[j];
        std::vector<Coordinates> points;
        for (Index i = 0; i < subdomain.n_traces; ++i)
          points.push_back(decomposition.coordinates[subdomain.unknowns[i]]);
        for (const Index unknown : models.layer_unknowns[j])
          points.push_back(decomposition.coordinates[unknown]);
        blocks.emplace_back(
          models.impedances[j], std::move(points), subdomain.n_traces, options);
      }
  }

  void
  Impedance::vmult(Vectors &dst, const Vectors &src) const
  {
    dst.resize(src.rows(), src.cols());
    parallel_for(blocks.size(), [&](const Index j) {
      blocks[j].vmult(skeleton.part(dst, j), skeleton.part(src, j));
    });
  }

  void
  Impedance::prepare(const LocalImpedance::Operation operation)
  {
    std::vector<LocalImpedance::Plan> plans(blocks.size());
    parallel_for(blocks.size(),
                 [&](const Index j) { plans[j] = blocks[j].plan(operation); });
    SparseFactors::Estimate bytes;
    for (const LocalImpedance::Plan &plan : plans)
      bytes.append(plan.bytes);
    if (bytes.peak == 0)
      return;
    budget.require(bytes.kept + n_threads() * (bytes.peak - bytes.kept),
                   "the impedances' factors");
    parallel_for(blocks.size(), [&](const Index j) {
      if (plans[j].factors)
        plans[j].factors->budget = budget;
      blocks[j].prepare(operation, std::move(plans[j]));
    });
  }

  void
  Impedance::solve(Vectors &vectors) const
  {
    parallel_for(blocks.size(), [&](const Index j) {
      blocks[j].solve(skeleton.part(vectors, j), skeleton.part(vectors, j));
    });
  }


} // namespace gosm::internal
