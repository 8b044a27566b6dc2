// The multifrontal factorisation is backward stable on matrices that break a
// fixed order of pivots, on every vector path that this machine has.

#include <direct/multifrontal_factors.h>
#include <direct/orderings.h>
#include <direct/umfpack_factors.h>
#include <local/matrices.h>
#include <support/verdicts.h>

using namespace tests;
using namespace local_tests;

namespace
{
  /** The worst of many solves. */
  struct Record
  {
    /** Returns the first path's solution for @p b. */
    Vectors
    add(const Triplets           &matrix,
        const std::vector<Index> &order,
        const Vectors            &b)
    {
      Vectors first;
      Vectors one_load(b.rows(), 1);
      copy(one_load.view(), b.view());
      for (const VectorPath path : available_vector_paths())
        {
          const auto factors = make_multifrontal_factors("the matrix", path);
          factors->analyze(matrix, {order, {}, 0});
          factors->factorize(matrix);
          n_recoveries += factors->n_recoveries;
          const Vectors x = solution(*factors, matrix.size, b);
          error           = worse(error, backward_error(matrix, x, b));
          error           = worse(
            error,
            backward_error(
              matrix, solution(*factors, matrix.size, one_load), one_load));
          if (path == VectorPath::portable)
            first = x;
        }
      return first;
    }

    double       error        = 0;
    unsigned int n_recoveries = 0;
  };

  /** An eigenvalue of linear elements on a line of unit cells. */
  double
  line_eigenvalue(const Index mode, const Index n_cells)
  {
    const double cosine = std::cos(gosm::internal::pi * mode / n_cells);
    return 6 * (1 - cosine) / (2 + cosine);
  }

  void
  resonances_of_fronts()
  {
    // The dissection leaves squares of 2, 4 and 8 cells with fixed walls.
    Record                   record;
    Box                      box{{{33, 33, 1}}};
    const std::vector<Index> order = order_by_coordinates(
      box.matrix(Precision::double_precision), box.points());
    unsigned int n_unnoticed = 0;
    for (const Index n_cells : {2, 4, 8})
      for (const double detuning : {0., 1e-6, 1e-3})
        for (const Precision precision : both_precisions)
          {
            box.kappa_squared =
              2 * line_eigenvalue(1, n_cells) * (1 + detuning);
            record.n_recoveries = 0;
            record.add(
              box.matrix(precision), order, Random(1).vectors(box.size(), 2));
            n_unnoticed += record.n_recoveries == 0;
          }
    check_at_most("each is noticed", n_unnoticed, 0);
    check_at_most("backward error", record.error, 100);
  }

  void
  resonances_of_subdomains()
  {
    Record record;
    for (Box box : {Box{{{21, 21, 1}}}, Box{{{7, 7, 7}}}})
      for (const Precision precision : both_precisions)
        for (const double detuning : {1e3, 1e5})
          {
            box.absorption    = 0;
            box.kappa_squared = line_eigenvalue(3, box.n_nodes[0] - 1) +
                                detuning * unit_roundoff(precision);
            const Triplets matrix = box.matrix(precision);
            record.add(matrix,
                       order_by_coordinates(matrix, box.points()),
                       Random(2).vectors(box.size(), 2));
          }
    check_at_most("backward error", record.error, 100);
  }

  void
  saddle_points()
  {
    // Each multiplier ties two nodes. They come first, with nothing to divide
    // by.
    Record record;
    for (const double skew : {0., 0.5})
      for (const Precision precision : both_precisions)
        {
          const Box          box{{{20, 20, 1}}, 0.4, 0.6, skew};
          Triplets           matrix = box.matrix(precision);
          std::vector<Index> order = order_by_coordinates(matrix, box.points());
          for (Index i = 0; i < box.size(); i += 2)
            {
              const Index multiplier = matrix.size++;
              order.insert(order.begin(), multiplier);
              for (const Index k : {i, i + 1})
                {
                  matrix.add(k, multiplier, k == i ? 1 : -1);
                  if (!matrix.symmetric)
                    matrix.add(multiplier, k, k == i ? 1 : -1);
                }
            }
          record.add(matrix, order, Random(3).vectors(matrix.size, 3));
          record.add(matrix, {}, Random(3).vectors(matrix.size, 3));
        }
    check("pivots are replaced", record.n_recoveries > 0);
    check_at_most("backward error", record.error, 100);

    // All pivots wait for the last front, which the estimate cannot know.
    Triplets star;
    star.reset(401, true, Precision::double_precision);
    for (Index i = 0; i < 400; ++i)
      {
        star.add(i, i, 1e-6);
        star.add(i, 400, 1.);
      }
    expect_error("delays beyond the memory limit",
                 gosm::Cause::out_of_memory,
                 {"delayed pivots", "the star"},
                 [&] {
                   const auto factors = make_multifrontal_factors("the star");
                   factors->budget.emplace(1, 1.);
                   factors->analyze(star, {});
                   factors->factorize(star);
                 });
  }

  /** Each entry of the box's matrix is replaced by change(row, column, entry).
   */
  template <typename Change>
  Triplets
  changed(const Box &box, const Precision precision, const Change &change)
  {
    Triplets matrix;
    matrix.reset(box.size(), box.skew == 0, precision);
    for_entries(box.matrix(Precision::double_precision),
                [&](const Index i, const Index k, const Complex value) {
                  matrix.add(i, k, change(i, k, value));
                });
    return matrix;
  }

  void
  bad_scales()
  {
    Record penalties;
    Record rows;
    Record units;
    for (const Precision precision : both_precisions)
      for (const double skew : {0., 0.5})
        {
          const Box box{{{15, 15, 1}}, 0.4, 0.6, skew};
          Random    random(4);
          Vectors   b = random.vectors(box.size(), 2);
          for (const double unit : {1e-30, 1e30})
            {
              Vectors load = b;
              transform(load.view(), b.view(), [&](const Complex value) {
                return value / unit / unit;
              });
              units.add(changed(box,
                                precision,
                                [&](Index, Index, const Complex a) {
                                  return a * unit;
                                }),
                        {},
                        load);
            }

          const auto scale_of = [](const Index i) {
            return std::pow(10., int(i * 7 % 25) - 12);
          };
          Vectors load = b;
          for (Index i = 0; i < box.size(); ++i)
            for (Index c = 0; c < 2; ++c)
              {
                load(i, c) *= scale_of(i);
                b(i, c) *= i < 15 ? 1e30 : 1;
              }
          if (skew != 0)
            rows.add(changed(box,
                             precision,
                             [&](const Index i, Index, const Complex a) {
                               return a * scale_of(i);
                             }),
                     {},
                     load);
          penalties.add(
            changed(box,
                    precision,
                    [](const Index i, const Index k, const Complex a) {
                      return i == k && i < 15 ? 1e30 : a;
                    }),
            {},
            b);
        }
    check_at_most("huge and tiny units", units.error, 100);
    check_at_most("rows of 24 orders of magnitude", rows.error, 100);
    check_at_most("penalties of 1e30", penalties.error, 100);
  }

  /** Regular, since large entries match the rows with the columns. */
  Triplets
  random_matrix(Random     &random,
                const Index n,
                const bool  symmetric,
                const bool  has_diagonal)
  {
    Triplets matrix;
    matrix.reset(n, symmetric, Precision::double_precision);
    // Both precisions hold these values exactly.
    const auto add = [&](const Index i, const Index k, const Complex value) {
      matrix.add(symmetric ? std::min(i, k) : i,
                 symmetric ? std::max(i, k) : k,
                 Complex(std::round(256 * value.real()),
                         std::round(256 * value.imag())));
    };
    const std::vector<Index> partner = random.permutation(n);
    for (Index i = 0; i < n; ++i)
      {
        const Complex large = 4. + random.complex();
        if (has_diagonal)
          add(i, i, large);
        else if (!symmetric)
          add(i, partner[i], large);
        else if (i % 2 == 0)
          add(partner[i], partner[std::min(i + 1, n - 1)], large);
        for (Index count = random.below(5); count > 0; --count)
          {
            const Index k = random.below(n);
            add(i, k, random.complex());
          }
      }
    return matrix;
  }

  void
  random_patterns()
  {
    Record                record;
    std::array<double, 2> difference = {};
    for (unsigned int seed = 0; seed < 64; ++seed)
      {
        Random         random(seed);
        const Index    n = seed < 8  ? 1 + seed / 2 :
                           seed < 60 ? 5 + random.below(120) :
                                       400;
        const Triplets matrix =
          random_matrix(random, n, seed % 2 == 0, seed % 4 < 2);
        const Vectors b = random.vectors(n, 1 + random.below(14));
        const auto    order =
          seed % 3 == 0 ? random.permutation(n) : std::vector<Index>();

        const auto umfpack = make_umfpack_factors("the reference");
        umfpack->analyze(matrix, {});
        umfpack->factorize(matrix);
        const Vectors reference = solution(*umfpack, n, b);
        for (const Index p : {0, 1})
          {
            Triplets rounded;
            rounded.reset(n, matrix.symmetric, both_precisions[p]);
            for_entries(matrix,
                        [&](const Index i, const Index k, const Complex a) {
                          rounded.add(i, k, a);
                        });
            difference[p] = worse(
              difference[p],
              relative_difference(record.add(rounded, order, b), reference));
          }
      }
    check("pivots are replaced", record.n_recoveries > 0);
    check_at_most("backward error", record.error, 1e4);
    check_at_most("single precision agrees with UMFPACK", difference[0], 1e-3);
    check_at_most("double precision agrees with UMFPACK", difference[1], 1e-9);
  }

  void
  expect_refusal(const std::string &name,
                 const Triplets    &matrix,
                 const std::string &word)
  {
    expect_error(
      name, gosm::Cause::singular_matrix, {"the faulty matrix", word}, [&] {
        const auto factors = make_multifrontal_factors("the faulty matrix");
        factors->analyze(matrix, {});
        factors->factorize(matrix);
      });
  }

  void
  singular_matrices()
  {
    const Box box{{{9, 9, 1}}};
    for (const Precision precision : both_precisions)
      {
        expect_refusal(
          "a row of zeros",
          changed(box,
                  precision,
                  [](const Index i, const Index k, const Complex a) {
                    return i == 40 || k == 40 ? 0 : a;
                  }),
          "singular");
        expect_refusal(
          "a NaN",
          changed(box,
                  precision,
                  [](const Index i, const Index k, const Complex a) {
                    return i == 40 && k == 41 ? std::nan("") : a;
                  }),
          "not finite");

        Triplets matrix = box.matrix(precision);
        for (const Index k : {0, 1})
          matrix.add(40, matrix.size + k, 1.);
        matrix.size += 2;
        expect_refusal("a constraint that is stated twice", matrix, "singular");
      }
    expect_refusal("Neumann's problem",
                   Box{{{3, 3, 1}}, 0, 0}.matrix(Precision::double_precision),
                   "singular");
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(argc,
                   argv,
                   {{"resonances of fronts", resonances_of_fronts},
                    {"resonances of subdomains", resonances_of_subdomains},
                    {"saddle points", saddle_points},
                    {"bad scales", bad_scales},
                    {"random patterns", random_patterns},
                    {"singular matrices", singular_matrices}});
}
