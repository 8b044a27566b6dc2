// Elastic waves.

#include <support/vector_cases.h>

using namespace tests;

namespace
{
  Model
  solid(const unsigned int dim, const unsigned int n_cells)
  {
    return box(dim, n_cells, Element::displacement);
  }

  void
  plane_waves()
  {
    for (const auto &[dim, degree] : {std::pair(2U, 1U), {2, 2}, {3, 1}})
      {
        Model model           = solid(dim, dim == 2 ? 6 : 3);
        model.degree          = degree;
        model.distribution    = Distribution::p4est;
        model.unit_wavenumber = dim == 2 ? 2 * degree : 1.5;
        model.walls[0]        = Wall::driven;
        check_order(
          text(dim, "D, Q", degree), model, without_fallback(4), degree + 1);
      }
  }

  void
  forms_and_impedances()
  {
    check_forms_and_impedances(solid(2, 10));
    check_forms_and_impedances(solid(3, 3));
  }

  void
  meshes_and_media()
  {
    const Settings settings = without_fallback(8);
    Model          model    = solid(2, 12);
    model.shape             = Shape::simplices;
    model.numbering         = Numbering::by_component;
    check_solves("triangles, numbered by component", model, settings);

    model                   = solid(2, 12);
    model.distribution      = Distribution::p4est;
    model.local_refinements = {in_band};
    model.walls[2]          = Wall::soft;
    model.walls[3]          = Wall::hard;
    check_solves("hanging nodes, a clamped and a free side", model, settings);

    model        = solid(2, 16);
    model.medium = [](const Position &p) {
      return p[1] < 0.5 ? Medium{0.25, 10, 1.6} : Medium{1., 1, 4};
    };
    check_solves("soft soil on rock", model, settings);
  }

  /** Two components are a displacement if complex, and else a real form. */
  void
  two_components()
  {
    Model real = box(2, 12);
    real.form  = Form::real_matrix;
    check("a real FESystem(FE_Q, 2) has one complex unknown a node",
          check_solves("the real form", real, subdomains(4))
              .statistics.n_unknowns == 13 * 13);
    check("a complex one has two",
          check_solves("the displacement", solid(2, 12), without_fallback(4))
              .statistics.n_unknowns == 2 * 13 * 13);

    Settings settings   = subdomains(4);
    settings.elasticity = gosm::ElasticSpeeds{2, 1};
    settings.method     = gosm::IterativeMethod::schwarz;
    check_refuses("the Schwarz method for elasticity with a scalar element",
                  box(2, 6),
                  settings,
                  gosm::Cause::unsupported,
                  {"component"});
  }

  /** Micrometres, gigapascals, mirrors of two densities, and a layer. */
  void
  like_step_62()
  {
    Model model        = solid(2, 24);
    model.distribution = Distribution::p4est;
    model.form         = Form::complex_cells;
    model.length       = 2e-5;
    model.scale        = -1e11;
    model.convention   = gosm::TimeConvention::plus_i_omega_t;
    model.pml_depth    = 0.2;
    model.walls.fill(Wall::hard);
    model.medium = [](const Position &p) {
      const bool is_mirror =
        std::abs(p[0] - 0.5) < 0.25 && static_cast<int>(12 * p[0]) % 2 == 1;
      return Medium{is_mirror ? 0.625 : 1., 1, 1.7};
    };
    check_solves("by cell", model, subdomains(9));
    model.form = Form::complex_matrix;
    check_solves("assembled", model, subdomains(9));
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(
    argc,
    argv,
    with_each_method({{"plane waves", plane_waves},
                      {"forms and impedances", forms_and_impedances},
                      {"meshes and media", meshes_and_media},
                      {"two components", two_components},
                      {"like step-62", like_step_62}}));
}
