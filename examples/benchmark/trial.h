#ifndef GOSM_BENCHMARK_TRIAL_H
#define GOSM_BENCHMARK_TRIAL_H

#include <deal.II/base/mpi.h>

#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/lac/vector.h>

#include "catalogue.h"
#include "row.h"

namespace benchmark
{
  using Matrix  = dealii::SparseMatrix<Complex>;
  using Vector  = dealii::Vector<Complex>;
  using Vectors = std::vector<Vector>;

  inline bool
  is_first_rank()
  {
    return dealii::Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0;
  }

  /** A worker's job: one solver on one problem, measured in the same way for
   * all. */
  class Trial
  {
  public:
    explicit Trial(const Arguments &arguments);

    /**
     * Time @p set_up and @p solve, call @p describe, and judge the solutions by
     * the first rank's @p matrix. If the time is up, this prints the row and
     * ends the process. Collective.
     */
    void
    measure(const Matrix                                          &matrix,
            const Vector                                          &rhs,
            const std::function<void()>                           &set_up,
            const std::function<void(Vectors &, const Vectors &)> &solve,
            const std::function<void()>                           &describe);

    const Arguments &arguments;
    const Problem    problem;
    Row              row;
  };

  /** All of a worker. Returns whether the problem was solved. */
  bool
  run_worker(const Arguments &arguments, int argc, char **argv);
} // namespace benchmark

#endif
