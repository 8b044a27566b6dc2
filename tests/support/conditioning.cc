#include <deal.II/base/mpi.h>

#include <deal.II/lac/sparse_direct.h>

#include <support/conditioning.h>
#include <support/verdicts.h>

namespace tests
{
  using namespace dealii;

  Conditioning
  conditioning_of(const LinearSystem<Complex> &system)
  {
    Conditioning result;
    if (this_rank() == 0)
      {
        SparseDirectUMFPACK umfpack;
        umfpack.factorize(system.matrix);
        Vector<Complex> x = system.rhs;
        umfpack.solve(x);
        const double size     = system.rhs.l2_norm();
        result.least_residual = system.residual(x, system.rhs) / size;

        // The power method. Conjugating turns A⁻¹ into its adjoint in turn.
        Vector<Complex> v = system.another_rhs(1);
        for (unsigned int step = 0; step < 6; ++step)
          {
            const double norm = v.l2_norm();
            for (Complex &entry : v)
              entry = std::conj(entry) / norm;
            umfpack.solve(v);
          }
        result.amplification = v.l2_norm() * size / x.l2_norm();
      }
    return {Utilities::MPI::sum(result.least_residual, MPI_COMM_WORLD),
            Utilities::MPI::sum(result.amplification, MPI_COMM_WORLD)};
  }
} // namespace tests
