#ifndef GOSM_ACOUSTICS_PML_H
#define GOSM_ACOUSTICS_PML_H

#include <complex>
#include <optional>
#include <set>

#include <acoustics/model/mesh_tools.h>

namespace acoustics
{
  /**
   * A perfectly matched layer. It stretches the coordinates outside a box or a
   * sphere into the complex plane, so that waves enter it without an echo and
   * die out.
   */
  class Pml
  {
  public:
    /** The cells with the ids of the @p region. Messages start with @p where.
     */
    Pml(const Mesh            &mesh,
        std::set<unsigned int> region,
        const std::string     &where);

    /** All of the @p mesh that lies outside the box @p inner. */
    Pml(const Mesh &mesh, const std::array<Position, 2> &inner);

    bool
    has_cell(unsigned int id, const Position &centre) const;

    /** How far @p x is into the layer: 0 before it, and 1 at its end. */
    double
    depth(const Position &x) const;

    /** For the Jacobian J of the stretch, which is symmetric. */
    struct Stretch
    {
      std::complex<double>                               determinant = 1;
      std::array<std::array<std::complex<double>, 3>, 3> inverse_squared{};
    };

    Stretch
    stretch(const Position &x, double omega) const;

    /** Make this the layer of a 2D mesh that is turned around @p axis. */
    void
    turn_around(unsigned int axis, const std::string &where);

    std::string
    description() const;

    /** The box around the cells that are not in the layer. */
    std::array<Position, 2> inner;
    /** The highest speed in the layer, which needs the most damping. */
    double speed = 0;
    /** For a box, the damping along each axis over the usual one. */
    std::array<double, 3> strength{{1, 1, 1}};

  private:
    bool
    fits_sphere(const Mesh &mesh);

    /** The depth and the layer's thickness, along one axis of a box. */
    std::pair<double, double>
    depth_along(unsigned int axis, const Position &x) const;

    unsigned int            dim;
    std::set<unsigned int>  ids;
    std::array<Position, 2> outer;
    /** The coordinate that is the distance from an axis of rotation. */
    std::optional<unsigned int> radial;
    /** The radii are 0 for a box. */
    Position middle{};
    double   inner_radius = 0;
    double   outer_radius = 0;
  };
} // namespace acoustics

#endif
