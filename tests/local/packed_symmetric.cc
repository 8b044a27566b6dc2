// The packed symmetric product is BLAS's, on each path and around the tiles.

#include <base/blas.h>
#include <direct/packed_symmetric.h>
#include <local/matrices.h>
#include <support/verdicts.h>

using namespace tests;
using namespace local_tests;
using namespace gosm::internal;

namespace
{
  void
  products()
  {
    double error = 0;
    for (const Index n : {1, 3, 4, 5, 7, 8, 9, 16, 17, 165})
      {
        Random  random(n);
        Vectors matrix = random.vectors(n, n);
        transform(matrix.view(), matrix.view(), [](const Complex a) {
          return a.real();
        });
        symmetrize(matrix.view());
        const Vectors x = random.vectors(n, 3);
        const Vectors exact =
          product<Complex>(Op::plain, matrix.view(), Op::plain, x.view());
        for (const VectorPath path : available_vector_paths())
          {
            Vectors y = x;
            PackedSymmetric(matrix.view(), path).vmult(y.view(), y.view());
            error = worse(error, relative_difference(y, exact));
          }
      }
    check_at_most("the product in place", error, 1e-14);
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(argc, argv, {{"products", products}});
}
