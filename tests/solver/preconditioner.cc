// gosm::Preconditioner, for operators other than the matrix it was given.

#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/linear_operator.h>
#include <deal.II/lac/solver_gmres.h>

#include <gosm/preconditioner.h>

#include <support/problem.h>

using namespace dealii;
using namespace tests;

namespace
{
  using Data = gosm::Preconditioner<2>::AdditionalData;

  Model
  square(const Form form, const double points_per_wavelength = 10)
  {
    Model model                 = box(2, 16);
    model.form                  = form;
    model.points_per_wavelength = points_per_wavelength;
    model.walls[0]              = Wall::soft;
    return model;
  }

  Data
  data_for(const Discretization<2> &problem)
  {
    return {problem.data(without_fallback(6))};
  }

  /** An operator of which only the product is known. */
  template <typename VectorType>
  struct Product
  {
    std::function<void(VectorType &, const VectorType &)> vmult;
  };

  template <typename Krylov,
            typename Number,
            typename Operator,
            typename Inverse>
  void
  check_krylov(const std::string        &name,
               const Problem<2, Number> &problem,
               const Operator           &A,
               const Inverse            &preconditioner)
  {
    SolverControl  control = problem.control();
    Vector<Number> x       = problem.guess;
    Krylov(control).solve(A, x, problem.rhs, preconditioner);
    problem.check_solution(name, x, problem.rhs);
    check_steps(name, control.last_step());
  }

  void
  one_application()
  {
    const Problem<2>        problem(square(Form::complex_matrix));
    Data                    data = data_for(problem);
    gosm::Preconditioner<2> preconditioner(data);
    Vector<Complex>         x(problem.rhs.size());
    expect_error("vmult before initialize",
                 gosm::Cause::not_initialized,
                 {"initialize"},
                 [&] { preconditioner.vmult(x, problem.rhs); });
    problem.initialize(preconditioner);

    for (const double reduction : {1e-1, 1e-4})
      {
        data.reduction = reduction;
        preconditioner.set_additional_data(data);
        // What dst holds is no initial guess.
        std::fill(x.begin(), x.end(), std::numeric_limits<double>::quiet_NaN());
        preconditioner.vmult(x, problem.rhs);
        // An application stops on an estimate of its residual.
        check_at_most(text("the residual falls by about ", reduction),
                      problem.residual(x, problem.rhs) / problem.rhs.l2_norm(),
                      2 * reduction);
      }

    Vector<Complex> in_place = problem.rhs;
    preconditioner.vmult(in_place, in_place);
    check_at_most("dst may be src",
                  problem.residual(in_place, problem.rhs) /
                    problem.rhs.l2_norm(),
                  2 * data.reduction);

    data.max_steps = 2;
    preconditioner.set_additional_data(data);
    preconditioner.vmult(x, problem.rhs);
    check("the step limit ends an application quietly",
          preconditioner.statistics().outer_steps == 2);

    preconditioner.vmult(x, problem.guess);
    check("zero gives zero", x.l2_norm() == 0);
  }

  void
  real_form()
  {
    using Krylov = SolverFGMRES<Vector<double>>;
    for (const auto sign : {SecondEquation::plain, SecondEquation::negated})
      {
        Model model           = square(Form::real_matrix);
        model.second_equation = sign;
        const Problem<2, double> problem(model);
        gosm::Preconditioner<2>  preconditioner(data_for(problem));
        problem.initialize(preconditioner);

        const std::string name =
          sign == SecondEquation::plain ? "plain" : "symmetric";
        check_krylov<Krylov>(
          name + ", SolverFGMRES", problem, problem.matrix, preconditioner);
        const auto A = linear_operator(problem.matrix);
        check_krylov<Krylov>(name + ", linear_operator",
                             problem,
                             A,
                             linear_operator(A, preconditioner));

        model.points_per_wavelength = 10.5;
        const Problem<2, double> nearby(model);
        check_krylov<Krylov>(
          name + ", a nearby frequency", nearby, nearby.matrix, preconditioner);
      }
  }

  void
  complex_form()
  {
    using Krylov = gosm::SolverFGMRES<Vector<Complex>>;
    const Problem<2>        problem(square(Form::complex_matrix));
    gosm::Preconditioner<2> preconditioner(data_for(problem));
    problem.initialize(preconditioner);
    check_krylov<Krylov>(
      "the same matrix", problem, problem.matrix, preconditioner);
    const Problem<2> nearby(square(Form::complex_matrix, 10.5));
    check_krylov<Krylov>(
      "a nearby frequency", nearby, nearby.matrix, preconditioner);

    SolverControl   control = nearby.control();
    Vector<Complex> x       = nearby.guess;
    Krylov(control, {2}).solve(nearby.matrix, x, nearby.rhs, preconditioner);
    nearby.check_solution("a restart after 2 steps", x, nearby.rhs);

    control.set_max_steps(2);
    x               = nearby.guess;
    double reported = 0;
    try
      {
        Krylov(control).solve(nearby.matrix, x, nearby.rhs, preconditioner);
      }
    catch (const SolverControl::NoConvergence &failure)
      {
        reported = failure.last_residual;
      }
    check("too few steps throw, with the last iterate's residual",
          std::abs(reported / nearby.residual(x, nearby.rhs) - 1) < 1e-9);
  }

  void
  matrix_free()
  {
    using Distributed  = LinearAlgebra::distributed::Vector<Complex>;
    Model model        = square(Form::complex_cells);
    model.distribution = Distribution::p4est;
    const Problem<2>        problem(model);
    gosm::Preconditioner<2> preconditioner(data_for(problem));
    preconditioner.initialize(
      problem.dof_handler, problem.constraints, problem.cell_matrices());

    const IndexSet &owned  = problem.contributions.owned;
    const auto      gather = [&](const Distributed &part) {
      Vector<Complex> whole(owned.size());
      for (const Dof dof : owned)
        whole[dof] = part[dof];
      problem.sum(whole);
      return whole;
    };
    const auto scatter = [&](const Vector<Complex> &whole, Distributed &part) {
      for (const Dof dof : owned)
        part[dof] = whole[dof];
    };
    const Product<Distributed> A{[&](Distributed &dst, const Distributed &src) {
      Vector<Complex> product(owned.size());
      problem.matrix.vmult(product, gather(src));
      scatter(product, dst);
    }};

    Distributed x(owned, MPI_COMM_WORLD);
    Distributed b(owned, MPI_COMM_WORLD);
    scatter(problem.rhs, b);
    SolverControl control = problem.control();
    gosm::SolverFGMRES<Distributed>(control).solve(A, x, b, preconditioner);
    problem.check_solution("distributed vectors", gather(x), problem.rhs);
    check_steps("their solve", control.last_step());
  }

  /** The wave drives a damped oscillator at each unknown, which acts back. */
  void
  coupled_system()
  {
    using Blocks = BlockVector<double>;
    const Problem<2, double> problem(square(Form::real_matrix));
    gosm::Preconditioner<2>  preconditioner(data_for(problem));
    problem.initialize(preconditioner);

    constexpr double      coupling = 0.1;
    const Product<Blocks> A{[&](Blocks &dst, const Blocks &src) {
      problem.matrix.vmult(dst.block(0), src.block(0));
      dst.block(0).add(coupling, src.block(1));
      dst.block(1) = src.block(1);
      dst.block(1).add(coupling, src.block(0));
    }};
    const Product<Blocks> diagonal{[&](Blocks &dst, const Blocks &src) {
      preconditioner.vmult(dst.block(0), src.block(0));
      dst.block(1) = src.block(1);
    }};

    Blocks x(2, problem.rhs.size());
    Blocks b              = x;
    Blocks product        = x;
    b.block(0)            = problem.rhs;
    SolverControl control = problem.control();
    SolverFGMRES<Blocks>(control).solve(A, x, b, diagonal);
    A.vmult(product, x);
    product -= b;
    check("one block of two meets the tolerance",
          meets(product.l2_norm(), control.tolerance()));
    check_steps("it", control.last_step());
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(argc,
                   argv,
                   {{"one application", one_application},
                    {"real form", real_form},
                    {"complex form", complex_form},
                    {"matrix-free", matrix_free},
                    {"coupled system", coupled_system}});
}
