// What Claeys and Atchekzai show of Richardson's iteration with a truncated
// exchange: it stalls unless recycled, and then obeys their bound.

#include <operators/opened_solver.h>

using namespace tests;
using gosm::internal::Matrix;

namespace
{
  Model
  paper_like(const unsigned int n_cells)
  {
    Model model  = box(2, n_cells);
    model.shape  = Shape::simplices;
    model.source = Source::wall_data;
    return model;
  }

  void
  plateau()
  {
    const Problem<2>      problem(paper_like(12));
    dealii::SolverControl control(400, 1e-9, false, false);
    OpenedSolver<2> solver(control, problem, problem.data(paper_options(6)));
    const auto      exact = problem.direct_solution(problem.rhs);
    const auto      run   = [&](const unsigned int k, const bool recycle) {
      gosm::ExchangeOptions exchange;
      exchange.max_steps = k;
      exchange.recycle   = recycle;
      return solver.trace_errors(exact, problem.rhs, exchange);
    };

    const std::vector<double> uncapped = run(0, false);
    check("an exact exchange converges from an error of 1",
          std::abs(uncapped.front() - 1) < 1e-12 && uncapped.back() <= 1e-9,
          text(uncapped.size(), " steps"));
    double lower_plateau = 1e-8;
    for (const unsigned int k : {4, 2})
      {
        const std::vector<double> recycled = run(k, true);
        check(
          text("k = ", k, ", recycled, converges within a tenth more steps"),
          recycled.back() <= 1e-9 &&
            10 * recycled.size() <= 11 * uncapped.size(),
          text(recycled.size(), " steps"));

        control.set_max_steps(uncapped.size());
        const std::vector<double> stalled = run(k, false);
        control.set_max_steps(400);
        check(text("k = ", k, ", not recycled, stalls on a higher plateau"),
              stalled.back() > 10 * lower_plateau &&
                stalled.back() > 0.5 * stalled[2 * stalled.size() / 3],
              text(stalled.back()));
        lower_plateau = stalled.back();
      }
  }

  /** The columns of the identity, for vectors of which this rank has @p n rows.
   */
  Vectors
  identity(const gosm::internal::Communicator &comm,
           const Index                         n,
           const Index                         n_stored)
  {
    const auto offsets = comm.offsets(n);
    Vectors    columns(n_stored, offsets.back());
    for (Index i = 0; i < n; ++i)
      columns(i, offsets[comm.rank()] + i) = 1;
    return columns;
  }

  /** aᴴ b over the first @p n rows of all ranks, as a real matrix of twice the
   * size. */
  Matrix<double>
  gram(const gosm::internal::Communicator &comm,
       const Index                         n,
       const Vectors                      &a,
       const Vectors                      &b)
  {
    const Index    m = a.cols();
    Matrix<double> result(2 * m, 2 * m);
    for (Index i = 0; i < m; ++i)
      for (Index k = 0; k < m; ++k)
        {
          const Complex product =
            gosm::internal::dot(n, a.column(i), b.column(k));
          result(i, k) = result(m + i, m + k) = product.real();
          result(m + i, k)                    = product.imag();
          result(i, m + k)                    = -product.imag();
        }
    comm.sum(result.column(0), result.size());
    return result;
  }

  /** ρ, the T⁻¹ norm of (1 - α) I - α Π S for α = 1/2. */
  double
  contraction(const OpenedSolver<2> &solver)
  {
    const auto   &comm  = solver.skeleton().communicator();
    const Index   n     = solver.skeleton().n_traces();
    const Vectors basis = identity(comm, n, n);
    Vectors       image(n, basis.cols());
    add_scaled(image, 0.5, basis);
    add_scaled(image, -0.5, solver.exchange(solver.scatter(basis)));

    const auto dual_gram = [&](const Vectors &vectors) {
      Vectors primal = vectors;
      solver.method().impedance.solve(primal);
      return gram(comm, n, vectors, primal);
    };
    Matrix<double> of_image = dual_gram(image);
    Matrix<double> of_basis = dual_gram(basis);
    return std::sqrt(solve_eigenproblem(of_image, of_basis).back());
  }

  /** cond(P L) from the pencil (L P L, L), for Neumann-Neumann. */
  double
  exchange_condition(const OpenedSolver<2> &solver)
  {
    const auto &skeleton = solver.skeleton();
    const auto &method   = solver.method();
    const Index n        = skeleton.layout().n_owned();
    Vectors     basis =
      identity(skeleton.communicator(), n, skeleton.layout().n_local());
    Vectors traces;
    Vectors fluxes;
    Vectors l;
    Vectors p_l;
    skeleton.spread(traces, basis);
    method.impedance.vmult(fluxes, traces);
    skeleton.sum(l, fluxes);
    skeleton.spread(traces, l, &method.weights);
    method.impedance.solve(traces);
    skeleton.sum(p_l, traces, &method.weights);

    Matrix<double> top    = gram(skeleton.communicator(), n, l, p_l);
    Matrix<double> bottom = gram(skeleton.communicator(), n, basis, l);
    const std::vector<double> eigenvalues = solve_eigenproblem(top, bottom);
    return eigenvalues.back() / eigenvalues.front();
  }

  void
  convergence_bound()
  {
    const Problem<2>      problem(paper_like(6));
    dealii::SolverControl control(600, 1e-11, false, false);
    OpenedSolver<2> solver(control, problem, problem.data(paper_options(4)));
    const double    rho       = contraction(solver);
    const double    condition = exchange_condition(solver);
    const double    estimate  = solver.statistics().exchange_condition;
    check("the exact iteration contracts", rho < 1, text(rho));
    check("the estimate of cond(PL) is at most a tenth too low",
          estimate <= condition * (1 + 1e-8) && estimate > 0.9 * condition,
          text(estimate, " of ", condition));

    // The first k that leaves half of the gap below 1.
    gosm::ExchangeOptions exchange;
    double                epsilon = 2;
    for (exchange.max_steps = 0; rho + 4 * std::sqrt(epsilon) > (1 + rho) / 2 &&
                                 *exchange.max_steps < 100;
         ++*exchange.max_steps)
      epsilon *= (std::sqrt(condition) - 1) / (std::sqrt(condition) + 1);
    const double              rate   = rho + 4 * std::sqrt(epsilon);
    const std::vector<double> errors = solver.trace_errors(
      problem.direct_solution(problem.rhs), problem.rhs, exchange);
    check("that k truncates the exchange",
          solver.statistics().inner_steps > 0 &&
            *exchange.max_steps < solver.statistics().n_skeleton_unknowns / 2,
          text("k = ", *exchange.max_steps, ", rate ", rate));

    // The paper's constant is the first increment, at most the first two
    // errors, together with the first exchange's error, at most √(ε (1 + ε))
    // ‖g‖ ≤ 2 √(…).
    const double constant = std::hypot(errors[0] + errors[1],
                                       2 * std::sqrt(epsilon * (1 + epsilon))) /
                            (1 - rate);
    double worst = 0;
    for (std::size_t n = 0; n < errors.size(); ++n)
      worst = std::max(worst, errors[n] / (constant * std::pow(rate, n)));
    check_at_most("every error is within the bound", worst, 1);
    check("the errors were followed down to 1e-11", errors.back() <= 1e-11);
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(
    argc,
    argv,
    {{"the plateau", plateau}, {"the convergence bound", convergence_bound}});
}
