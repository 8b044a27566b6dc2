// Conventions, units, media and walls, with default options.

#include <support/experiment.h>

#include <map>

using namespace tests;
using gosm::TimeConvention;

namespace
{
  const Model square = box(2, 32);

  bool
  in_inclusion(const Position &p)
  {
    return std::abs(p[0] - 0.625) < 0.25 && std::abs(p[1] - 0.5) < 0.25;
  }

  Model
  with_inclusion(const Medium &medium)
  {
    Model model  = square;
    model.medium = [medium](const Position &p) {
      return in_inclusion(p) ? medium : Medium();
    };
    return model;
  }

  void
  conventions_and_units()
  {
    const Model        plain = box(2, 20);
    const unsigned int steps =
      check_solves("the plain system", plain, subdomains(9)).steps;
    const auto check_same = [&](const std::string &name,
                                const Model       &model,
                                const Settings    &settings) {
      const Outcome outcome = check_solves(name, model, settings);
      check(name + " takes as many steps, give or take two",
            outcome.steps <= steps + 2,
            text(outcome.steps, " against ", steps));
      return outcome.statistics.time_convention;
    };

    for (const auto convention :
         {TimeConvention::minus_i_omega_t, TimeConvention::plus_i_omega_t})
      {
        const std::string name  = convention == TimeConvention::plus_i_omega_t ?
                                    "exp(+iwt)" :
                                    "exp(-iwt)";
        Model             model = plain;
        model.convention        = convention;
        for (const double scale : {1., -1.})
          {
            model.scale               = scale;
            const std::string variant = text(name, " times ", scale);
            check(variant + " is recognised",
                  check_same(variant, model, subdomains(9)) == convention);
          }
        Settings stated        = subdomains(9);
        stated.time_convention = convention;
        check_same(name + ", stated", model, stated);
      }

    // The extreme ones leave the range of single precision.
    for (const Complex scale :
         {Complex(1e-45), Complex(1e45), Complex(0, 1), Complex(-3, 4)})
      {
        Model model = plain;
        model.scale = scale;
        check_same(text("scale ", scale), model, subdomains(9));
      }
    for (const double length : {1e-9, 1e6})
      {
        Model model  = plain;
        model.length = length;
        check_same(text("length ", length), model, subdomains(9));
      }
  }

  void
  media()
  {
    const std::map<std::string, Medium> inclusions = {
      {"a coefficient of 10", {1., 10}},
      {"a coefficient of 1000", {1., 1000}},
      {"a coefficient of 0.001", {1., 0.001}},
      {"a tenth of the wavenumber", {0.01, 1}},
      {"both at once", {0.01, 100}},
      {"a lossy inclusion", {{1, 0.5}, 1}}};
    for (const auto &[name, medium] : inclusions)
      check_solves(name, with_inclusion(medium), subdomains(12));

    Model model  = square;
    model.medium = [](const Position &p) {
      return in_inclusion(p) ? Medium() : Medium{0.01, 1};
    };
    check_solves("a slow inclusion", model, subdomains(12));

    model.medium = [](const Position &p) {
      return Medium{std::pow(0.01, p[1]), std::pow(30, p[0])};
    };
    check_solves("smooth variation", model, subdomains(12));
    model.form = Form::complex_cells;
    check_solves("the same by cell", model, subdomains(12));
    Settings one_number   = subdomains(12);
    one_number.wavenumber = model.wavenumber();
    check_solves(
      "the same with the largest wavenumber alone", model, one_number);

    model            = square;
    model.medium     = [](const Position &) { return Medium{{1, 0.1}, 1}; };
    model.convention = TimeConvention::plus_i_omega_t;
    model.walls.fill(Wall::hard);
    check_solves("loss in a closed room", model, subdomains(12));

    model                       = square;
    model.points_per_wavelength = 3000;
    check_solves("a very low frequency", model, subdomains(12));
  }

  void
  perfectly_matched_layers()
  {
    for (const auto convention :
         {TimeConvention::minus_i_omega_t, TimeConvention::plus_i_omega_t})
      for (const Wall wall : {Wall::soft, Wall::hard})
        {
          Model model      = square;
          model.pml_depth  = 0.25;
          model.convention = convention;
          model.walls.fill(wall);
          const std::string name =
            text(convention == TimeConvention::plus_i_omega_t ? "exp(+iwt)" :
                                                                "exp(-iwt)",
                 wall == Wall::soft ? ", soft behind" : ", hard behind");
          check(name + " is recognised",
                check_solves(name, model, subdomains(16))
                    .statistics.time_convention == convention);
        }

    Model cube     = box(3, 5);
    cube.degree    = 2;
    cube.pml_depth = 0.2;
    cube.form      = Form::complex_cells;
    cube.walls.fill(Wall::soft);
    check_solves("3D, Q2", cube, subdomains(8));
  }

  void
  walls()
  {
    for (const Wall wall : {Wall::hard, Wall::soft})
      for (const unsigned int dim : {2, 3})
        {
          const std::string name =
            text(dim, wall == Wall::hard ? "D, hard" : "D, soft");
          Model model = dim == 2 ? square : box(3, 8);
          model.walls.fill(wall);
          model.walls[1] = Wall::absorbing;
          check_solves(name + " cavity", model, without_fallback(8));
        }
  }

  /** Real form, a factor c², and a transducer set by apply_boundary_values. */
  void
  like_step_29()
  {
    Model model        = box(2, 32);
    model.distribution = Distribution::serial;
    model.form         = Form::real_matrix;
    model.scale        = 1.5e5 * 1.5e5;
    model.convention   = TimeConvention::plus_i_omega_t;
    model.walls[2]     = Wall::driven;
    model.dirichlet    = Dirichlet::apply_boundary_values;
    model.source       = Source::none;
    check_solves("9 subdomains", model, subdomains(9));
    check_solves("the default", model, defaults_when_small());
  }

  /** A Crank-Nicolson step of Schrödinger's equation: -iM + dt/4 (K + 2VM). */
  void
  like_step_58()
  {
    constexpr double time_step = 1. / 128;
    const double     kappa     = std::sqrt(4 / time_step);

    Model model           = box(2, 24);
    model.distribution    = Distribution::serial;
    model.length          = 2;
    model.degree          = 2;
    model.scale           = time_step / 4;
    model.unit_wavenumber = kappa * model.length;
    model.walls.fill(Wall::hard);
    model.medium = [kappa](const Position &p) {
      const double potential =
        std::hypot(p[0] - 0.5, p[1] - 0.5) > 0.35 ? 1000 : 0;
      return Medium{{-2 * potential / (kappa * kappa), 1}, 1};
    };
    Settings settings   = subdomains(9);
    settings.wavenumber = kappa;
    check_solves("9 subdomains", model, settings);
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(
    argc,
    argv,
    with_each_method({{"conventions and units", conventions_and_units},
                      {"media", media},
                      {"perfectly matched layers", perfectly_matched_layers},
                      {"walls", walls},
                      {"like step-29", like_step_29},
                      {"like step-58", like_step_58}}));
}
