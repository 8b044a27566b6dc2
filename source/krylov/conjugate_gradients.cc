#include <gosm/internal/compatibility.h>

#include <BelosLinearProblem.hpp>
#include <BelosPseudoBlockCGSolMgr.hpp>
#include <BelosTpetraAdapter.hpp>
#include <Ifpack2_Chebyshev_decl.hpp>
#include <Ifpack2_RILUK_decl.hpp>
#include <Ifpack2_Relaxation_decl.hpp>
#include <Teuchos_DefaultMpiComm.hpp>
#include <Teuchos_oblackholestream.hpp>
#include <Tpetra_CrsMatrix.hpp>
#include <base/fail.h>
#include <krylov/conjugate_gradients.h>

#include <random>

namespace gosm::internal
{
  namespace
  {
    using Teuchos::RCP;
    using Teuchos::rcp;
    using Map          = Tpetra::Map<>;
    using RealVectors  = Tpetra::MultiVector<double>;
    using RealOperator = Tpetra::Operator<double>;
    using Problem = Belos::LinearProblem<double, RealVectors, RealOperator>;
    using Manager =
      Belos::PseudoBlockCGSolMgr<double, RealVectors, RealOperator>;

    /** Columns 2c and 2c + 1 are the two parts of the complex column c. */
    void
    to_complex(Vectors &dst, const RealVectors &src, const Index n_rows)
    {
      dst.reinit(n_rows, static_cast<Index>((src.getNumVectors() + 1) / 2));
      for (std::size_t c = 0; c < src.getNumVectors(); ++c)
        {
          const auto    column = src.getData(c);
          double *const target =
            reinterpret_cast<double *>(dst.column(c / 2)) + c % 2;
          const double *const source = column.get();
          for (std::ptrdiff_t i = 0, n = column.size(); i < n; ++i)
            target[2 * i] = source[i];
        }
    }

    void
    to_real(RealVectors &dst, const Vectors &src)
    {
      for (std::size_t c = 0; c < dst.getNumVectors(); ++c)
        {
          const auto          column = dst.getDataNonConst(c);
          const double *const source =
            reinterpret_cast<const double *>(src.column(c / 2)) + c % 2;
          double *const target = column.get();
          for (std::ptrdiff_t i = 0, n = column.size(); i < n; ++i)
            target[i] = source[2 * i];
        }
    }

    /** Belos drops converged columns, so their number varies between calls. */
    class OperatorAdapter final : public RealOperator
    {
    public:
      OperatorAdapter(const RCP<const Map>        &map,
                      const Index                  n_local,
                      ConjugateGradients::Operator function)
        : map(map)
        , n_local(n_local)
        , function(std::move(function))
      {}

      RCP<const Map>
      getDomainMap() const override
      {
        return map;
      }

      RCP<const Map>
      getRangeMap() const override
      {
        return map;
      }

      void
      apply(const RealVectors &x,
            RealVectors       &y,
            Teuchos::ETransp /*symmetric*/,
            const double alpha,
            const double beta) const override
      {
        TEUCHOS_ASSERT(alpha == 1 && beta == 0);
        to_complex(source, x, n_local);
        function(result, source);
        to_real(y, result);
      }

    private:
      RCP<const Map>               map;
      Index                        n_local;
      ConjugateGradients::Operator function;
      mutable Vectors              source;
      mutable Vectors              result;
    };

    /** For Ifpack2's Chebyshev, which in 13.2 throws if the number of columns
     * changes. */
    class ColumnByColumn final : public RealOperator
    {
    public:
      explicit ColumnByColumn(const RCP<const RealOperator> &original)
        : original(original)
      {}

      RCP<const Map>
      getDomainMap() const override
      {
        return original->getDomainMap();
      }

      RCP<const Map>
      getRangeMap() const override
      {
        return original->getRangeMap();
      }

      void
      apply(const RealVectors     &x,
            RealVectors           &y,
            const Teuchos::ETransp mode,
            const double           alpha,
            const double           beta) const override
      {
        for (std::size_t c = 0; c < x.getNumVectors(); ++c)
          original->apply(
            *x.getVector(c), *y.getVectorNonConst(c), mode, alpha, beta);
      }

    private:
      RCP<const RealOperator> original;
    };

    template <template <typename> class Method>
    RCP<RealOperator>
    make_ifpack2(const RCP<const Tpetra::RowMatrix<double>> &matrix,
                 const Teuchos::ParameterList               &parameters)
    {
      const auto method = rcp(new Method<Tpetra::RowMatrix<double>>(matrix));
      method->setParameters(parameters);
      method->initialize();
      method->compute();
      return method;
    }

    RCP<Teuchos::ParameterList>
    stopping_rule(const unsigned int max_steps, const double tolerance)
    {
      // Past rounding, a step would divide zero by zero.
      constexpr double rounding    = 1e-15;
      constexpr int    without_cap = 100000;
      auto             parameters  = Teuchos::parameterList();
      parameters->set("Maximum Iterations",
                      max_steps > 0 ? static_cast<int>(std::min<unsigned int>(
                                        max_steps, without_cap)) :
                                      without_cap);
      parameters->set("Convergence Tolerance", std::max(tolerance, rounding));
      // Relative to the initial residual, a warm start would gain nothing.
      parameters->set("Implicit Residual Scaling", "Norm of RHS");
      parameters->set("Output Stream",
                      RCP<std::ostream>(new Teuchos::oblackholestream));
      return parameters;
    }

    /** Returns false if there was a NaN. */
    bool
    run(Manager &manager)
    {
      try
        {
          manager.solve();
          return true;
        }
      catch (const Belos::StatusTestError &)
        {
          return false;
        }
      catch (const Belos::CGIterateFailure &)
        {
          fail(
            Cause::invalid_input,
            "The exchange broke down: the impedance or its preconditioner is "
            "not positive definite. Check cell_impedance or face_impedance, or "
            "set exchange.preconditioner to relaxation or neumann_neumann.");
        }
    }
  } // namespace

  struct ConjugateGradients::Trilinos
  {
    const Layout                  &layout;
    RCP<const Map>                 map;
    RCP<Tpetra::CrsMatrix<double>> assembled;
    RCP<const RealOperator>        matrix;
    RCP<const RealOperator>        preconditioner;
    RCP<Problem>                   problem;
    RCP<Manager>                   manager;
    RCP<RealVectors>               x;
    RCP<RealVectors>               b;
    /** A bound on what Tpetra or Ifpack2 allocates for the assembled matrix. */
    std::size_t set_up_bytes = 0;

    RCP<Problem>
    make_problem() const
    {
      auto result = rcp(new Problem);
      result->setOperator(matrix);
      result->setRightPrec(preconditioner);
      return result;
    }
  };

  ConjugateGradients::ConjugateGradients(const Layout &layout)
    : trilinos(new Trilinos{layout, {}, {}, {}, {}, {}, {}, {}, {}, 0})
  {
    layout.communicator().agree();
    compatibility::start_kokkos();
    trilinos->map =
      rcp(new Map(layout.n_global(),
                  layout.n_owned(),
                  0,
                  rcp(new Teuchos::MpiComm<int>(layout.communicator().get()))));
  }

  ConjugateGradients::~ConjugateGradients() = default;

  void
  ConjugateGradients::set_matrix(const Rows &rows)
  {
    const Layout                         &layout = trilinos->layout;
    std::vector<Map::global_ordinal_type> columns(layout.n_owned());
    std::iota(columns.begin(), columns.end(), layout.first_owned());
    columns.insert(columns.end(), rows.ghosts.begin(), rows.ghosts.end());

    Teuchos::ArrayRCP<std::size_t> start(
      static_cast<std::ptrdiff_t>(rows.entries.start.size()));
    Teuchos::ArrayRCP<int> indices(
      static_cast<std::ptrdiff_t>(rows.entries.columns.size()));
    Teuchos::ArrayRCP<double> values(indices.size());
    std::copy(
      rows.entries.start.begin(), rows.entries.start.end(), start.get());
    std::copy(
      rows.entries.columns.begin(), rows.entries.columns.end(), indices.get());
    std::copy(
      rows.entries.values.begin(), rows.entries.values.end(), values.get());

    trilinos->set_up_bytes =
      64 * rows.entries.values.size() + 256 * columns.size();
    layout.communicator().agree(trilinos->set_up_bytes);
    const RCP<const Map> column_map =
      rcp(new Map(Teuchos::OrdinalTraits<Tpetra::global_size_t>::invalid(),
                  columns.data(),
                  static_cast<int>(columns.size()),
                  0,
                  trilinos->map->getComm()));
    trilinos->assembled = rcp(new Tpetra::CrsMatrix<double>(
      trilinos->map, column_map, start, indices, values));
    trilinos->assembled->fillComplete(trilinos->map, trilinos->map);
    trilinos->matrix = trilinos->assembled;
  }

  void
  ConjugateGradients::set_matrix(Operator apply)
  {
    trilinos->matrix = rcp(new OperatorAdapter(
      trilinos->map, trilinos->layout.n_local(), std::move(apply)));
  }

  void
  ConjugateGradients::set_preconditioner(const ExchangePreconditioner kind)
  {
    Teuchos::ParameterList parameters;
    trilinos->layout.communicator().agree(trilinos->set_up_bytes);
    if (kind == ExchangePreconditioner::chebyshev)
      trilinos->preconditioner =
        rcp(new ColumnByColumn(make_ifpack2<Ifpack2::Chebyshev>(
          trilinos->assembled,
          parameters.set("chebyshev: degree", 2)
            .set("chebyshev: ratio eigenvalue", 10.)
            .set("chebyshev: eigenvalue max iterations", 30))));
    else if (kind == ExchangePreconditioner::riluk)
      trilinos->preconditioner = make_ifpack2<Ifpack2::RILUK>(
        trilinos->assembled, parameters.set("fact: iluk level-of-fill", 0));
    else
      trilinos->preconditioner = make_ifpack2<Ifpack2::Relaxation>(
        trilinos->assembled, parameters.set("relaxation: type", "Jacobi"));
  }

  void
  ConjugateGradients::set_preconditioner(Operator apply)
  {
    trilinos->preconditioner = rcp(new OperatorAdapter(
      trilinos->map, trilinos->layout.n_local(), std::move(apply)));
  }

  void
  ConjugateGradients::set_stopping_rule(const unsigned int max_steps,
                                        const double       tolerance)
  {
    trilinos->problem = trilinos->make_problem();
    trilinos->manager =
      rcp(new Manager(trilinos->problem, stopping_rule(max_steps, tolerance)));
  }

  unsigned int
  ConjugateGradients::solve(Vectors &x, const Vectors &b, const Start start)
  {
    Trilinos &t = *trilinos;
    if (t.x.is_null() || t.x->getNumVectors() != 2 * std::size_t(b.cols()))
      {
        t.x = rcp(new RealVectors(t.map, 2 * std::size_t(b.cols())));
        t.b = rcp(new RealVectors(t.map, 2 * std::size_t(b.cols())));
      }
    to_real(*t.b, b);
    if (start == Start::from_x)
      to_real(*t.x, x);
    else
      t.x->putScalar(0);
    // From zero the residual is known, which saves one product.
    t.problem->setInitResVec(start == Start::from_zero ? t.b : Teuchos::null);

    t.layout.communicator().begin_collective(n_work_vectors * b.bytes());
    t.problem->setProblem(t.x, t.b);
    if (!run(*t.manager))
      t.x->putScalar(std::numeric_limits<double>::quiet_NaN());
    to_complex(x, *t.x, t.layout.n_local());
    return t.manager->getNumIters();
  }

  double
  ConjugateGradients::estimate_condition()
  {
    const auto       x = rcp(new RealVectors(trilinos->map, 1));
    const auto       b = rcp(new RealVectors(trilinos->map, 1));
    std::minstd_rand random(trilinos->layout.first_owned() + 1);
    for (double &entry : b->getDataNonConst(0))
      entry = static_cast<double>(random() % 65536) - 32767.5;

    const auto parameters = stopping_rule(20, 1e-8);
    parameters->set("Estimate Condition Number", true);
    const RCP<Problem> problem = trilinos->make_problem();
    Manager            manager(problem, parameters);
    trilinos->layout.communicator().agree(n_work_vectors * sizeof(Complex) *
                                          trilinos->layout.n_local());
    problem->setProblem(x, b);
    run(manager);
    // Belos gives no estimate if two steps have solved the system.
    return std::max(1., manager.getConditionEstimate());
  }
} // namespace gosm::internal
