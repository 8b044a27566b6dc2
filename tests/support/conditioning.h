#ifndef GOSM_TESTS_SUPPORT_CONDITIONING_H
#define GOSM_TESTS_SUPPORT_CONDITIONING_H

#include <benchmark/problems/linear_system.h>
#include <support/model.h>

namespace tests
{
  /** What can be asked of a solver, as UMFPACK finds it. */
  struct Conditioning
  {
    /** The relative residual that rounding leaves in a direct solve. */
    double least_residual = 0;
    /**
     * An estimate, from below, of ‖A⁻¹‖ ‖b‖ / ‖x‖: the most relative error that
     * a unit of relative residual can hide.
     */
    double amplification = 0;
  };

  /** For a complex symmetric @p system on MPI_COMM_WORLD. Collective. */
  Conditioning
  conditioning_of(const LinearSystem<Complex> &system);
} // namespace tests

#endif
