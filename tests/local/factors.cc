// Every direct solver inverts a matrix, returns a block of the inverse, and
// names a singular matrix.

#include <direct/orderings.h>
#include <direct/sparse_factors.h>
#include <support/verdicts.h>

using namespace gosm::internal;
using namespace tests;

namespace
{
  constexpr Index side = 9;
  constexpr Index n    = side * side;

  /** An indefinite five-point matrix; @p skew makes it unsymmetric. */
  Complex
  entry(const Index i, const Index k, const double skew)
  {
    const Index low  = std::min(i, k);
    const Index high = std::max(i, k);
    if (i == k)
      return {3.3, i < side ? -0.7 : 0.};
    const bool are_neighbors =
      high == low + side || (high == low + 1 && high % side != 0);
    return are_neighbors ? Complex(-1, i < k ? skew : 0.) : 0.;
  }

  Triplets
  grid_matrix(const double skew, const gosm::Precision precision)
  {
    Triplets matrix;
    matrix.reset(n, skew == 0, precision);
    for (Index i = 0; i < n; ++i)
      for (Index k = matrix.symmetric ? i : 0; k < n; ++k)
        for (unsigned int half = 0; half < 2 && entry(i, k, skew) != 0.; ++half)
          matrix.add(i, k, entry(i, k, skew) / 2.);
    return matrix;
  }

  void
  check_factors(const std::string              &name,
                const gosm::LocalSolverOptions &options,
                const double                    skew)
  {
    const double tolerance =
      options.precision == gosm::Precision::single_precision ? 1e-4 : 1e-12;
    const Triplets matrix  = grid_matrix(skew, options.precision);
    const auto     factors = make_sparse_factors(options, "the grid matrix");
    const auto     estimate =
      factors->analyze(matrix, {order_by_metis(matrix), {}, side});
    const Vectors corner = factors->factorize(matrix);

    // Right-hand sides without their trailing zeros.
    Vectors unit_vectors(side, side);
    for (Index i = 0; i < side; ++i)
      unit_vectors(i, i) = 1;
    Vectors x(n, side);
    factors->solve(x.view(), std::as_const(unit_vectors).view());

    double residual   = 0;
    double difference = 0;
    for (Index c = 0; c < side; ++c)
      for (Index i = 0; i < n; ++i)
        {
          Complex product;
          for (Index k = 0; k < n; ++k)
            product += entry(i, k, skew) * x(k, c);
          residual += std::norm(product - (i == c ? 1. : 0.));
          difference += i < side ? std::norm(corner(i, c) - x(i, c)) : 0;
        }
    check_at_most(name + " solves", std::sqrt(residual), tolerance);
    check_at_most(name + " gives the corner of the inverse",
                  std::sqrt(difference),
                  tolerance);
    check(name + " estimates its size within a factor of 3",
          estimate.kept < 3 * factors->bytes() &&
            factors->bytes() < 3 * estimate.kept,
          text(estimate.kept, " for ", factors->bytes()));
  }

  void
  check_solver(const gosm::DirectSolver solver, const gosm::Precision precision)
  {
    gosm::LocalSolverOptions options;
    options.solver    = solver;
    options.precision = precision;
    check_factors("symmetric", options, 0);
    check_factors("unsymmetric", options, 0.2);

    Triplets ones;
    ones.reset(2, true, precision);
    ones.add(0, 0, 1);
    ones.add(0, 1, 1);
    ones.add(1, 1, 1);
    expect_error("a singular matrix",
                 gosm::Cause::singular_matrix,
                 {"the matrix of ones", "singular"},
                 [&] {
                   const auto factors =
                     make_sparse_factors(options, "the matrix of ones");
                   factors->analyze(ones, {order_by_metis(ones), {}, 0});
                   factors->factorize(ones);
                 });
  }

  /** Without MUMPS, its cases repeat UMFPACK's. */
  template <gosm::Precision precision>
  void
  preferred_solver()
  {
    if (gosm::has_mumps())
      check_solver(gosm::DirectSolver::mumps, precision);
    else
      check_solver(gosm::DirectSolver::umfpack,
                   gosm::Precision::double_precision);
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(argc,
                   argv,
                   {{"UMFPACK",
                     [] {
                       check_solver(gosm::DirectSolver::umfpack,
                                    gosm::Precision::double_precision);
                     }},
                    {"the preferred solver",
                     preferred_solver<gosm::Precision::double_precision>},
                    {"the same in its lowest precision",
                     preferred_solver<gosm::Precision::single_precision>}});
}
