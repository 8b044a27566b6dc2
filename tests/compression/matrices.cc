// Compressed faces from a matrix alone, in every arithmetic. The solutions are
// made up first, so that no other solver is needed.

#include <deal.II/base/multithread_info.h>

#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_matrix.h>

#include <gosm/sparse_solver.h>

#include <support/verdicts.h>

using namespace tests;
using Complex = std::complex<double>;
using gosm::Precision;

namespace
{
  constexpr unsigned int side   = 24;
  constexpr unsigned int n_grid = side * side * side;

  /** A seven-point stencil, and for a saddle point some constraints between
   * neighbours. */
  template <typename Number>
  struct Grid
  {
    Grid(const Number       shift,
         const double       wind,
         const unsigned int n_constraints = 0)
    {
      std::vector<std::tuple<unsigned int, unsigned int, Number>> entries;
      for (unsigned int i = 0; i < n_grid; ++i)
        {
          entries.emplace_back(i, i, Number(6) + shift);
          for (const unsigned int stride : {1U, side, side * side})
            if (i / stride % side + 1 < side)
              {
                const double flow = wind * std::sin(0.3 * i / side + stride);
                entries.emplace_back(i, i + stride, -1 + flow);
                entries.emplace_back(i + stride, i, -1 - flow);
              }
        }
      for (unsigned int c = 0; c < n_constraints; ++c)
        for (const unsigned int i : {4 * c, 4 * c + 1})
          {
            entries.emplace_back(n_grid + c, i, i % 2 == 0 ? 1 : -2);
            entries.emplace_back(i, n_grid + c, i % 2 == 0 ? 1 : -2);
          }
      dealii::DynamicSparsityPattern dynamic(n_grid + n_constraints);
      for (const auto &[i, k, value] : entries)
        dynamic.add(i, k);
      pattern.copy_from(dynamic);
      matrix.reinit(pattern);
      for (const auto &[i, k, value] : entries)
        matrix.set(i, k, value);
      exact.reinit(matrix.m());
      for (unsigned int i = 0; i < exact.size(); ++i)
        exact[i] = std::sin(1. * i * i) + 0.3;
    }

    /** The solution for A or Aᵀ. */
    dealii::Vector<Number>
    solve(const gosm::SparseSolver &solver, const bool transposed) const
    {
      dealii::Vector<Number> x(exact.size());
      transposed ? matrix.Tvmult(x, exact) : matrix.vmult(x, exact);
      solver.solve(x, transposed);
      return x;
    }

    dealii::SparsityPattern      pattern;
    dealii::SparseMatrix<Number> matrix;
    dealii::Vector<Number>       exact;
  };

  gosm::Options
  compression(const Precision             precision = Precision::automatic,
              const std::optional<double> tolerance = {})
  {
    gosm::Options options;
    options.method                = gosm::IterativeMethod::compression;
    options.allow_direct_solve    = false;
    options.local.precision       = precision;
    options.compression.tolerance = tolerance;
    return options;
  }

  template <typename Number>
  void
  check_grid(const std::string  &name,
             const Grid<Number> &grid,
             const bool          is_symmetric)
  {
    for (const Precision precision :
         {Precision::single_precision, Precision::double_precision})
      {
        const bool         is_double = precision == Precision::double_precision;
        gosm::SparseSolver solver;
        solver.initialize(grid.matrix, compression(precision, 0.1));
        unsigned int steps          = 0;
        double       error          = 0;
        bool         is_compression = true;
        for (const bool transposed : {false, true})
          {
            error = std::max<double>(
              error,
              (grid.solve(solver, transposed) -= grid.exact).linfty_norm());
            steps = std::max(steps, solver.statistics().outer_steps);
            is_compression &=
              solver.statistics().attempts.size() == 1 &&
              solver.statistics().method == gosm::Method::compression &&
              solver.statistics().precision == precision &&
              solver.statistics().symmetric == is_symmetric;
          }
        const std::string full =
          name + (is_double ? " in double precision" : " in single precision");
        check(full + " is solved by compression",
              is_compression && error < 1e-10,
              text("error ", error));
        check_steps(full, steps);
      }

    gosm::SparseSolver solver;
    solver.initialize(grid.matrix,
                      compression(Precision::double_precision, 0.));
    grid.solve(solver, true);
    check_at_most(name + " has exact factors with a tolerance of zero",
                  solver.statistics().outer_steps,
                  3);
  }

  void
  real_matrices()
  {
    check_grid("a definite matrix", Grid<double>(0, 0), true);
    check_grid("an indefinite one", Grid<double>(-0.4, 0), true);
    check_grid("an unsymmetric one", Grid<double>(-0.1, 0.5), false);
    check_grid("a saddle point", Grid<double>(0, 0, n_grid / 4), true);
  }

  void
  complex_matrices()
  {
    check_grid("a symmetric matrix", Grid<Complex>({-1.5, -0.05}, 0), true);
    check_grid("an unsymmetric one", Grid<Complex>({-1.5, -0.05}, 0.5), false);
    check_grid("an unsymmetric saddle point",
               Grid<Complex>({-0.3, -0.05}, 0.5, n_grid / 4),
               false);
  }

  void
  threads()
  {
    const Grid<Complex>                  grid({-0.4, -0.05}, 0.2);
    std::vector<dealii::Vector<Complex>> solutions;
    for (const unsigned int n_threads : {1, 2})
      {
        dealii::MultithreadInfo::set_thread_limit(n_threads);
        gosm::SparseSolver solver;
        solver.initialize(grid.matrix, compression());
        solutions.push_back(grid.solve(solver, false));
      }
    check("their number changes no bit", solutions[0] == solutions[1]);
  }

  void
  tightening()
  {
    // Without any loss, and with many resonances near the shift.
    const Grid<double> grid(-0.9, 0);
    gosm::SparseSolver solver;
    solver.initialize(grid.matrix, compression(Precision::automatic, 0.9));
    const double error =
      (grid.solve(solver, false) -= grid.exact).linfty_norm();
    const std::vector<gosm::Attempt> &attempts = solver.statistics().attempts;
    check("a tolerance that is too loose is tightened",
          error < 1e-9 && attempts.size() == 2 &&
            attempts[1].method == gosm::Method::compression,
          text("error ", error, " after ", attempts.size(), " attempts"));
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(argc,
                   argv,
                   {{"real matrices", real_matrices},
                    {"complex matrices", complex_matrices},
                    {"threads", threads},
                    {"tightening", tightening}},
                   StartMpi::no);
}
