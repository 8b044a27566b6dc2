#ifndef GOSM_PROBLEMS_EQUATION_H
#define GOSM_PROBLEMS_EQUATION_H

#include "model.h"
#include "terms.h"

// The equation, the walls and the loads of a Model, at one point.
namespace gosm_problems
{
  enum class VolumeForm
  {
    /** Stiffness - κ² mass, stretched in the perfectly matched layer. */
    wave,
    /** Stiffness + |κ|² mass. */
    positive
  };

  /** The terms of the volume form, for the field @p u. */
  void
  volume_terms(const Model       &model,
               VolumeForm         form,
               const Position    &position,
               const Field       &u,
               std::vector<Term> &terms);

  /** Z u, where the absorbing condition reads flux = i Z u. */
  Triple
  wall_impedance(const Model    &model,
                 const Position &position,
                 const Position &normal,
                 const Triple   &u);

  /** An exact solution in the default medium; in a solid, both kinds of wave.
   */
  Field
  plane_wave(const Model &model, const Position &position);

  /** The data on an absorbing wall that lets the plane wave in. */
  Triple
  incoming_wave(const Model    &model,
                const Position &position,
                const Position &normal);

  /** The volume load of Source::bump. */
  Triple
  bump(const Model &model, const Position &position);
} // namespace gosm_problems

#endif
