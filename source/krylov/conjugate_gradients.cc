#include <krylov/belos_traits.h>
// The traits come first.
#include <deal.II/base/exceptions.h>

#include <BelosLinearProblem.hpp>
#include <BelosPseudoBlockCGSolMgr.hpp>
#include <Teuchos_oblackholestream.hpp>
#include <base/fail.h>
#include <krylov/conjugate_gradients.h>
#include <krylov/ifpack2_preconditioner.h>
#include <parallel/runtime.h>
#include <parallel/threads.h>

#include <optional>

namespace gosm::internal
{
  namespace
  {
    using Teuchos::RCP;
    using Teuchos::rcp;

    /** Belos drops converged columns, so a view may be any selection of them.
     */
    void
    apply_to_columns(const ConjugateGradients::Operator &function,
                     RealColumns                        &dst,
                     const RealColumns                  &src)
    {
      if (src.as_complex() == nullptr)
        {
          RealColumns packed(src.pool, src.size());
          packed.assign(src);
          apply_to_columns(function, dst, packed);
        }
      else if (dst.as_complex() == nullptr)
        {
          RealColumns packed(dst.pool, dst.size());
          apply_to_columns(function, packed, src);
          dst.assign(packed);
        }
      else
        function(*dst.as_complex(), *src.as_complex());
    }

    void
    multiply_in_threads(Vectors           &dst,
                        const Csr<double> &matrix,
                        const Vectors     &src)
    {
      const auto in_rows = [&](const std::size_t first,
                               const std::size_t last) {
        for (Index c = 0; c < src.cols(); ++c)
          {
            const Complex *const x = src.column(c);
            Complex *const       y = dst.column(c);
            for (auto i = static_cast<Index>(first); i < last; ++i)
              {
                Complex sum;
                matrix.for_row(
                  i, [&](const Index k, const double a) { sum += a * x[k]; });
                y[i] = sum;
              }
          }
      };
      parallel_ranges(matrix.n_rows(), 4096, in_rows);
    }

    ConjugateGradients::Operator
    make_jacobi(const Csr<double> &matrix)
    {
      std::vector<double> inverse(matrix.n_rows());
      for (Index i = 0; i < matrix.n_rows(); ++i)
        inverse[i] = 1 / matrix(i, i);
      return [inverse = std::move(inverse)](Vectors &dst, const Vectors &src) {
        const auto in_rows = [&](const std::size_t first,
                                 const std::size_t last) {
          for (Index c = 0; c < src.cols(); ++c)
            for (std::size_t i = first; i < last; ++i)
              dst(i, c) = inverse[i] * src(i, c);
        };
        parallel_ranges(inverse.size(), 16384, in_rows);
      };
    }

    /** Belos's solver with one stopping rule. */
    class BelosSolver
    {
    public:
      BelosSolver(const ConjugateGradients::Operator &matrix,
                  const ConjugateGradients::Operator &preconditioner,
                  const unsigned int                  max_steps,
                  const double                        tolerance,
                  const bool                          estimates_condition)
      {
        // Past rounding, a step would divide zero by zero.
        constexpr double       rounding    = 1e-15;
        constexpr unsigned int without_cap = 100000;
        const int              cap         = static_cast<int>(
          max_steps > 0 ? std::min(max_steps, without_cap) : without_cap);

        product.vmult = [&](RealColumns &dst, const RealColumns &src) {
          ++n_products;
          apply_to_columns(matrix, dst, src);
        };
        // After the last step, Belos prepares a direction that it never takes.
        correction.vmult = [&, cap](RealColumns &dst, const RealColumns &src) {
          if (n_products < cap)
            apply_to_columns(preconditioner, dst, src);
          else
            dst.fill(0);
        };

        // Belos asks MPI for the rank as it sets up its output.
        const LibrarySection section;
        const auto           parameters = Teuchos::parameterList();
        parameters->set("Maximum Iterations", cap);
        parameters->set("Convergence Tolerance", std::max(tolerance, rounding));
        // Relative to the initial residual, a warm start would gain nothing.
        parameters->set("Implicit Residual Scaling", "Norm of RHS");
        parameters->set("Estimate Condition Number", estimates_condition);
        parameters->set("Output Stream",
                        RCP<std::ostream>(new Teuchos::oblackholestream));
        problem.setOperator(Teuchos::rcpFromRef(product));
        problem.setRightPrec(Teuchos::rcpFromRef(correction));
        manager.emplace(Teuchos::rcpFromRef(problem), parameters);
      }

      BelosSolver(const BelosSolver &) = delete;
      BelosSolver &
      operator=(const BelosSolver &) = delete;

      /** Returns the steps that it took. */
      unsigned int
      solve(RealColumns                     x,
            const RealColumns              &b,
            const ConjugateGradients::Start start)
      {
        const RCP<const RealColumns> rhs = rcp(new RealColumns(b));
        const bool from_zero = start == ConjugateGradients::Start::from_zero;
        if (from_zero)
          x.fill(0);
        // From zero the residual is known, which saves one product.
        problem.setInitResVec(from_zero ? rhs : Teuchos::null);
        problem.setProblem(rcp(new RealColumns(x)), rhs);
        n_products = 0;
        try
          {
            manager->solve();
          }
        catch (const RealColumns::NotFinite &)
          {
            // Belos never sees a NaN: from Trilinos 16 it would answer zero.
            x.fill(std::numeric_limits<double>::quiet_NaN());
          }
        catch (const Belos::CGIterateFailure &)
          {
            fail(
              Cause::library_failure,
              "The exchange broke down: the impedance or its preconditioner is "
              "not positive definite. Check the wavenumber, and cell_impedance "
              "or face_impedance; or set exchange.preconditioner to relaxation "
              "or neumann_neumann.");
          }
        return n_products;
      }

      double
      condition() const
      {
        // Belos gives no estimate if two steps have solved the system.
        return std::max(1., manager->getConditionEstimate());
      }

    private:
      int                                                     n_products = 0;
      RealOperator                                            product;
      RealOperator                                            correction;
      Belos::LinearProblem<double, RealColumns, RealOperator> problem;
      std::optional<
        Belos::PseudoBlockCGSolMgr<double, RealColumns, RealOperator>>
        manager;
    };
  } // namespace

  struct ConjugateGradients::State
  {
    explicit State(const Layout &layout)
      : layout(layout)
      , pool(layout)
    {}

    void
    multiply_by_rows(Vectors &dst, const Vectors &src)
    {
      if (!columns)
        return multiply_in_threads(dst, rows.entries, src);
      ghosted.resize(columns->n_local(), src.cols());
      copy(ghosted.view().row_range(0, layout.n_owned()), src.view());
      columns->update_ghosts(ghosted);
      multiply_in_threads(dst, rows.entries, ghosted);
    }

    const Layout &layout;
    VectorPool    pool;
    Index         n_columns = 0;
    Rows          rows;
    /** On several ranks: the entries that the rows refer to. */
    std::optional<Layout>      columns;
    Vectors                    ghosted;
    Operator                   matrix;
    Operator                   preconditioner;
    std::optional<BelosSolver> solver;
  };

  ConjugateGradients::ConjugateGradients(const Layout &layout)
    : state(std::make_unique<State>(layout))
  {}

  ConjugateGradients::~ConjugateGradients() = default;

  void
  ConjugateGradients::set_matrix(Rows rows)
  {
    const Communicator &comm = state->layout.communicator();
    if (comm.size() > 1)
      state->columns.emplace(
        comm, comm.offsets(state->layout.n_owned()), rows.ghosts);
    state->rows   = std::move(rows);
    state->matrix = [&s = *state](Vectors &dst, const Vectors &src) {
      s.multiply_by_rows(dst, src);
    };
  }

  void
  ConjugateGradients::set_matrix(Operator apply)
  {
    state->matrix = std::move(apply);
  }

  void
  ConjugateGradients::set_preconditioner(const ExchangePreconditioner kind)
  {
    Assert(state->rows.entries.n_rows() == state->layout.n_owned(),
           dealii::ExcNotInitialized());
    state->preconditioner =
      kind == ExchangePreconditioner::chebyshev ||
          kind == ExchangePreconditioner::riluk ?
        make_ifpack2_preconditioner(state->layout, state->rows, kind) :
        make_jacobi(state->rows.entries);
  }

  void
  ConjugateGradients::set_preconditioner(Operator apply)
  {
    state->preconditioner = std::move(apply);
  }

  void
  ConjugateGradients::set_stopping_rule(const unsigned int max_steps,
                                        const double       tolerance)
  {
    state->solver.emplace(
      state->matrix, state->preconditioner, max_steps, tolerance, false);
  }

  unsigned int
  ConjugateGradients::solve(Vectors &x, const Vectors &b, const Start start)
  {
    const Layout &layout = state->layout;
    Assert(state->solver && &x != &b, dealii::ExcInternalError());
    Assert(start == Start::from_zero ||
             (x.rows() == layout.n_local() && x.cols() == b.cols()),
           dealii::ExcInternalError());
    if (std::exchange(state->n_columns, b.cols()) != b.cols())
      state->pool.clear();
    x.resize(layout.n_local(), b.cols());
    layout.communicator().begin_collective(n_work_vectors * b.bytes());

    // Belos only reads the right-hand side.
    const unsigned int n_steps = state->solver->solve(
      {state->pool, x}, {state->pool, const_cast<Vectors &>(b)}, start);
    for (Index c = 0; c < x.cols(); ++c)
      std::fill(x.column(c) + layout.n_owned(), x.column(c) + x.rows(), 0.);
    return n_steps;
  }

  double
  ConjugateGradients::estimate_condition()
  {
    BelosSolver lanczos(state->matrix, state->preconditioner, 20, 1e-8, true);
    RealColumns x(state->pool, 1);
    RealColumns b(state->pool, 1);
    Belos::MultiVecTraits<double, RealColumns>::MvRandom(b);
    state->layout.communicator().agree(n_work_vectors * sizeof(Complex) *
                                       state->layout.n_local());
    lanczos.solve(x, b, Start::from_zero);
    return lanczos.condition();
  }
} // namespace gosm::internal
