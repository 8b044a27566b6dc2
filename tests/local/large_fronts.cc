// Threads share the subtrees and the large fronts of one matrix, and change no
// bit of the solution.

#include <deal.II/base/multithread_info.h>

#include <direct/assembly_tree.h>
#include <direct/multifrontal_factors.h>
#include <direct/orderings.h>
#include <local/matrices.h>
#include <parallel/threads.h>
#include <support/verdicts.h>

using namespace tests;
using namespace local_tests;

namespace
{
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
        AssemblyMaps       maps;
        const AssemblyTree tree(
          matrix, order_by_degrees(matrix, structure.block_starts), maps);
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
  return run_cases(
    argc, argv, {{"threads on one matrix", threads_on_one_matrix}});
}
