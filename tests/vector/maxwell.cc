// Maxwell's equations with edge elements.

#include <gosm/internal/compatibility.h>

#include <support/vector_cases.h>

using namespace tests;

namespace
{
  std::string
  name_of(const Model &model)
  {
    return text(model.dim,
                "D, ",
                model.element == Element::nedelec ? "FE_Nedelec(" :
                                                    "FE_NedelecSZ(",
                model.degree - 1,
                ")");
  }

  void
  plane_waves()
  {
    for (const Element element : {Element::nedelec, Element::nedelec_sz})
      for (const auto &[dim, degree] : {std::pair(2U, 1U), {2, 2}, {3, 1}})
        {
          Model model           = box(dim, dim == 2 ? 6 : 3, element);
          model.degree          = degree;
          model.distribution    = Distribution::p4est;
          model.unit_wavenumber = dim == 2 ? 4 * degree : 2;
          check_order(name_of(model), model, without_fallback(4), degree);
        }
  }

  void
  forms_and_impedances()
  {
    check_forms_and_impedances(box(2, 12, Element::nedelec));
    check_forms_and_impedances(box(3, 4, Element::nedelec_sz));
  }

  /** Neighbouring cells of a ball disagree on the direction of their edges. */
  void
  edge_orientations()
  {
    for (const auto &[dim, element] : {std::pair(2U, Element::nedelec),
                                       {2, Element::nedelec_sz},
                                       {3, Element::nedelec_sz}})
      for (const auto distribution :
           {Distribution::shared, Distribution::p4est})
        {
          Model model           = box(dim, 1, element);
          model.shape           = Shape::ball;
          model.distribution    = distribution;
          model.degree          = dim == 2 ? 2 : 1;
          model.n_refinements   = 1;
          model.unit_wavenumber = dim == 2 ? 8 : 4;
          check_solves(name_of(model) + (distribution == Distribution::p4est ?
                                           ", p4est" :
                                           ", shared"),
                       model,
                       without_fallback(6));
        }
  }

  void
  constraints()
  {
    for (const unsigned int dim : {2, 3})
      {
        Model model        = box(dim, dim == 2 ? 12 : 4, Element::nedelec);
        model.distribution = Distribution::p4est;
        model.walls.fill(Wall::soft);
        model.walls[0] = model.walls[1] = Wall::absorbing;
        check_solves(
          text(dim, "D, a conducting waveguide"), model, without_fallback(6));
        model.local_refinements = {in_band};
        check_solves(
          text(dim, "D, with hanging nodes"), model, without_fallback(6));
      }

    Model model        = box(2, 12, Element::nedelec);
    model.bloch_angle  = 0.9;
    model.condensation = gosm::Condensation::conjugate_transpose;
    check_solves("a Bloch phase", model, without_fallback(6));

    model                   = box(2, 6, Element::nedelec_sz);
    model.distribution      = Distribution::p4est;
    model.local_refinements = {
      [](const Position &p) { return p[0] > 0.8 && p[1] > 0.8; }};
    const Settings settings = without_fallback(4);
    const Outcome  outcome  = solve(model, settings);
    check("FE_NedelecSZ with hanging nodes is solved, or refused where deal.II "
          "cannot constrain them",
          gosm::compatibility::nedelec_sz_has_hanging_nodes ?
            outcome.is_solved(settings) :
            outcome.cause == gosm::Cause::unsupported &&
              mentions(outcome.message, {"FE_NedelecSZ", "hanging"}),
          outcome.cause ? outcome.message : outcome.summary());
  }

  /** The real form of FE_NedelecSZ, a dipole, a dielectric and a layer. */
  void
  like_step_81()
  {
    Model model        = box(2, 24, Element::nedelec_sz);
    model.distribution = Distribution::serial;
    model.form         = Form::real_matrix;
    model.length       = 40;
    model.pml_depth    = 0.2;
    model.medium       = [](const Position &p) {
      return Medium{p[1] < 0.5 ? Complex(1, 0.05) : 0.25, 1};
    };
    check_solves("9 subdomains", model, without_fallback(9));
    check_solves("the default", model, defaults_when_small());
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
                      {"edge orientations", edge_orientations},
                      {"constraints", constraints},
                      {"like step-81", like_step_81}}));
}
