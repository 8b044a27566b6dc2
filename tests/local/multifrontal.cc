// The multifrontal factorisation keeps the promises of its interface: short and
// many vectors, a shared analysis, and its estimate of the memory.

#include <deal.II/base/multithread_info.h>

#include <direct/multifrontal_factors.h>
#include <direct/orderings.h>
#include <local/matrices.h>
#include <parallel/threads.h>
#include <support/verdicts.h>

using namespace tests;
using namespace local_tests;

namespace
{
  void
  shapes_of_vectors()
  {
    double error        = 0;
    double short_change = 0;
    for (const VectorPath path : available_vector_paths())
      for (const Precision precision : both_precisions)
        for (const double skew : {0., 0.5})
          {
            const Box      box{{{7, 8, 6}}, 0.4, 0.6, skew};
            const Triplets matrix = box.matrix(precision);
            const auto     factors =
              factors_of(matrix,
                         {order_by_coordinates(matrix, box.points()), {}, 0},
                         path);
            for (const Index n_columns : {1, 2, 9, 73})
              {
                Vectors b = Random(n_columns).vectors(
                  n_columns == 2 ? box.size() : 20, n_columns);
                const Vectors x = solution(*factors, box.size(), b);
                error           = worse(error, backward_error(matrix, x, b));
                factors->solve(b.view(), b.view());
                short_change = worse(short_change, relative_difference(b, x));
              }
          }
    check_at_most("backward error", error, 100);
    check_at_most("a short solution in place is the same", short_change, 0);

    double corner_error = 0;
    for (const double skew : {0., 0.5})
      {
        const Triplets matrix =
          Box{{{9, 9, 1}}, 0.4, 0.6, skew}.matrix(Precision::double_precision);
        Vectors identity(9, 9);
        for (Index i = 0; i < 9; ++i)
          identity(i, i) = 1;
        const auto factors = make_multifrontal_factors("the matrix");
        factors->analyze(matrix, {{}, {}, 9});
        const Vectors corner = factors->factorize(matrix);
        const Vectors x      = solution(*factors, matrix.size, identity);
        corner_error         = worse(corner_error,
                             worse(backward_error(matrix, x, identity),
                                   relative_difference(corner, x) /
                                     unit_roundoff(matrix.precision)));
      }
    check_at_most("the corner of the inverse", corner_error, 100);

    Triplets   empty;
    Vectors    none(0, 2);
    const auto factors = factors_of(empty, {});
    factors->solve(none.view(), none.view());
    check_at_most("an empty matrix takes next to no memory",
                  double(factors->bytes()),
                  1000);
  }

  void
  shared_analysis()
  {
    dealii::MultithreadInfo::set_thread_limit(4);
    Box             box{{{33, 33, 1}}};
    const Triplets  pattern   = box.matrix(Precision::single_precision);
    const Structure structure = {
      order_by_coordinates(pattern, box.points()), {}, 0};
    auto       original = make_multifrontal_factors("the matrix");
    const auto estimate = original->analyze(pattern, structure);

    std::vector<Triplets>                       matrices;
    std::vector<std::unique_ptr<SparseFactors>> sharers;
    for (Index j = 0; j < 8; ++j)
      {
        box.kappa_squared = 0.1 * j;
        matrices.push_back(box.matrix(Precision::single_precision));
        sharers.push_back(original->share_analysis());
      }
    original.reset();

    const Vectors        b = Random(1).vectors(box.size(), 1);
    std::vector<Vectors> x(sharers.size());
    parallel_for(sharers.size(), [&](const Index j) {
      sharers[j]->factorize(matrices[j]);
      x[j] = solution(*sharers[j], box.size(), b);
    });

    double       change       = 0;
    unsigned int n_recoveries = 0;
    bool         is_estimated = true;
    for (Index j = 0; j < sharers.size(); ++j)
      {
        const auto alone = factors_of(matrices[j], structure);
        change           = worse(
          change, relative_difference(x[j], solution(*alone, box.size(), b)));
        n_recoveries += sharers[j]->n_recoveries;
        is_estimated &= sharers[j]->bytes() <= estimate.kept &&
                        4 * estimate.kept < 5 * sharers[j]->bytes();
      }
    check("some leave the plan", n_recoveries > 0);
    check_at_most("side by side they give what each gives alone", change, 0);
    check("the estimate bounds their size, within a quarter", is_estimated);

    sharers[0]->factorize(matrices[5]);
    check_at_most(
      "one can factorise again",
      backward_error(matrices[5], solution(*sharers[0], box.size(), b), b),
      100);
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(argc,
                   argv,
                   {{"shapes of vectors", shapes_of_vectors},
                    {"a shared analysis", shared_analysis}});
}
