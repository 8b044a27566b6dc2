// SparseSolver on seeded random matrices of many kinds, against UMFPACK, and
// on singular ones. MPI is never started.

#include <gosm/sparse_solver.h>

#include "random_matrices.h"

using namespace dealii;
using namespace tests;

namespace
{
  /** How far answers are from UMFPACK's, and from being solutions. */
  struct Errors
  {
    double difference = 0;
    double backward   = 0;
  };

  template <typename Number, typename Entry>
  void
  compare_by(const gosm::Options &options, Rows a, Errors &errors)
  {
    for (auto &row : a)
      for (auto &entry : row)
        entry.second = narrowed<Number>(entry.second);
    const SerialMatrix<Number> serial(a);
    const Values b = draw_values(a.size(), !std::is_floating_point_v<Entry>);
    gosm::SparseSolver  solver;
    SparseDirectUMFPACK peer;
    solver.initialize(serial.matrix, options);
    peer.initialize(serial.matrix);
    for (const bool transpose : {false, true})
      {
        Vector<Entry> x        = vector_of<Entry>(b);
        Vector<Entry> expected = x;
        solver.solve(x, transpose);
        peer.solve(expected, transpose);
        errors.backward = std::max(
          errors.backward,
          backward_error(transpose ? transposed(a) : a, values_of(x), b));
        x -= expected;
        errors.difference =
          std::max(errors.difference, x.l2_norm() / expected.l2_norm());
      }
  }

  /** Any option keeps a tiny matrix from going straight to UMFPACK. */
  template <typename Number, typename Entry>
  void
  compare(const Rows &a, Errors &errors)
  {
    gosm::Options options;
    compare_by<Number, Entry>(options, a, errors);
    options.n_subdomains = 1;
    if (a.size() <= 2000)
      compare_by<Number, Entry>(options, a, errors);
  }

  Case
  case_of(const std::string &name, const MatrixKind kind)
  {
    return {name, [kind] {
              Errors       errors;
              unsigned int seed = 0;
              for (const unsigned int n : {1, 2, 3, 7, 30, 200, 1500, 7000})
                for (unsigned int draw = 0; draw < (n < 100 ? 3 : 1); ++draw)
                  {
                    const Rows real    = draw_rows(kind, n, false, ++seed);
                    const Rows complex = draw_rows(kind, n, true, ++seed);
                    compare<double, double>(real, errors);
                    compare<Complex, Complex>(complex, errors);
                    if (n > 200)
                      continue;
                    compare<double, Complex>(real, errors);
                    compare<float, double>(real, errors);
                    compare<std::complex<float>, Complex>(complex, errors);
                  }
              check_at_most("backward errors", errors.backward, rounding);
              check_at_most(
                "differences from UMFPACK", errors.difference, 1e-9);
            }};
  }

  /** The edges of a grid, as rows of differences, times their transpose. */
  Rows
  neumann_laplacian(const unsigned int side)
  {
    Dice dice(side);
    Rows a(side * side);
    for (unsigned int i = 0; i < a.size(); ++i)
      for (const unsigned int k : {i % side + 1 < side ? i + 1 : i, i + side})
        if (k != i && k < a.size())
          {
            const double weight = dice.real(0.5, 2);
            a[i][i] += weight;
            a[k][k] += weight;
            a[i][k] = a[k][i] = -weight;
          }
    return a;
  }

  /** Flows along the edges of a grid, and pressures up to a constant. */
  Rows
  enclosed_flow(const unsigned int side)
  {
    const Rows grid = neumann_laplacian(side);
    Rows       a(grid.size());
    for (unsigned int i = 0; i < grid.size(); ++i)
      for (const auto &[k, value] : grid[i])
        if (const auto edge = static_cast<unsigned int>(a.size()); k > i)
          {
            a.push_back({{i, value}, {k, -value}, {edge, 1.}});
            a[i][edge] = value;
            a[k][edge] = -value;
          }
    return a;
  }

  void
  solve_singular(const std::string &name, const Rows &a)
  {
    const SerialMatrix<double> serial(a);
    Vector<double>             b(a.size());
    serial.matrix.vmult(b, vector_of<double>(draw_values(a.size(), false)));
    gosm::SparseSolver solver;
    Vector<double>     x = b;
    solver.solve(serial.matrix, x);
    check_at_most(name + " with a load in its range",
                  backward_error(a, values_of(x), values_of(b)),
                  1e-11);
    check_at_most(
      name + " has an answer of moderate size", x.linfty_norm(), 1e3);
    b[0] += 1;
    expect_error(name + " with another load",
                 gosm::Cause::singular_matrix,
                 {"singular"},
                 [&] { solver.solve(b); });
  }

  void
  singular_matrices()
  {
    for (const unsigned int side : {4, 20, 85})
      {
        solve_singular(text("Neumann's problem of side ", side),
                       neumann_laplacian(side));
        solve_singular(text("An enclosed flow of side ", side),
                       enclosed_flow(side));
      }

    const auto refuse = [](const std::string &name, const Rows &a) {
      expect_error(name, gosm::Cause::singular_matrix, {"singular"}, [&] {
        Vector<double> x = vector_of<double>(draw_values(a.size(), false));
        gosm::SparseSolver().solve(SerialMatrix<double>(a).matrix, x);
      });
    };
    refuse("A single zero", Rows(1));
    for (const unsigned int n : {5, 300, 7000})
      {
        const Rows regular =
          draw_rows(MatrixKind::unsymmetric_values, n, false);
        Rows a = regular;
        a[2].clear();
        refuse(text("A zero row of ", n), a);
        refuse(text("A zero column of ", n), transposed(a));
        a[2] = regular[4];
        refuse(text("Two equal rows of ", n), a);
      }
  }

  void
  extreme_sizes()
  {
    for (const double size : {1e-200, 1e200})
      for (const MatrixKind kind :
           {MatrixKind::symmetric, MatrixKind::unsymmetric_values})
        for (const double load : {1., size})
          {
            Rows   a = draw_rows(kind, 50, false);
            Values b = draw_values(50, false);
            for (unsigned int i = 0; i < a.size(); ++i)
              {
                b[i] *= load;
                for (auto &entry : a[i])
                  entry.second *= size;
              }
            Vector<double> x = vector_of<double>(b);
            gosm::SparseSolver().solve(SerialMatrix<double>(a).matrix, x);
            check_solves(
              text(kind == MatrixKind::symmetric ? "Symmetric" : "Other",
                   " entries of ",
                   size,
                   ", loads of ",
                   load),
              a,
              x,
              b);
          }
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(
    argc,
    argv,
    {case_of("symmetric", MatrixKind::symmetric),
     case_of("Hermitian", MatrixKind::hermitian),
     case_of("unsymmetric values", MatrixKind::unsymmetric_values),
     case_of("unsymmetric pattern", MatrixKind::unsymmetric_pattern),
     case_of("triangular", MatrixKind::triangular),
     case_of("permuted rows", MatrixKind::permuted),
     case_of("saddle points", MatrixKind::saddle_point),
     case_of("a dense row and column", MatrixKind::dense_rows),
     case_of("rows and columns in any units", MatrixKind::scaled),
     case_of("diagonal", MatrixKind::diagonal),
     {"singular matrices", singular_matrices},
     {"extreme sizes", extreme_sizes}},
    StartMpi::no);
}
