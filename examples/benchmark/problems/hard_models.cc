#include "hard_models.h"

#include <algorithm>
#include <random>

namespace gosm_problems
{
  namespace
  {
    /** The permittivity of gold in visible light. */
    constexpr Complex gold(-10, 1);

    /** Unit cells, absorbing walls and scattered loads. */
    Model
    unit_cells(const unsigned int dim,
               const unsigned int n,
               const double       points_per_wavelength,
               const Element      element = Element::lagrange)
    {
      Model model                 = box(dim, n, element);
      model.length                = n;
      model.points_per_wavelength = points_per_wavelength;
      model.source                = Source::scattered;
      return model;
    }

    /** The medium of α stiffness - κ² β mass. */
    Medium
    material(const Complex alpha, const Complex beta)
    {
      return {beta / alpha, alpha};
    }

    double
    distance_from_middle(const Position &p, const unsigned int dim)
    {
      return std::hypot(p[0] - 0.5, p[1] - 0.5, dim == 3 ? p[2] - 0.5 : 0.);
    }

    /** Fill the cells whose centres @p contains selects with @p inside. */
    Model
    with_inclusions(Model                                        model,
                    const Medium                                &inside,
                    const std::function<bool(const Position &)> &contains)
    {
      model.medium = [=, n = model.n_cells](Position p) {
        for (double &x : p)
          x = (std::clamp(std::floor(x * n), 0., n - 1.) + 0.5) / n;
        return contains(p) ? inside : Medium();
      };
      return model;
    }

    Model
    with_ball(const Model &model, const Medium &inside)
    {
      return with_inclusions(
        model, inside, [dim = model.dim](const Position &p) {
          return distance_from_middle(p, dim) < 0.3;
        });
    }

    /**
     * The kind of problem that deal.II's step-81 solves: a sheet whose surface
     * wave is five times shorter than the free wave, a ring that absorbs by
     * its permeability, the midpoint rule, and the real form.
     */
    Model
    conducting_sheet(const unsigned int n)
    {
      Model model              = box(2, n, Element::nedelec_sz);
      model.length             = 40;
      model.unit_wavenumber    = model.length;
      model.sheet_conductivity = {0.002, 0.4};
      model.n_gauss_points     = 1;
      model.form               = Form::real_matrix;
      model.source             = Source::scattered;
      model.medium             = [](const Position &p) {
        const double depth =
          std::max(0., distance_from_middle(p, 2) - 0.3) / 0.2;
        return material(1. / Complex(1, 8 * depth * depth), 1);
      };
      return model;
    }

    auto
    maxwell(const double points_per_wavelength)
    {
      return [=](const unsigned int n) {
        return unit_cells(3, n, points_per_wavelength, Element::nedelec);
      };
    }

    Model
    eddy_currents(const unsigned int n)
    {
      return with_ball(maxwell(2000)(n), material(1, {0, 1e5}));
    }

    Model
    gold_ball(const unsigned int n)
    {
      return with_ball(maxwell(40)(n), material(1, gold));
    }

    Model
    maxwell_with_layer(const unsigned int n)
    {
      Model model     = maxwell(10)(n);
      model.pml_depth = 5. / n;
      model.walls.fill(Wall::hard);
      return model;
    }

    Model
    scalar_with_layer(const unsigned int n)
    {
      Model model     = unit_cells(3, n, 10);
      model.pml_depth = 6. / n;
      return model;
    }

    Model
    metal_disc(const unsigned int n)
    {
      return with_ball(unit_cells(2, n, 30), material(1. / gold, 1));
    }

    Model
    graded_rows(const unsigned int n)
    {
      Model model   = unit_cells(2, n, 10);
      model.grading = 2.5;
      return model;
    }

    /** A photonic crystal with a pitch of twelve cells. */
    Model
    rods(const unsigned int n)
    {
      return with_inclusions(
        unit_cells(2, n, 30), material(1, 11.5), [n](Position p) {
          for (double &x : p)
            x = std::fmod(x * n / 12, 1.);
          return distance_from_middle(p, 2) < 0.25;
        });
    }

    /** Irregular tetrahedra, with ten points a wavelength on the longest. */
    Model
    slivers(const unsigned int n)
    {
      Model model      = unit_cells(3, n, 10 * 1.5 * 30);
      model.shape      = Shape::simplices;
      model.distortion = 0.25;
      model.stretch    = {{30, 1, 0.3}};
      model.form       = Form::complex_cells;
      return model;
    }

    /** A corridor, three times as long as it is wide. */
    Model
    nearly_soft_walls(const unsigned int n)
    {
      Model model            = unit_cells(3, n, 18);
      model.shape            = Shape::simplices;
      model.distortion       = 0.2;
      model.stretch[0]       = 3;
      model.n_cells_along[0] = 3 * n;
      model.degree           = 2;
      model.wall_impedance   = {0.001, 0.001};
      model.form             = Form::complex_cells;
      return model;
    }

    /** Speeds of 1 and 10 in patches some eight entries wide, row by row. */
    std::vector<double>
    grain_speeds(const unsigned int side)
    {
      // The standard fixes the generator's numbers, but no distribution's.
      std::mt19937 random(3);
      const auto   uniform = [&] {
        return std::ldexp(static_cast<double>(random()), -32);
      };
      std::vector<double> speeds(std::size_t(side) * side);
      for (unsigned int wave = 0; wave < 60; ++wave)
        {
          const double  size  = 0.6 * uniform();
          const Complex k     = std::polar(size, 2 * pi * uniform());
          const double  phase = 2 * pi * uniform();
          for (unsigned int y = 0; y < side; ++y)
            for (unsigned int x = 0; x < side; ++x)
              speeds[y * side + x] +=
                std::cos(k.real() * x + k.imag() * y + phase);
        }
      for (double &speed : speeds)
        speed = speed > 0 ? 10 : 1;
      return speeds;
    }

    /** A table of speeds with an entry for every fourth row of vertices. */
    Model
    grains(const unsigned int n)
    {
      Model model  = unit_cells(2, n, 10);
      model.form   = Form::complex_cells;
      model.medium = [last   = n / 4,
                      speeds = grain_speeds(n / 4 + 1)](const Position &p) {
        const auto bracket = [&](const double x) {
          const auto i =
            std::min(static_cast<unsigned int>(x * last), last - 1);
          return std::pair(i, x * last - i);
        };
        const auto [i, s]         = bracket(p[0]);
        const auto [j, t]         = bracket(p[1]);
        const double *const below = &speeds[j * (last + 1) + i];
        const double *const above = below + last + 1;
        const double speed = (1 - t) * ((1 - s) * below[0] + s * below[1]) +
                             t * ((1 - s) * above[0] + s * above[1]);
        return material(1, 1 / (speed * speed));
      };
      return model;
    }

    Model
    rubber(const unsigned int n)
    {
      Model model  = unit_cells(2, n, 10, Element::displacement);
      model.degree = 2;
      model.medium = [](const Position &) { return Medium{1, 1, 30}; };
      return model;
    }

    /** Its bending waves are far shorter than the shear waves. */
    Model
    free_plate(const unsigned int n)
    {
      Model model            = unit_cells(3, n, 200, Element::displacement);
      model.degree           = 2;
      model.n_cells_along[2] = 1;
      model.stretch[2]       = 0.2 / n;
      model.medium = [](const Position &) { return material({1, -0.02}, 1); };
      model.walls.fill(Wall::hard);
      return model;
    }
  } // namespace

  std::vector<HardModel>
  hard_models()
  {
    return {{"conducting-sheet", conducting_sheet, 64, 256, true},
            {"maxwell-10-points", maxwell(10), 13, 26},
            {"maxwell-60-points", maxwell(60), 13, 26},
            {"maxwell-2000-points", maxwell(2000), 13, 26},
            {"eddy-currents", eddy_currents, 13, 26},
            {"gold-ball", gold_ball, 13, 26},
            {"maxwell-pml", maxwell_with_layer, 13, 26},
            {"scalar-pml", scalar_with_layer, 20, 40},
            {"metal-disc", metal_disc, 84, 300},
            {"graded-rows", graded_rows, 84, 300},
            {"rods", rods, 300, 300},
            {"slivers", slivers, 18, 22},
            {"nearly-soft-walls", nearly_soft_walls, 7, 11},
            {"grains", grains, 316, 316},
            {"rubber", rubber, 29, 100},
            {"free-plate", free_plate, 14, 45}};
  }
} // namespace gosm_problems
