// The multifrontal factorisation keeps the promises of its interface: short and
// many vectors, a shared analysis, its estimates, and the same bits in threads.

#include <deal.II/base/multithread_info.h>

#include <direct/assembly_tree.h>
#include <direct/multifrontal_factors.h>
#include <direct/orderings.h>
#include <local/matrices.h>
#include <parallel/threads.h>
#include <support/verdicts.h>

using namespace tests;

namespace
{
  std::unique_ptr<SparseFactors>
  factors_of(const Triplets  &matrix,
             const Structure &structure,
             const VectorPath path = available_vector_paths().back())
  {
    auto factors = make_multifrontal_factors("the matrix", path);
    factors->analyze(matrix, structure);
    factors->factorize(matrix);
    return factors;
  }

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
  }

  /** Dense blocks on the nodes of a box, with no dominant diagonal. */
  Triplets
  block_matrix(const Box &box, const Index block, const bool symmetric)
  {
    Random   random(5);
    Triplets matrix;
    matrix.reset(box.size() * block, symmetric, Precision::single_precision);
    for_entries(
      box.matrix(Precision::single_precision),
      [&](const Index u, const Index v, Complex) {
        for (Index i = u * block; i < (u + 1) * block; ++i)
          for (Index k = std::max(i, v * block); k < (v + 1) * block; ++k)
            {
              matrix.add(
                i, k, random.complex() + (i == k && i % 16 != 0 ? 40. : 0.));
              if (!symmetric && i != k)
                matrix.add(k, i, random.complex());
            }
      });
    return matrix;
  }

  void
  threads_on_one_matrix()
  {
    dealii::MultithreadInfo::set_thread_limit(4);
    for (const bool symmetric : {true, false})
      {
        const Index    block = 45;
        const Box      box{{{12, 12, 1}}};
        const Triplets matrix = block_matrix(box, block, symmetric);
        Structure      structure;
        for (Index i = 0; i <= matrix.size; i += block)
          structure.block_starts.push_back(i);
        const AssemblyTree tree(
          matrix, order_by_degrees(matrix, structure.block_starts));
        check("the tree is split",
              tree.subtrees.size() > 4 && tree.top_fronts().size() > 1);

        const std::array<Vectors, 2> b = {{Random(1).vectors(matrix.size, 1),
                                           Random(2).vectors(matrix.size, 2)}};
        std::array<Vectors, 2>       serial;
        double                       error  = 0;
        double                       change = 0;
        for (const unsigned int count : {1, 3})
          {
            const ThreadLimit limit(count);
            const auto        factors = factors_of(matrix, structure);
            for (const Index i : {0, 1})
              {
                const Vectors x = solution(*factors, matrix.size, b[i]);
                if (count == 1)
                  {
                    serial[i] = x;
                    error     = worse(error, backward_error(matrix, x, b[i]));
                  }
                change = worse(change, relative_difference(x, serial[i]));
              }
            if (count == 1)
              check("pivots are replaced", factors->n_recoveries > 0);
          }
        check_at_most("backward error", error, 100);
        check_at_most("threads change no bit", change, 0);
      }
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(argc,
                   argv,
                   {{"shapes of vectors", shapes_of_vectors},
                    {"a shared analysis", shared_analysis},
                    {"threads on one matrix", threads_on_one_matrix}});
}
