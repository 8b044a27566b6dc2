// Solves with Aᵀ and Aᴴ, by each method and library, judged by deal.II's
// Tvmult.

#include <gosm/preconditioner.h>

#include <support/problem.h>

using namespace tests;
using dealii::Vector;
using gosm::Transposition;

namespace
{
  template <typename Number>
  Vector<Number>
  conjugated(Vector<Number> vector)
  {
    for (Number &value : vector)
      value = narrow<Number>(std::conj(value));
    return vector;
  }

  template <typename Number>
  double
  relative_residual(const dealii::SparseMatrix<Number> &matrix,
                    const Vector<Number>               &x,
                    const Vector<Number>               &b,
                    const Transposition                 transposition)
  {
    if (transposition == Transposition::conjugate_transpose)
      return relative_residual(
        matrix, conjugated(x), conjugated(b), Transposition::transpose);
    Vector<Number> product(b.size());
    if (transposition == Transposition::none)
      matrix.vmult(product, x);
    else
      matrix.Tvmult(product, x);
    product -= b;
    return product.l2_norm() / b.l2_norm();
  }

  /** Turn the phase of each unknown a little, as a flow does. */
  void
  make_unsymmetric(dealii::SparseMatrix<Complex> &matrix)
  {
    for (auto &entry : matrix)
      entry.value() *= std::polar(
        1., 0.03 * (std::sin(entry.row()) - std::sin(entry.column())));
  }

  /** Factors of the wrong matrix would converge too, but in more cycles. */
  template <typename Number>
  void
  check_adjoints(const std::string        &name,
                 const Problem<2, Number> &problem,
                 const gosm::Options      &options,
                 const gosm::Method        method)
  {
    gosm::AdditionalData<2> data;
    static_cast<gosm::Options &>(data) = options;
    data.wavenumber                    = problem.model.wavenumber();
    dealii::ReductionControl control(500, 0, usual_tolerance);
    gosm::Solver<2>          solver(control, data);
    problem.initialize(solver);

    const Vector<Number>            b = problem.another_rhs(1);
    std::optional<gosm::Statistics> first;
    bool                            are_right = true;
    bool                            are_quick = true;
    unsigned int                    steps     = 0;
    for (const Transposition transposition :
         {Transposition::none,
          Transposition::transpose,
          Transposition::conjugate_transpose,
          Transposition::none,
          Transposition::transpose})
      {
        std::vector<Vector<Number>> x(2, Vector<Number>(b.size()));
        solver.solve(x, {b, problem.another_rhs(2)}, transposition);
        const gosm::Statistics &now = solver.statistics();
        first                       = first.value_or(now);
        // Fixed unknowns move to the right-hand side, and so raise the start.
        are_right &= relative_residual(problem.matrix, x[0], b, transposition) <
                     10 * usual_tolerance;
        are_quick &=
          now.method == method && now.attempts.size() == 1 &&
          now.refinement_cycles <= std::max(first->refinement_cycles, 2U);
        steps = std::max(steps, now.outer_steps);
      }
    check(name + ": each system is solved", are_right);
    check(name + ": by " + gosm::to_string(method) + " in as few cycles",
          are_quick);
    check_steps(name, steps);
  }

  void
  each_method()
  {
    Problem<2> problem(box(2, 24));
    check_adjoints("symmetric", problem, subdomains(9), gosm::Method::schwarz);
    make_unsymmetric(problem.matrix);
    Settings on_faces        = subdomains(9);
    on_faces.coarse.location = gosm::CoarseLocation::faces;
    check_adjoints("modes of faces", problem, on_faces, gosm::Method::schwarz);
    for (const auto library :
         {gosm::DirectSolver::multifrontal,
          gosm::DirectSolver::umfpack,
          gosm::has_mumps() ? gosm::DirectSolver::mumps :
                              gosm::DirectSolver::automatic})
      for (const auto method : {gosm::Method::schwarz,
                                gosm::Method::balancing,
                                gosm::Method::direct})
        {
          Settings settings =
            subdomains(method == gosm::Method::direct ? 1 : 9);
          settings.local.solver = library;
          if (method == gosm::Method::balancing)
            settings.method = gosm::IterativeMethod::balancing;
          check_adjoints(text(library == gosm::DirectSolver::multifrontal ?
                                "own factors" :
                              library == gosm::DirectSolver::umfpack ?
                                "UMFPACK" :
                                "MUMPS, if there is one",
                              ", ",
                              gosm::to_string(method)),
                         problem,
                         settings,
                         method);
        }

    for (auto &entry : problem.matrix)
      entry.value() *= Complex(1U << (entry.row() % 12));
    check_adjoints(
      "rows of any size", problem, subdomains(1), gosm::Method::direct);
  }

  void
  boundary_values()
  {
    Model model    = box(2, 24);
    model.walls[0] = model.walls[3] = Wall::driven;
    model.dirichlet                 = Dirichlet::apply_boundary_values_to_rows;
    check_adjoints(
      "complex", Problem<2>(model), subdomains(9), gosm::Method::schwarz);
    model.form = Form::real_matrix;
    check_adjoints("real form",
                   Problem<2, double>(model),
                   subdomains(9),
                   gosm::Method::schwarz);
    model.second_equation = SecondEquation::negated;
    check_adjoints("negated",
                   Problem<2, double>(model),
                   subdomains(9),
                   gosm::Method::schwarz);
  }

  void
  preconditioner()
  {
    Problem<2> problem(box(2, 24));
    make_unsymmetric(problem.matrix);
    gosm::Preconditioner<2>::AdditionalData data;
    data.wavenumber   = problem.model.wavenumber();
    data.n_subdomains = 9;
    data.reduction    = 1e-4;
    gosm::Preconditioner<2> inverse(data);
    problem.initialize(inverse);

    Vector<Complex> x(problem.rhs.size());
    inverse.Tvmult(x, problem.rhs);
    check_at_most("Tvmult",
                  relative_residual(
                    problem.matrix, x, problem.rhs, Transposition::transpose),
                  3e-4);
    inverse.vmult(x, problem.rhs);
    check_at_most(
      "and vmult after it",
      relative_residual(problem.matrix, x, problem.rhs, Transposition::none),
      3e-4);

    if (n_ranks() > 1)
      expect_error("the transpose on one rank",
                   gosm::Cause::invalid_input,
                   {"transpose", "all"},
                   [&] {
                     is_last_rank() ? inverse.Tvmult(x, problem.rhs) :
                                      inverse.vmult(x, problem.rhs);
                   });
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(argc,
                   argv,
                   {{"each method", each_method},
                    {"boundary values in rows only", boundary_values},
                    {"preconditioner", preconditioner}});
}
