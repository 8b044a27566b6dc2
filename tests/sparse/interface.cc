// SparseSolver does all that deal.II's SparseDirectUMFPACK does, with every
// serial type. MPI is never started.

#include <deal.II/base/thread_management.h>

#include <deal.II/lac/linear_operator.h>
#include <deal.II/lac/solver_gmres.h>

#include <gosm/sparse_solver.h>

#include "random_matrices.h"

using namespace dealii;
using namespace tests;

namespace
{
  using gosm::Cause;

  struct Example
  {
    explicit Example(const unsigned int n = 60, const unsigned int seed = 1)
      : a(draw_rows(MatrixKind::unsymmetric_pattern, n, false, seed))
      , b(draw_values(n, false))
      , serial(a)
      , rhs(vector_of<double>(b))
    {
      solver.initialize(serial.pattern);
      solver.initialize(serial.matrix, gosm::SparseSolver::AdditionalData());
    }

    Rows                 a;
    Values               b;
    SerialMatrix<double> serial;
    Vector<double>       rhs;
    gosm::SparseSolver   solver;
  };

  void
  functions()
  {
    Example        e;
    Vector<double> x;
    check("m() and n()", e.solver.m() == 60 && e.solver.n() == 60);
    e.serial.matrix = 0;
    e.solver.vmult(x, e.rhs);
    check_solves(
      "vmult into an empty vector, after the matrix is gone", e.a, x, e.b);
    x = std::numeric_limits<double>::max();
    x *= 10;
    e.solver.Tvmult(x, e.rhs);
    check_solves("Tvmult into a vector of Inf", transposed(e.a), x, e.b);
    x = e.rhs;
    e.solver.vmult(x, x);
    check_solves("vmult in place", e.a, x, e.b);
    e.solver.vmult(x, Vector<double>(60));
    check("A zero load", x.all_zero());

    Vector<float> single = vector_of<float>(e.b);
    e.solver.solve(single);
    check_at_most(
      "Vectors of floats", backward_error(e.a, values_of(single), e.b), 1e-6);

    const gosm::SparseSolver moved = std::move(e.solver);
    moved.vmult(x, e.rhs);
    check_solves("A solver that was moved", e.a, x, e.b);

    SparseMatrixEZ<double> ez(60, 60, 10);
    for (unsigned int i = 0; i < e.a.size(); ++i)
      for (const auto &[k, value] : e.a[i])
        ez.set(i, k, value.real());
    x = e.rhs;
    gosm::SparseSolver().solve(ez, x, true);
    check_solves("SparseMatrixEZ", transposed(e.a), x, e.b);

    gosm::SparseSolver empty;
    Vector<double>     none;
    empty.solve(SparseMatrix<double>(), none);
    check("A matrix without rows", empty.m() == 0 && none.size() == 0);
  }

  void
  blocks()
  {
    using Sizes    = std::vector<types::global_dof_index>;
    const Rows   a = draw_rows(MatrixKind::saddle_point, 60, true);
    const Values b = draw_values(60, true);
    for (const Sizes &sizes :
         {Sizes{40, 20}, Sizes{1, 39, 20}, Sizes{40, 0, 20}})
      {
        BlockDynamicSparsityPattern entries(sizes, sizes);
        for (unsigned int i = 0; i < a.size(); ++i)
          for (const auto &entry : a[i])
            entries.add(i, entry.first);
        BlockSparsityPattern pattern;
        pattern.copy_from(entries);
        BlockSparseMatrix<Complex> matrix(pattern);
        for (unsigned int i = 0; i < a.size(); ++i)
          for (const auto &[k, value] : a[i])
            matrix.set(i, k, value);
        BlockVector<Complex> rhs(sizes);
        BlockVector<Complex> x;
        rhs = vector_of<Complex>(b);
        gosm::SparseSolver solver;
        solver.factorize(matrix);
        solver.vmult(x, rhs);
        check_solves(text("A second block of ", sizes[1]), a, x, b);
      }
  }

  void
  as_an_operator()
  {
    const Example  e;
    const auto     inverse = linear_operator(e.serial.matrix, e.solver);
    Vector<double> x(60);
    inverse.vmult(x, e.rhs);
    check_solves("linear_operator", e.a, x, e.b);
    transpose_operator(linear_operator(e.solver)).vmult(x, e.rhs);
    check_solves("Its transpose", transposed(e.a), x, e.b);

    SolverControl control(2, 1e-11);
    x = 0;
    SolverGMRES<Vector<double>>(control).solve(
      e.serial.matrix, x, e.rhs, e.solver);
    check("GMRES needs one step with it", control.last_step() == 1);
  }

  void
  new_matrices()
  {
    gosm::SparseSolver solver;
    double             worst = 0;
    Dice               dice(1);
    for (unsigned int draw = 0; draw < 60; ++draw)
      {
        // Symmetric and Hermitian matrices of one seed have the same pattern.
        const Rows      a         = draw_rows(dice.pick({MatrixKind::symmetric,
                                                         MatrixKind::hermitian,
                                                         MatrixKind::permuted,
                                                         MatrixKind::diagonal}),
                                 draw % 20 < 18 ? dice.pick({20, 21}) : 7000,
                                 dice.one_in(2));
        const Values    b         = draw_values(a.size(), true);
        const bool      transpose = dice.one_in(2);
        Vector<Complex> x         = vector_of<Complex>(b);
        solver.solve(SerialMatrix<Complex>(a).matrix, x, transpose);
        worst = std::max(
          worst,
          backward_error(transpose ? transposed(a) : a, values_of(x), b));
      }
    check_at_most("One solver for many matrices", worst, rounding);
  }

  void
  threads()
  {
    // Large enough that a solve has tasks of its own.
    const Example            shared(9000);
    std::vector<double>      errors(12);
    Threads::TaskGroup<void> tasks;
    for (unsigned int t = 0; t < errors.size(); ++t)
      tasks += Threads::new_task([&, t] {
        const Example  own(50, t);
        const Example &e = t % 4 == 0 ? own : shared;
        Vector<double> x = e.rhs;
        e.solver.solve(x, t % 2 == 1);
        errors[t] =
          backward_error(t % 2 == 1 ? transposed(e.a) : e.a, values_of(x), e.b);
      });
    tasks.join_all();
    check_at_most("Tasks with a shared solver and with their own",
                  *std::max_element(errors.begin(), errors.end()),
                  rounding);
  }

  void
  bad_input()
  {
    Example        e;
    Vector<double> x = e.rhs;
    expect_error("A solve before initialize()",
                 Cause::not_initialized,
                 {"initialize"},
                 [&] { gosm::SparseSolver().solve(x); });
    expect_error("A short vector",
                 Cause::invalid_input,
                 {"size 59", "60"},
                 [&] { e.solver.vmult(x, Vector<double>(59)); });
    x    = e.rhs;
    x[7] = std::numeric_limits<double>::quiet_NaN();
    expect_error("A NaN in the load", Cause::invalid_input, {"NaN", "7"}, [&] {
      e.solver.solve(x);
    });
    e.solver.vmult(x, e.rhs);
    check_solves("The next solve", e.a, x, e.b);

    expect_error("A real vector for a complex matrix",
                 Cause::invalid_input,
                 {"real", "complex"},
                 [&] {
                   gosm::SparseSolver().solve(SerialMatrix<Complex>(e.a).matrix,
                                              x);
                 });
    SparsityPattern oblong(3, 4, 1);
    oblong.compress();
    expect_error("An oblong matrix", Cause::invalid_input, {"3 by 4"}, [&] {
      e.solver.initialize(SparseMatrix<double>(oblong));
    });
    e.serial.matrix.diag_element(5) = HUGE_VAL;
    expect_error("An Inf in the matrix",
                 Cause::invalid_input,
                 {"Inf", "row 5"},
                 [&] { e.solver.initialize(e.serial.matrix); });
    expect_error("A solve after that", Cause::not_initialized, {"failed"}, [&] {
      e.solver.solve(x);
    });
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(argc,
                   argv,
                   {{"functions", functions},
                    {"blocks", blocks},
                    {"as an operator", as_an_operator},
                    {"new matrices", new_matrices},
                    {"threads", threads},
                    {"bad input", bad_input}},
                   StartMpi::no);
}
