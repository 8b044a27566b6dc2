// The dense blocks of the balancing method agree with their definitions.

#include <balancing/swept_matrix.h>
#include <base/division.h>
#include <direct/schur_complement.h>
#include <local/matrices.h>
#include <support/verdicts.h>

using namespace tests;
using namespace local_tests;

namespace
{
  Vectors
  dense(const Triplets &matrix)
  {
    Vectors result(matrix.size, matrix.size);
    for_entries(matrix, [&](const Index i, const Index k, const Complex a) {
      result(i, k) += a;
      if (matrix.symmetric && i != k)
        result(k, i) += a;
    });
    return result;
  }

  /** The inverse of a Schur complement is a block of the whole inverse. */
  template <typename Real>
  double
  error_of_complement(const Triplets &matrix, const Index n_kept)
  {
    Vectors whole = dense(matrix);
    Vectors part(schur_complement<Real>(matrix, n_kept, "the matrix").view());
    if (!invert(whole) || !invert(part))
      return 1;
    const Index first = matrix.size - n_kept;
    return relative_difference(
      part, Vectors(whole.view().block(first, n_kept, first, n_kept)));
  }

  void
  complements()
  {
    double in_double = 0;
    double in_single = 0;
    for (const double skew : {0., 0.5})
      for (const Index n_kept : {1, 30, 77, 210})
        {
          const Box box{{{5, 6, 7}}, 0.4, 0.6, skew};
          in_double = worse(in_double,
                            error_of_complement<double>(
                              box.matrix(Precision::double_precision), n_kept));
          in_single = worse(in_single,
                            error_of_complement<float>(
                              box.matrix(Precision::single_precision), n_kept));
        }
    check_at_most("double precision", in_double, 1e-11);
    check_at_most("single precision", in_single, 1e-3);

    // The first pivot is too small to be taken before the kept unknowns.
    for (const bool symmetric : {true, false})
      {
        Triplets matrix;
        matrix.reset(4, symmetric, Precision::double_precision);
        for (const auto &[i, k, value] : {std::tuple(0, 0, 1e-3),
                                          {1, 1, 3e6},
                                          {2, 2, 2.},
                                          {3, 3, 1.},
                                          {0, 2, 1.},
                                          {1, 3, 1e3}})
          {
            matrix.add(i, k, value);
            if (!symmetric && i != k)
              matrix.add(k, i, 0.7 * value);
          }
        check_at_most(symmetric ? "a delayed pivot, symmetric" :
                                  "a delayed pivot",
                      error_of_complement<double>(matrix, 2),
                      1e-11);
      }
  }

  /** If W [u; v] = [f; g], then M [f; v] = [-u; g]. */
  double
  error_of_product(const SweptMatrix<Complex> &swept,
                   const Vectors              &whole,
                   const Index                 n,
                   const Op                    op)
  {
    const Index   p  = whole.rows() - n;
    const Vectors x  = Random(n).vectors(n + p, 3);
    Vectors expected = product<Complex>(op, whole.view(), Op::plain, x.view());
    const auto f     = expected.view().row_range(0, n);
    Vectors    y(n + p, 3);
    // In pieces that straddle the panels.
    swept.add_product(y.view(), op, f.row_range(0, n / 3), 0);
    swept.add_product(y.view(), op, f.row_range(n / 3, n - n / 3), n / 3);
    swept.add_product(y.view(), op, x.view().row_range(n, p), n);
    transform(f, x.view(), std::negate<>());
    return relative_difference(y, expected);
  }

  /** Returns the share of the matrix's bytes that are kept. */
  double
  check_sweep(const std::string &name,
              const Vectors     &whole,
              const Index        n,
              const bool         symmetric)
  {
    SweptMatrix<Complex> swept;
    check(name + " is regular", swept.sweep(whole, n, symmetric));
    check_at_most(name + ", products",
                  worse(error_of_product(swept, whole, n, Op::plain),
                        error_of_product(swept, whole, n, Op::transposed)),
                  1e-9);

    Vectors    inverse(whole.view().block(0, n, 0, n));
    const bool is_regular = invert(inverse);
    transform(inverse.view(), inverse.view(), std::negate<>());
    check(name + ", a diagonal block",
          is_regular &&
            relative_difference(swept.diagonal_block(n / 4, n / 2),
                                Vectors(inverse.view().block(
                                  n / 4, n / 2, n / 4, n / 2))) < 1e-9);
    return static_cast<double>(swept.bytes()) /
           static_cast<double>(whole.bytes());
  }

  void
  sweeps()
  {
    Vectors whole = Random(1).vectors(230, 230);
    check_sweep("unsymmetric", whole, 170, false);
    symmetrize(whole.view());
    check_sweep("one panel", whole, 20, true);
    check_sweep("no trailing block", whole, 230, true);
    check_at_most("a symmetric matrix keeps little more than half",
                  check_sweep("symmetric", whole, 170, true),
                  0.62);

    for (const double factor : {1e-15, 0.})
      {
        const auto corner = whole.view().block(0, 60, 0, 60);
        transform(corner, corner, [&](const Complex a) { return factor * a; });
        check_sweep(text("a first panel of size ", factor), whole, 170, true);
      }
    check("a singular block is noticed",
          !SweptMatrix<Complex>().sweep(whole, 55, true));
  }

  /** Half of its eigenvalues are of the size 1e-12, as those of gradients. */
  void
  soft_matrices()
  {
    constexpr Index n         = 170;
    const Vectors   curl      = Random(3).vectors(115, 230);
    const Vectors   mass      = Random(4).vectors(230, 230);
    const auto      square_of = [](Vectors a) {
      transform(
        a.view(), a.view(), [](const Complex x) { return Complex(x.real()); });
      return product<Complex>(Op::transposed, a.view(), Op::plain, a.view());
    };
    Vectors whole = square_of(curl);
    add_scaled(whole, Complex(0, 1e-12), square_of(mass));

    // What is left of it is as small as the mass, and must be linear in it.
    Vectors heavier = whole;
    add_scaled(heavier, Complex(0, 999e-12), square_of(mass));
    std::array<SweptMatrix<Complex>, 2> swept;
    const bool                          is_regular =
      swept[0].sweep(whole, n, true) && swept[1].sweep(heavier, n, true);
    check("they are regular", is_regular);
    Vectors expected(60, 60);
    add_scaled(expected, 1e-3, swept[1].diagonal_block(n, 60));
    check_at_most("rounding does not drown the Schur complement",
                  relative_difference(swept[0].diagonal_block(n, 60), expected),
                  0.01);
  }

  void
  roots()
  {
    // Without a diagonal, the first pivots have two rows.
    Vectors a = Random(5).vectors(90, 90);
    symmetrize(a.view());
    for (Index i = 0; i < a.rows(); ++i)
      a(i, i) = 0;
    const Vectors root = symmetric_root(a);
    check_at_most(
      "its square is the matrix",
      relative_difference(
        product<Complex>(Op::plain, root.view(), Op::transposed, root.view()),
        a),
      1e-12);
  }

  void
  eigenspaces()
  {
    // A triangular matrix shows its eigenvalues.
    Vectors a = Random(2).vectors(12, 12);
    for (Index k = 0; k < 12; ++k)
      {
        std::fill(a.column(k) + k, a.column(k + 1), 0.);
        a(k, k) = std::polar(k % 3 == 2 ? 3. + k : 0.05 * k, 1. * k);
      }
    const Vectors basis = dominant_eigenspace(a, 1);
    const Vectors image =
      product<Complex>(Op::plain, a.view(), Op::plain, basis.view());
    const Vectors within =
      product<Complex>(Op::adjoint, basis.view(), Op::plain, image.view());
    Complex missing = a(2, 2) + a(5, 5) + a(8, 8) + a(11, 11);
    for (Index k = 0; k < within.cols(); ++k)
      missing -= within(k, k);
    check("it has the four large eigenvalues",
          basis.cols() == 4 && std::abs(missing) < 1e-10);
    check_at_most(
      "it is invariant",
      relative_difference(
        product<Complex>(Op::plain, basis.view(), Op::plain, within.view()),
        image),
      1e-12);
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(argc,
                   argv,
                   {{"Schur complements", complements},
                    {"sweeps", sweeps},
                    {"soft matrices", soft_matrices},
                    {"roots", roots},
                    {"dominant eigenspaces", eigenspaces}});
}
