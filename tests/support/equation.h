#ifndef GOSM_TESTS_SUPPORT_EQUATION_H
#define GOSM_TESTS_SUPPORT_EQUATION_H

#include <support/model.h>

// The Helmholtz, Maxwell and elastic equations at one point, for exp(-iωt).
// Fields have three components and three derivatives; unused ones are zero.
namespace tests
{
  using Triple = std::array<Complex, 3>;

  struct Field
  {
    Triple                value{};
    std::array<Triple, 3> gradient{}; ///< By component, then by direction.
  };

  /** A bilinear form is the sum of weight · term(u) · term(v) over its terms.
   */
  struct Term
  {
    Complex weight;
    Complex value;
  };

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
} // namespace tests

#endif
