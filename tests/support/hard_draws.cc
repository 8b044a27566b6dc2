#include <support/hard_draws.h>
#include <support/verdicts.h>

#include <algorithm>

namespace tests
{
  namespace
  {
    constexpr double largest_contrast = 1e6;

    Element
    any_element(Dice &dice)
    {
      return dice.pick(
        {Element::lagrange, Element::displacement, Element::nedelec});
    }

    /** Unit cells and scattered loads, on some hundred unknowns. */
    Model
    plain(Dice &dice, const unsigned int dim, const Element element)
    {
      const bool         is_scalar = element == Element::lagrange;
      const unsigned int fewest =
        dim == 2 ? (is_scalar ? 18 : 12) : (is_scalar ? 6 : 4);
      Model model =
        box(dim, dice.between(fewest, fewest + fewest / 3), element);
      model.length                = model.n_cells;
      model.points_per_wavelength = dice.logarithmic(4, 4000);
      model.source                = Source::scattered;
      model.seed                  = dice.between(1, 1000000);
      model.form = dice.pick({Form::complex_matrix, Form::complex_cells});
      return model;
    }

    Model
    plain(Dice &dice, const Element element)
    {
      return plain(dice, dice.between(2, 3), element);
    }

    /** α stiffness - κ² β mass in the cells whose centres are selected. */
    HardDraw
    filled(Model                                        model,
           const std::string                           &what,
           const Complex                                alpha,
           const Complex                                beta,
           const std::function<bool(const Position &)> &selects)
    {
      model.medium = [=, n = model.n_cells, dim = model.dim](Position p) {
        for (double &x : p)
          x = (std::clamp(std::floor(x * n), 0., n - 1.) + 0.5) / n;
        if (dim == 2)
          p[2] = 0;
        return selects(p) ? Medium{beta / alpha, alpha} : Medium();
      };
      return {model, text(what, " with alpha ", alpha, " and beta ", beta)};
    }

    /** A squared index that leaves four points a wavelength. */
    double
    squared_index(Dice &dice, const Model &model)
    {
      return dice.logarithmic(1, std::pow(model.points_per_wavelength / 4, 2));
    }

    HardDraw
    uniform_maxwell(Dice &dice)
    {
      return {plain(dice, 3, Element::nedelec), "uniform"};
    }

    HardDraw
    conductor(Dice &dice)
    {
      const Model   model = plain(dice, 3, Element::nedelec);
      const Complex beta(0, dice.logarithmic(10, largest_contrast));
      return filled(model, "a conductor", 1, beta, dice.ball(model.dim));
    }

    /** The permittivity is β for Maxwell, and 1 / α for a magnetic field. */
    template <Element element>
    HardDraw
    metal(Dice &dice)
    {
      const Model   model = plain(dice, element);
      const double  size  = dice.logarithmic(2, 1000);
      const Complex permittivity =
        size * Complex(-1, dice.logarithmic(0.01, 0.3));
      const auto ball = dice.ball(model.dim);
      return model.is_maxwell() ?
               filled(model, "a metal", 1, permittivity, ball) :
               filled(model, "a metal", 1. / permittivity, 1, ball);
    }

    HardDraw
    sheet(Dice &dice)
    {
      Model model = plain(dice, 2, Element::nedelec_sz);
      // The sheet lies on the faces in the middle.
      model.n_cells += model.n_cells % 2;
      model.length             = model.n_cells;
      model.sheet_conductivity = dice.logarithmic(0.05, 5) * Complex(0.005, 1);
      return {model,
              text("a sheet of conductivity ", model.sheet_conductivity)};
    }

    template <Element element>
    HardDraw
    layer(Dice &dice)
    {
      Model model     = plain(dice, element);
      model.pml_depth = dice.real(0.15, 0.3);
      model.walls.fill(dice.pick({Wall::hard, Wall::absorbing}));
      return {model, text("a PML of depth ", model.pml_depth)};
    }

    HardDraw
    inclusion(Dice &dice)
    {
      const Model  model = plain(dice, any_element(dice));
      const double alpha =
        dice.logarithmic(1 / largest_contrast, largest_contrast);
      return filled(model, "a ball", alpha, alpha, dice.ball(model.dim));
    }

    HardDraw
    draw_rods(Dice &dice)
    {
      const Model  model = plain(dice, 2, Element::lagrange);
      const double count = dice.between(3, 6);
      return filled(model,
                    text(count, " rows of rods"),
                    1,
                    squared_index(dice, model),
                    [=](const Position &p) {
                      return std::hypot(std::fmod(count * p[0], 1.) - 0.5,
                                        std::fmod(count * p[1], 1.) - 0.5) <
                             0.3;
                    });
    }

    /** Faster than their surroundings, by their stiffness or by their mass. */
    HardDraw
    draw_grains(Dice &dice)
    {
      const Model  model    = plain(dice, any_element(dice));
      const double contrast = dice.logarithmic(10, largest_contrast);
      const bool   is_stiff = dice.one_in(2);
      const auto   is_grain = [seed = model.seed](const Position &p) {
        const auto at = [&](const unsigned int d) {
          return static_cast<unsigned int>(6 * p[d]);
        };
        return (seed + at(0) + 6 * at(1) + 36 * at(2)) * 2654435761U % 1021 %
                 2 ==
               0;
      };
      return filled(model,
                    "grains",
                    is_stiff ? contrast : 1,
                    is_stiff ? 1 : 1 / contrast,
                    is_grain);
    }

    HardDraw
    graded(Dice &dice)
    {
      Model model   = plain(dice, any_element(dice));
      model.grading = dice.real(1.5, 3.5);
      return {model, text("rows graded by the power ", model.grading)};
    }

    /** The longest edges keep their points a wavelength. */
    HardDraw
    squeezed(Dice &dice, Model model, const std::string &what)
    {
      model.stretch = {
        {1, dice.logarithmic(0.01, 0.3), dice.logarithmic(0.01, 1)}};
      return {model,
              text(what,
                   " of 1 x ",
                   model.stretch[1],
                   model.dim == 3 ? text(" x ", model.stretch[2]) : "")};
    }

    HardDraw
    stretched(Dice &dice)
    {
      return squeezed(dice, plain(dice, any_element(dice)), "cells");
    }

    Model
    tetrahedra(Dice &dice)
    {
      Model model      = plain(dice, 3, Element::lagrange);
      model.shape      = Shape::simplices;
      model.distortion = dice.real(0.1, 0.25);
      return model;
    }

    HardDraw
    draw_slivers(Dice &dice)
    {
      return squeezed(dice, tetrahedra(dice), "slivers");
    }

    HardDraw
    draw_nearly_soft_walls(Dice &dice)
    {
      Model model = tetrahedra(dice);
      model.wall_impedance =
        dice.logarithmic(1 / largest_contrast, 0.01) * Complex(1, 1);
      return {model, text("walls of impedance ", model.wall_impedance)};
    }

    Model
    quadratic_solid(Dice              &dice,
                    const unsigned int dim,
                    const unsigned int n_cells)
    {
      Model model   = plain(dice, dim, Element::displacement);
      model.degree  = 2;
      model.n_cells = n_cells;
      model.length  = n_cells;
      return model;
    }

    HardDraw
    draw_rubber(Dice &dice)
    {
      Model        model = quadratic_solid(dice, 2, dice.between(6, 9));
      const double ratio = dice.logarithmic(10, std::sqrt(largest_contrast));
      model.medium = [=](const Position &) { return Medium{1, 1, ratio}; };
      return {model, text("rubber with speeds of 1 : ", ratio)};
    }

    HardDraw
    draw_free_plate(Dice &dice)
    {
      Model         model     = quadratic_solid(dice, 3, dice.between(3, 4));
      const double  thickness = dice.logarithmic(0.05, 0.5);
      const Complex alpha(1, -0.02);
      model.n_cells_along[2] = 1;
      model.stretch[2]       = thickness / model.length;
      model.medium           = [=](const Position &) {
        return Medium{1. / alpha, alpha};
      };
      model.walls.fill(Wall::hard);
      return {model, text("a free plate of thickness ", thickness)};
    }
  } // namespace

  HardDraw
  draw_hard_problem(const unsigned int kind, Dice &dice)
  {
    const std::vector<HardDraw (*)(Dice &)> kinds = {
      uniform_maxwell,
      conductor,
      metal<Element::nedelec>,
      metal<Element::lagrange>,
      sheet,
      layer<Element::lagrange>,
      layer<Element::nedelec>,
      layer<Element::displacement>,
      inclusion,
      draw_rods,
      draw_grains,
      graded,
      stretched,
      draw_slivers,
      draw_nearly_soft_walls,
      draw_rubber,
      draw_free_plate};

    HardDraw     draw  = kinds[kind % kinds.size()](dice);
    const Model &model = draw.model;
    draw.description =
      text(model.is_maxwell()                     ? "Maxwell" :
           model.element == Element::displacement ? "elasticity" :
                                                    "scalar",
           ", ",
           model.dim,
           "D, ",
           model.n_cells,
           " cells, ",
           model.points_per_wavelength,
           " points, ",
           draw.description);
    return draw;
  }
} // namespace tests
