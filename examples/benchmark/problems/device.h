#ifndef GOSM_PROBLEMS_DEVICE_H
#define GOSM_PROBLEMS_DEVICE_H

#include <functional>
#include <optional>
#include <string>
#include <variant>

#include "terms.h"

// A problem as an engineer states it: a geometry in SI units, with regions of
// materials. This header includes nothing of deal.II.
namespace gosm_problems
{
  /** A script for Gmsh's OpenCASCADE kernel, which may use the size `h`. */
  struct GmshGeometry
  {
    std::string script;
    double      h = 0;
    /** Splits each tetrahedron in four, since edge elements need hexahedra. */
    bool has_hexahedra = false;
  };

  /** A spherical shell in 96 hexahedra, which are then refined. */
  struct ShellGeometry
  {
    double       inner_radius  = 0;
    double       outer_radius  = 0;
    unsigned int n_refinements = 0;
  };

  /** A box whose axes consist of graded intervals. */
  struct GridGeometry
  {
    struct Interval
    {
      double end     = 0;
      double n_cells = 0;
      double growth  = 1; ///< Its last cell over its first.
    };

    struct Axis
    {
      double                start = 0;
      std::vector<Interval> intervals;
    };

    std::vector<Axis> axes;
    /** A factor on all numbers of cells. */
    double resolution = 1;
    /** Cells are refined twice where this holds for their centre and diameter.
     */
    std::function<bool(const Position &, double)> is_refined = {};
  };

  enum class Unknowns
  {
    /** These three are Lagrange elements with 1, 3 and 4 components. */
    scalar,
    displacement,
    displacement_and_potential,
    /** A displacement in solids, and a pressure as the fourth component in
     * fluids. */
    displacement_or_pressure,
    edges,
    /** In 2D: edge elements in the plane, and a Lagrange element across it. */
    edges_and_scalar
  };

  struct Region
  {
    std::string name;
    Material    material;
  };

  /** A quadrature point, or the centre of a face. */
  struct Site
  {
    Position x{};
    /** Of the cell, or of the face. */
    Position     center{};
    Position     normal{};
    unsigned int region      = 0;
    bool         at_boundary = false;
  };

  /** A perfectly matched layer around the box from `low` to `high`. */
  struct Layer
  {
    Position low{};
    Position high{};
    double   depth = 0;
  };

  struct Device
  {
    std::variant<GmshGeometry, ShellGeometry, GridGeometry> geometry;

    Unknowns unknowns = Unknowns::scalar;
    /** 1 is the lowest, for edge elements too. */
    unsigned int degree = 1;
    /** For each component, the field that it belongs to. */
    std::vector<std::string> fields;

    /** ω, which only the coupling of a fluid and a solid needs. */
    double angular_frequency = 0;
    /** The typical one. It also stands for that of a region without waves. */
    double wavenumber = 0;

    std::vector<Region> regions;
    /** The region of the cell with this centre. */
    std::function<unsigned int(const Position &)> region_at =
      [](const Position &) { return 0U; };
    std::optional<Layer> layer;

    /** If set, it replaces the equations of the regions' materials. */
    std::function<void(const Site &, const Field &, std::vector<Term> &)> form;
    bool is_symmetric = true;

    /** Of a wall or of an inner sheet, relative to that of the material. */
    std::function<Complex(const Site &)> admittance;
    /** The given value of a component on a face, if it has one there. */
    std::function<std::optional<double>(const Site &, unsigned int)>
      fixed_value;
    /** The densities of the load for a test function: in cells, and on faces
     * with an admittance. */
    std::function<Complex(const Site &, const Field &)> load;
    std::function<Complex(const Site &, const Field &)> face_load;

    unsigned int
    dim() const
    {
      const auto *const grid = std::get_if<GridGeometry>(&geometry);
      return grid != nullptr ? grid->axes.size() : 3;
    }

    /** The factor by which the layer stretches each coordinate at @p x. */
    Triple
    stretching(const Position &x) const
    {
      Triple s{{1., 1., 1.}};
      for (unsigned int d = 0; layer && d < dim(); ++d)
        {
          const double depth =
            std::max(0.,
                     std::max(layer->low[d] - x[d], x[d] - layer->high[d])) /
            layer->depth;
          // A wave that crosses the layer twice is damped by exp(-8).
          s[d] += Complex(0, 12 * depth * depth / (wavenumber * layer->depth));
        }
      return s;
    }
  };

  /** A device at all sizes. */
  struct DeviceFamily
  {
    std::string name;
    /** A resolution of 1 gives the usual size; 2 has cells half as wide. */
    std::function<Device(double)> at_resolution;
    /** For tests: a few thousand unknowns. */
    double small_resolution = 1;
    /** About a million unknowns. */
    double large_resolution = 1;
  };

  /** Eight devices on unstructured meshes, usually of about 200,000 unknowns.
   */
  std::vector<DeviceFamily>
  devices();

  /** Situations that users of other solvers have reported as hard. */
  std::vector<DeviceFamily>
  reported_cases();

  /** Zero values on the whole boundary, for Device::fixed_value. */
  inline std::optional<double>
  zero_on_boundary(const Site &site, unsigned int /*component*/)
  {
    return site.at_boundary ? std::optional(0.) : std::nullopt;
  }

  /** Whether @p x is strictly inside the box from @p low to @p high. */
  inline bool
  is_between(const Position &x, const Position &low, const Position &high)
  {
    return low[0] < x[0] && x[0] < high[0] && low[1] < x[1] && x[1] < high[1] &&
           low[2] < x[2] && x[2] < high[2];
  }

  inline constexpr double speed_of_light      = 299792458;
  inline constexpr double vacuum_permeability = 4e-7 * pi;

  inline Material
  solid(const double omega,
        const double density,
        const double shear_speed,
        const double pressure_speed,
        const double loss_factor)
  {
    const Complex modulus =
      density * shear_speed * shear_speed * Complex(1, -loss_factor);
    return {Equation::elasticity,
            modulus,
            density * omega * omega / modulus,
            pressure_speed / shear_speed};
  }

  inline Material
  dielectric(const double omega, const Complex permittivity)
  {
    return {
      Equation::maxwell, 1, permittivity * std::pow(omega / speed_of_light, 2)};
  }

  /** Without displacement currents. */
  inline Material
  conductor(const double omega, const double conductivity)
  {
    return {Equation::maxwell,
            1,
            Complex(0, omega * vacuum_permeability * conductivity)};
  }
} // namespace gosm_problems

#endif
