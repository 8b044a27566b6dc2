#include "peers.h"

#include <deal.II/lac/sparse_direct.h>

#include <gosm/solver_fgmres.h>

#include "measure.h"
#include "mumps.h"
#include "ranks.h"

namespace benchmark
{
  using namespace dealii;

  namespace
  {
    void
    time_solves(const std::function<void(Batch &)> &solve,
                Batch                              &first,
                Batch                              &further,
                Result                             &result)
    {
      result.solve_seconds = seconds_of([&]() { solve(first); });
      if (!further.loads.empty())
        result.further_solve_seconds = seconds_of([&]() { solve(further); });
    }
  } // namespace

  Result
  solve_with_umfpack(const AssembledMatrix &matrix,
                     Batch                 &first,
                     Batch                 &further)
  {
    SparseDirectUMFPACK umfpack;
    Result              result;
    result.setup_seconds =
      seconds_of([&]() { umfpack.initialize(matrix.entries); });
    const auto solve = [&](Batch &batch) {
      for (unsigned int s = 0; s < batch.loads.size(); ++s)
        {
          Vector<Complex> x(batch.loads[s].begin(), batch.loads[s].end());
          umfpack.solve(x);
          std::copy(x.begin(), x.end(), batch.solutions[s].begin());
        }
    };
    time_solves(solve, first, further, result);
    return result;
  }

#ifdef BENCHMARK_WITH_MUMPS

  namespace
  {
    LowerTriangle
    lower_triangle(const SparseMatrix<Complex> &matrix)
    {
      LowerTriangle triangle;
      triangle.size          = static_cast<int>(matrix.m());
      const std::size_t most = (matrix.n_nonzero_elements() + matrix.m()) / 2;
      triangle.rows.reserve(most);
      triangle.columns.reserve(most);
      triangle.values.reserve(most);
      for (const auto &entry : matrix)
        // A row that this rank's cells do not touch has only a zero diagonal.
        if (entry.column() <= entry.row() &&
            matrix.get_row_length(entry.row()) > 1)
          {
            triangle.rows.push_back(static_cast<int>(entry.row()) + 1);
            triangle.columns.push_back(static_cast<int>(entry.column()) + 1);
            triangle.values.push_back(entry.value());
          }
      return triangle;
    }

    /** The matrix, in double precision, on distributed vectors. */
    struct Product
    {
      const LowerTriangle &matrix;
      const Shares        &shares;

      void
      vmult(DistributedVector &dst, const DistributedVector &src) const
      {
        std::vector<Complex> x(matrix.size);
        std::vector<Complex> y(matrix.size);
        MPI_Allgatherv(src.begin(),
                       shares.own,
                       MPI_C_DOUBLE_COMPLEX,
                       x.data(),
                       shares.counts.data(),
                       shares.offsets.data(),
                       MPI_C_DOUBLE_COMPLEX,
                       MPI_COMM_WORLD);
        for (std::size_t k = 0; k < matrix.values.size(); ++k)
          {
            const int i = matrix.rows[k] - 1;
            const int j = matrix.columns[k] - 1;
            y[i] += matrix.values[k] * x[j];
            if (i != j)
              y[j] += matrix.values[k] * x[i];
          }
        MPI_Reduce_scatter(y.data(),
                           dst.begin(),
                           shares.counts.data(),
                           MPI_C_DOUBLE_COMPLEX,
                           MPI_SUM,
                           MPI_COMM_WORLD);
      }
    };

    /** The factors' inverse on distributed vectors. */
    struct Inverse
    {
      MumpsFactors &factors;
      const Shares &shares;

      void
      solve(DistributedVector *const       dst,
            const DistributedVector *const src,
            const std::size_t              n_vectors) const
      {
        const std::size_t    size = is_first_rank() ? shares.offsets.back() : 0;
        std::vector<Complex> whole(size * n_vectors);
        for (std::size_t s = 0; s < n_vectors; ++s)
          MPI_Gatherv(src[s].begin(),
                      shares.own,
                      MPI_C_DOUBLE_COMPLEX,
                      whole.data() + s * size,
                      shares.counts.data(),
                      shares.offsets.data(),
                      MPI_C_DOUBLE_COMPLEX,
                      0,
                      MPI_COMM_WORLD);
        factors.solve(whole);
        for (std::size_t s = 0; s < n_vectors; ++s)
          MPI_Scatterv(whole.data() + s * size,
                       shares.counts.data(),
                       shares.offsets.data(),
                       MPI_C_DOUBLE_COMPLEX,
                       dst[s].begin(),
                       shares.own,
                       MPI_C_DOUBLE_COMPLEX,
                       0,
                       MPI_COMM_WORLD);
      }

      void
      vmult(DistributedVector &dst, const DistributedVector &src) const
      {
        solve(&dst, &src, 1);
      }
    };

    /**
     * Returns the most steps that a source took. A step costs one substitution,
     * as in iterative refinement, and GMRES never needs more of them.
     */
    unsigned int
    iterate(const Product &product,
            const Inverse &inverse,
            Vectors       &solutions,
            const Vectors &loads)
    {
      unsigned int steps = 0;
      for (unsigned int s = 0; s < loads.size(); ++s)
        {
          SolverControl control(300, tolerance * loads[s].l2_norm());
          gosm::SolverFGMRES<DistributedVector>(control).solve(
            product, solutions[s], loads[s], inverse);
          steps = std::max(steps, control.last_step());
        }
      return steps;
    }
  } // namespace

  Result
  solve_with_mumps(const Case                      &job,
                   std::unique_ptr<AssembledMatrix> matrix,
                   Batch                           &first,
                   Batch                           &further)
  {
    LowerTriangle triangle = lower_triangle(matrix->entries);
    matrix.reset();
    restart_peak_memory();

    const auto    factors = MumpsFactors::create(job, triangle);
    const Shares  shares(static_cast<int>(first.loads[0].locally_owned_size()));
    const Inverse inverse{*factors, shares};
    Result        result;
    result.setup_seconds = factors->factorize();
    const auto solve     = [&](Batch &batch) {
      if (job.solver.method != Method::mumps_low_rank)
        return inverse.solve(
          batch.solutions.data(), batch.loads.data(), batch.loads.size());
      const unsigned int steps =
        iterate({triangle, shares}, inverse, batch.solutions, batch.loads);
      result.steps = result.steps.value_or(steps);
    };
    time_solves(solve, first, further, result);
    return result;
  }

#else

  Result
  solve_with_mumps(const Case &,
                   std::unique_ptr<AssembledMatrix>,
                   Batch &,
                   Batch &)
  {
    throw std::invalid_argument("built without complex MUMPS");
  }

#endif
} // namespace benchmark
