#include "device.h"

namespace gosm_problems
{
  namespace
  {
    using Axis = GridGeometry::Axis;

    bool
    is_at(const double x, const double plane)
    {
      return std::abs(x - plane) < 1e-9;
    }

    Device
    on_edges(const std::vector<Axis>   &axes,
             const double               resolution,
             const std::vector<Region> &regions)
    {
      Device device;
      device.geometry = GridGeometry{axes, resolution};
      device.unknowns = Unknowns::edges;
      device.fields.assign(3, "electric field");
      device.regions = regions;
      device.wavenumber =
        std::sqrt(regions.front().material.squared_wavenumber).real();
      return device;
    }

    /** A current along x in the cells whose centres are in the box. */
    auto
    wire(const Position &low, const Position &high)
    {
      return [=](const Site &site, const Field &v) {
        return is_between(site.center, low, high) ? v.value[0] : 0.;
      };
    }

    /** A survey at 1 Hz with a grounded wire, under air that hardly conducts.
     */
    Device
    csem_land(const double resolution)
    {
      const double omega  = 2 * pi;
      Device       device = on_edges(
        {{-3e4,
                {{-200, 7, 0.01},
                 {200, 4},
                 {600, 4},
                 {1200, 5},
                 {2000, 4},
                 {3e4, 7, 60}}},
               {-3e4, {{-200, 8, 0.01}, {0, 3}, {200, 3}, {3e4, 8, 100}}},
               {-3e4,
                {{-400, 8, 0.01}, {-200, 3}, {-20, 4, 0.3}, {0, 1}, {3e4, 10, 800}}}},
        resolution,
        {{"ground", conductor(omega, 0.01)},
               {"air", conductor(omega, 1e-8)},
               {"ore", conductor(omega, 1)}});
      device.region_at = [](const Position &x) {
        if (x[2] > 0)
          return 1U;
        return is_between(x, {{600, -200, -400}}, {{1200, 200, -200}}) ? 2U :
                                                                         0U;
      };
      device.fixed_value = zero_on_boundary;
      const double width = std::max(60., 60 / resolution);
      device.load        = wire({{-200, -width, -20}}, {{200, width, 0}});
      return device;
    }

    /** The same under 2 km of sea. The field falls by many orders along the
     * floor. */
    Device
    csem_marine(const double resolution)
    {
      const double omega  = 2 * pi;
      Device       device = on_edges(
        {{-3e4,
                {{-500, 5, 0.03}, {0, 2}, {6000, 16}, {12000, 16}, {4e4, 4, 20}}},
               {-3e4, {{-500, 6, 0.03}, {0, 2}, {500, 2}, {3e4, 6, 30}}},
               {-2e4,
                {{-1100, 5, 0.03},
                 {-1000, 1},
                 {0, 6, 0.5},
                 {2000, 8, 4},
                 {4e4, 5, 60}}}},
        resolution,
        {{"sediment", conductor(omega, 1)},
               {"sea", conductor(omega, 3.3)},
               {"air", conductor(omega, 1e-8)},
               {"reservoir", conductor(omega, 0.01)}});
      device.region_at = [](const Position &x) {
        if (x[2] > 0)
          return x[2] > 2000 ? 2U : 1U;
        return is_between(x, {{0, -3e4, -1100}}, {{6000, 3e4, -1000}}) ? 3U :
                                                                         0U;
      };
      device.fixed_value = zero_on_boundary;
      device.load =
        wire({{-500, -260, 0}}, {{0, 260, std::max(180., 180 / resolution)}});
      return device;
    }

    /**
     * A magnet over a plate, with no mass term in the air. The matrix is
     * singular and the load consistent, so only the curl and the field in the
     * plate are determined.
     */
    Device
    ungauged(const double resolution)
    {
      const double omega  = 2 * pi * 50;
      const Axis   side   = {-0.4, {{-0.1, 5, 0.15}, {0.1, 14}, {0.4, 5, 7}}};
      Device       device = on_edges(
        {side,
               side,
               {-0.4, {{-0.02, 7, 0.08}, {0, 4}, {0.02, 2}, {0.06, 4}, {0.4, 7, 9}}}},
        resolution,
        {{"plate", conductor(omega, 3.5e7)}, {"air", conductor(omega, 0)}});
      device.region_at = [](const Position &x) {
        return is_between(x, {{-0.1, -0.1, -0.02}}, {{0.1, 0.1, 0}}) ? 0U : 1U;
      };
      device.fixed_value = zero_on_boundary;
      device.load        = [](const Site &site, const Field &v) {
        const Position &x = site.center;
        return std::hypot(x[0], x[1]) < 0.05 && std::abs(x[2] - 0.04) < 0.02 ?
                        v.curl(2) :
                        0.;
      };
      return device;
    }

    /** The azimuthal order 1 of light on a gold sphere, in (r, z) and in
     * micrometres. */
    Device
    axisymmetric(const double resolution)
    {
      const double  k = 2 * pi / 0.4;
      const Complex gold(-1.1, 5.8);
      Device        device = on_edges(
        {{0, {{0.03, 10}, {1, 28, 14}, {1.25, 7}}},
                {-1.25,
                 {{-1, 7}, {-0.03, 28, 1. / 14}, {0.03, 20}, {1, 28, 14}, {1.25, 7}}}},
        resolution,
        {{"vacuum", {Equation::maxwell, 1, k * k}},
                {"gold", {Equation::maxwell, 1, k * k * gold}}});
      device.unknowns  = Unknowns::edges_and_scalar;
      device.degree    = 2;
      device.fields[2] = "azimuthal field";
      device.region_at = [](const Position &x) {
        return std::hypot(x[0], x[1]) < 0.025 ? 1U : 0U;
      };
      device.layer        = Layer{{{0, -1, 0}}, {{1, 1, 0}}, 0.25};
      device.is_symmetric = false;
      device.form         = [plain = device](const Site        &site,
                                     const Field       &u,
                                     std::vector<Term> &terms) {
        const double r = site.x[0];
        Triple       s = plain.stretching(site.x);
        // The stretched radius, over r.
        s[2] += (s[0] - 1.) * (r - 1) / (3 * r);
        const Complex volume = r * s[0] * s[1] * s[2];
        const Complex turn(0, 1 / r);
        const Triple  curl = {
           {turn * u.value[1] - u.gradient[2][1],
            u.gradient[2][0] + u.value[2] / r - turn * u.value[0],
            -u.curl(2)}};
        const Complex mass =
          -plain.regions[site.region].material.squared_wavenumber;
        for (unsigned int d = 0; d < 3; ++d)
          {
            terms.emplace_back(
              r * r * s[d] * s[d] / volume, std::conj(curl[d]), curl[d]);
            terms.emplace_back(mass * volume / (s[d] * s[d]), u.value[d]);
          }
      };
      device.load = [=](const Site &site, const Field &v) {
        const Complex contrast = site.region == 1 ? gold - 1. : 0.;
        return contrast * std::polar(site.x[0], k * site.x[1]) *
               (v.value[0] + i_unit * v.value[2]);
      };
      return device;
    }

    /** A ceramic that is poled along z, with the constants of PZT. */
    void
    add_piezo_terms(const double       omega,
                    const Field       &u,
                    std::vector<Term> &terms)
    {
      const Complex gigapascal(1e9, -1e7);
      const auto   &g = u.gradient;
      // The engineering strains about each axis.
      const Triple shear = {
        {g[1][2] + g[2][1], g[0][2] + g[2][0], g[0][1] + g[1][0]}};
      const Triple polarization = {
        {12.3 * shear[1],
         12.3 * shear[0],
         15.8 * g[2][2] - 5.4 * (g[0][0] + g[1][1])}};
      terms.emplace_back(75. * gigapascal, g[0][0] + g[1][1] + g[2][2]);
      for (unsigned int d = 0; d < 3; ++d)
        {
          const bool is_poled = d == 2;
          terms.emplace_back((is_poled ? 36. : 46.) * gigapascal, g[d][d]);
          terms.emplace_back((is_poled ? 23. : 21.) * gigapascal, shear[d]);
          terms.emplace_back(-7750 * omega * omega, u.value[d]);
          terms.emplace_back(is_poled ? -7.3e-9 : -8.1e-9,
                             u.fourth_gradient[d]);
          terms.emplace_back(1., u.fourth_gradient[d], polarization[d]);
          terms.emplace_back(1., polarization[d], u.fourth_gradient[d]);
        }
    }

    /** A block between electrodes at 1 V. Its entries span twenty orders of
     * magnitude. */
    Device
    piezo(const double resolution)
    {
      const double omega  = 2 * pi * 3e5;
      const double height = 0.006;
      Device       device;
      device.geometry = GridGeometry{
        {{0, {{0.012, 28}}}, {0, {{0.01, 24}}}, {0, {{height, 15}}}},
        resolution};
      device.unknowns = Unknowns::displacement_and_potential;
      device.fields   = {
          "displacement", "displacement", "displacement", "potential"};
      device.regions    = {{"ceramic", solid(omega, 7750, 1650, 3800, 0.01)}};
      device.wavenumber = omega / 1650;
      device.form =
        [=](const Site &, const Field &u, std::vector<Term> &terms) {
          add_piezo_terms(omega, u, terms);
        };
      device.fixed_value = [=](const Site &site, const unsigned int component) {
        const double z = site.center[2];
        return component == 3 && (is_at(z, 0) || is_at(z, height)) ?
                 std::optional(std::round(z / height)) :
                 std::nullopt;
      };
      return device;
    }

    /** A cold magnetised plasma whose density rises through the cutoff, beyond
     * which it is hyperbolic. */
    Device
    plasma(const double resolution)
    {
      const double   k      = 2 * pi;
      const Material vacuum = {Equation::maxwell, 1, k * k};
      Device         device = on_edges(std::vector<Axis>(3, {0, {{1.3, 26}}}),
                               resolution,
                               {{"vacuum", vacuum}, {"plasma", vacuum}});
      device.region_at = [](const Position &x) { return x[0] > 0.3 ? 1U : 0U; };
      device.is_symmetric = false;
      device.form =
        [=](const Site &site, const Field &u, std::vector<Term> &terms) {
          // Stix's parameters, for a gyrofrequency of 3 ω and collisions at ω /
          // 100.
          const double  density = 5 * std::max(0., site.center[0] - 0.3);
          const Complex damped(1, 0.01);
          const Complex response   = density / (damped * damped - 9.);
          const Complex sum        = 1. - response * damped;
          const Complex difference = 3. * response;
          const Complex parallel   = 1. - density / damped;

          const Position b = {{0, 0.6, 0.8}};
          add_wave_terms(
            {Equation::maxwell, 1, k * k * sum}, 3, {{1., 1., 1.}}, u, terms);
          terms.emplace_back(k * k * (sum - parallel),
                             b[1] * u.value[1] + b[2] * u.value[2]);
          for (unsigned int d = 0; d < 3; ++d)
            {
              const unsigned int next = (d + 1) % 3;
              const unsigned int last = (d + 2) % 3;
              terms.emplace_back(-k * k * i_unit * difference,
                                 u.value[d],
                                 b[next] * u.value[last] -
                                   b[last] * u.value[next]);
            }
        };
      device.admittance = [](const Site &site) {
        return site.at_boundary ? 1. : 0.;
      };
      device.load = [radius = std::max(0.1, 0.05 / resolution)](
                      const Site &site, const Field &v) {
        const Position &x = site.center;
        return std::hypot(x[0] - 0.2, x[1] - 0.6, x[2] - 0.6) < radius ?
                 v.value[2] :
                 0.;
      };
      return device;
    }

    /** A strip between two lumped ports of 50 Ω, with hanging nodes along its
     * edges. */
    Device
    microstrip(const double hertz, const double resolution)
    {
      static constexpr double mm = 1e-3;
      const Complex           board(4.4, 0.09);
      Device                  device = on_edges(
        {{-20 * mm, {{-7 * mm, 4, 0.15}, {7 * mm, 18}, {20 * mm, 4, 7}}},
                          {-15 * mm, {{-mm / 2, 7, 0.08}, {mm / 2, 2}, {15 * mm, 7, 12}}},
                          {0, {{mm / 2, 2}, {15 * mm, 9, 16}}}},
        resolution,
        {{"air", dielectric(2 * pi * hertz, 1)},
                          {"board", dielectric(2 * pi * hertz, board)}});
      std::get<GridGeometry>(device.geometry).is_refined =
        [](const Position &x, const double diameter) {
          return std::hypot(std::max(0., std::abs(x[0]) - 7 * mm),
                            std::abs(x[1]) - mm / 2,
                            x[2] - mm / 2) < diameter / 2;
        };
      device.region_at = [](const Position &x) {
        return x[2] < mm / 2 ? 1U : 0U;
      };

      const auto is_port = [](const Position &x) {
        return is_at(std::abs(x[0]), 7 * mm) && std::abs(x[1]) < mm / 2 &&
               x[2] < mm / 2;
      };
      device.admittance = [=](const Site &site) -> Complex {
        // A port is twice as wide as high, and so has 100 Ω a square.
        const double of_vacuum = is_port(site.center) ? 377. / 100 :
                                 site.at_boundary     ? 1 :
                                                        0;
        return site.region == 1 ? of_vacuum / std::sqrt(board) : of_vacuum;
      };
      device.face_load = [=](const Site &site, const Field &v) {
        return is_port(site.center) && site.center[0] < 0 ? v.value[2] : 0.;
      };
      device.fixed_value = [](const Site &site, unsigned int) {
        const Position &x   = site.center;
        const bool is_strip = is_at(x[2], mm / 2) && std::abs(x[0]) < 7 * mm &&
                              std::abs(x[1]) < mm / 2;
        return is_strip || is_at(x[2], 0) ? std::optional(0.) : std::nullopt;
      };
      return device;
    }

    Device
    microstrip_at_2_ghz(const double resolution)
    {
      return microstrip(2e9, resolution);
    }

    /** At 10 MHz the mass term nearly vanishes. This mesh has no hanging nodes.
     */
    Device
    microstrip_at_10_mhz(const double resolution)
    {
      Device device = microstrip(1e7, 1.35 * resolution);
      std::get<GridGeometry>(device.geometry).is_refined = nullptr;
      return device;
    }

    /** A bulky solid that nothing holds, with a bore. */
    Device
    steel_block(const double resolution)
    {
      const double omega = 2 * pi * 8000 * std::pow(resolution, 0.75);
      Device       device;
      device.geometry = GmshGeometry{
        "Box(1) = {0, 0, 0, 1, 0.8, 0.6};\n"
        "Cylinder(2) = {0.5, 0.4, -1, 0, 0, 3, 0.12};\n"
        "BooleanDifference{Volume{1}; Delete;}{Volume{2}; Delete;}\n",
        0.06 / resolution};
      device.unknowns = Unknowns::displacement;
      device.degree   = 2;
      device.fields.assign(3, "displacement");
      device.regions    = {{"steel", solid(omega, 7850, 3200, 5900, 0.01)}};
      device.wavenumber = omega / 3200;
      device.load       = [](const Site &site, const Field &v) {
        const double distance =
          std::hypot(site.x[0] - 0.2, site.x[1] - 0.2, site.x[2] - 0.5);
        return std::exp(-std::pow(distance / 0.05, 2)) *
               (0.2 * v.value[0] + 0.3 * v.value[1] + v.value[2]);
      };
      return device;
    }
  } // namespace

  std::vector<DeviceFamily>
  reported_cases()
  {
    return {{"csem-land", csem_land, 0.5, 2.6},
            {"csem-marine", csem_marine, 0.5, 2.6},
            {"ungauged", ungauged, 0.55, 3},
            {"axisymmetric", axisymmetric, 0.4, 4.5},
            {"piezo", piezo, 0.55, 2.9},
            {"plasma", plasma, 0.5, 2.65},
            {"microstrip", microstrip_at_2_ghz, 0.4, 3.8},
            {"microstrip-low", microstrip_at_10_mhz, 0.62, 3},
            {"steel-block", steel_block, 0.5, 2.8}};
  }
} // namespace gosm_problems
