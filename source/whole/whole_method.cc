#include <whole/whole_method.h>

namespace gosm::internal
{
  namespace
  {
    class DirectMethod final : public BalancedEquation
    {
    public:
      explicit DirectMethod(WholeIngredients &given)
        : BalancedEquation(given.system, given.balance)
        , factors(given.factors)
      {
        const Communicator &comm = system.layout.communicator();
        Structure           structure;
        structure.accepts_null_pivots = true;
        if (comm.size() > 1)
          {
            given.entries = {};
            given.entries = given.matrix.entries(
              given.options.precision, BalancedMatrix::Numbering::global);
          }
        else if (given.options.solver == DirectSolver::multifrontal)
          structure.analysis = given.analysis.with_subtrees(given.entries, 0);
        else
          structure.elimination_order = given.analysis.order;
        factors.factorize(std::move(given.entries),
                          std::move(structure),
                          comm.size() > 1 ? given.points :
                                            std::vector<Coordinates>(),
                          comm.offsets(system.layout.n_owned()),
                          given.options,
                          given.budget,
                          "the system matrix");
      }

      void
      precondition(Vectors &q, const Vectors &y) override
      {
        q = y;
        factors.set_transposed(system.is_transposed);
        factors.solve(q.view());
      }

      /** In double precision the factors are the inverse. */
      bool
      solve_alone(Vectors       &q,
                  const Vectors &y,
                  const StepMonitor & /*monitor*/) override
      {
        if (factors.precision() != Precision::double_precision)
          return false;
        precondition(q, y);
        return true;
      }

      std::size_t
      factor_bytes() const override
      {
        return factors.bytes();
      }

      void
      report(Statistics &statistics) override
      {
        BalancedEquation::report(statistics);
        statistics.workspace_retries = static_cast<unsigned int>(
          system.layout.communicator().max<std::uint64_t>(factors.n_retries()));
      }

    private:
      GlobalFactors &factors;
    };

    class CompressionMethod final : public BalancedEquation
    {
    public:
      CompressionMethod(WholeIngredients &given, const double tolerance)
        : BalancedEquation(given.system, given.balance)
        , factors(make_compressed_factors(
            {given.matrix.system.layout,
             given.entries,
             *given.analysis.with_subtrees(given.entries,
                                           compression_leaf_size),
             compression_leaf_size,
             given.analysis.n_shared},
            tolerance,
            given.options,
            given.budget,
            given.factors))
      {}

      void
      precondition(Vectors &q, const Vectors &y) override
      {
        // GMRES's residuals shrink, and single precision would lose them.
        const std::vector<double> lengths =
          column_norms(y, system.layout.communicator());
        q.resize(y.rows(), y.cols());
        for (Index c = 0; c < y.cols(); ++c)
          for_each_entry(y.rows(), [&](const std::size_t u) {
            q(u, c) = lengths[c] > 0 ? y(u, c) / lengths[c] : 0.;
          });
        factors->solve(q.view(), system.is_transposed);
        for (Index c = 0; c < y.cols(); ++c)
          for_each_entry(y.rows(),
                         [&](const std::size_t u) { q(u, c) *= lengths[c]; });
      }

      std::size_t
      factor_bytes() const override
      {
        return factors->bytes();
      }

      void
      report(Statistics &statistics) override
      {
        BalancedEquation::report(statistics);
        statistics.coarse_size = factors->top_size;
      }

    private:
      const std::unique_ptr<CompressedFactors> factors;
    };
  } // namespace

  void
  scale_rows(const View<Complex> x, const std::vector<Complex> &factors)
  {
    for (Index c = 0; c < x.cols; ++c)
      for_each_entry(factors.size(), [&](const std::size_t u) {
        x(u, c) = times(factors[u], x(u, c));
      });
  }

  void
  unscale_rows(const View<Complex> x, const std::vector<Complex> &factors)
  {
    for (Index c = 0; c < x.cols; ++c)
      for_each_entry(factors.size(), [&](const std::size_t u) {
        x(u, c) = factors[u].imag() == 0 ? x(u, c) / factors[u].real() :
                                           x(u, c) / factors[u];
      });
  }

  void
  BalancedEquation::reduce(Vectors &y, Vectors &b)
  {
    y.resize(system.layout.n_owned(), b.cols());
    copy(y.view(), b.view());
    scale_rows(y.view(), balance.of_rows(system).scales);
    lengths = column_norms(y, system.layout.communicator());
    for (Index c = 0; c < y.cols(); ++c)
      for_each_entry(y.rows(),
                     [&, inverse = lengths[c] > 0 ? 1 / lengths[c] : 0](
                       const std::size_t u) { y(u, c) *= inverse; });
  }

  void
  BalancedEquation::apply(Vectors &product, const Vectors &q)
  {
    product = q;
    scale_rows(product.view(), balance.of_columns(system).scales);
    system.multiply(image, product.view());
    copy(product.view(), image.view());
    scale_rows(product.view(), balance.of_rows(system).scales);
  }

  void
  BalancedEquation::expand(Vectors &x, const Vectors &q, const Vectors & /*b*/)
  {
    x.reinit(system.layout.n_local(), q.cols());
    for (Index c = 0; c < q.cols(); ++c)
      for_each_entry(
        q.rows(), [&](const std::size_t u) { x(u, c) = lengths[c] * q(u, c); });
    scale_rows(x.view(), balance.of_columns(system).scales);
  }

  void
  BalancedEquation::report(Statistics &statistics)
  {
    statistics.n_skeleton_unknowns = statistics.coarse_size = 0;
    statistics.has_face_modes                               = false;
    statistics.exchange_condition = statistics.exchange_epsilon = 0;
    statistics.time_convention = TimeConvention::automatic;
    statistics.symmetric       = balance.is_symmetric;
    statistics.factor_memory   = statistics.bytes_per_step =
      system.layout.communicator().sum<std::uint64_t>(factor_bytes());
  }

  std::unique_ptr<FactorizedMethod>
  make_whole_method(const Recipe &recipe, WholeIngredients ingredients)
  {
    ingredients.options.precision = recipe.precision;
    ingredients.options.solver    = recipe.solver;
    if (ingredients.entries.precision != recipe.precision)
      {
        ingredients.entries = {};
        ingredients.entries = ingredients.matrix.entries(
          recipe.precision, BalancedMatrix::Numbering::local);
      }
    if (recipe.method == Method::direct)
      return std::make_unique<DirectMethod>(ingredients);
    return std::make_unique<CompressionMethod>(ingredients, recipe.tolerance);
  }
} // namespace gosm::internal
