#ifndef GOSM_BENCHMARK_MUMPS_H
#define GOSM_BENCHMARK_MUMPS_H

#include <mpi.h>

#include <complex>
#include <memory>
#include <vector>

#include "case.h"

namespace benchmark
{
  /** This rank's part of a symmetric matrix, whose ranks' parts add up. */
  struct LowerTriangle
  {
    int size = 0;
    /** Counted from 1, as in MUMPS. */
    std::vector<int>                  rows;
    std::vector<int>                  columns;
    std::vector<std::complex<double>> values;
  };

  /**
   * MUMPS's LDLᵀ factors on MPI_COMM_WORLD, from distributed input: exact in
   * double precision, or block low-rank in single. Everything is collective.
   */
  class MumpsFactors
  {
  public:
    /** Takes the method, the ordering, the settings and the verbosity of @p
     * job. */
    static std::unique_ptr<MumpsFactors>
    create(const Case &job, LowerTriangle &matrix);

    virtual ~MumpsFactors() = default;

    /** Order, analyse and factorise; returns the seconds that this took. */
    virtual double
    factorize() = 0;

    /** Solve in place for whole vectors, stored one after another on rank 0. */
    virtual void
    solve(std::vector<std::complex<double>> &vectors) = 0;
  };
} // namespace benchmark

#endif
