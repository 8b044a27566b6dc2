// Every type of matrix and vector, with every kind of constraint.

#include <support/experiment.h>

#include <map>

using namespace tests;

namespace
{
  /** Call f(name, model) for each form of @p model, and each real sign. */
  void
  for_forms(Model model,
            const std::function<void(const std::string &, const Model &)> &f)
  {
    const std::vector<std::pair<std::string, Form>> forms = {
      {"complex matrix", Form::complex_matrix},
      {"complex cells", Form::complex_cells},
      {"real matrix", Form::real_matrix},
      {"real cells", Form::real_cells},
      {"block matrix", Form::real_block_matrix},
      {"Trilinos", Form::trilinos},
      {"Trilinos blocks", Form::trilinos_blocks},
      {"PETSc", Form::petsc}};
    for (const auto &[name, form] : forms)
      {
        model.form            = form;
        model.second_equation = SecondEquation::plain;
        model.numbering =
          form == Form::real_block_matrix || form == Form::trilinos_blocks ?
            Numbering::by_component :
            Numbering::natural;
        f(name, model);
        model.second_equation = SecondEquation::negated;
        if (model.is_real())
          f(name + ", symmetric", model);
      }
  }

  Model
  on_p4est(const unsigned int dim, const unsigned int n_cells)
  {
    Model model        = box(dim, n_cells);
    model.distribution = Distribution::p4est;
    return model;
  }

  void
  hanging_nodes_and_values()
  {
    Model model             = on_p4est(2, 8);
    model.local_refinements = {in_band};
    model.walls[2]          = Wall::driven;
    for_forms(model, [](const std::string &name, const Model &variant) {
      check_solves(name, variant, subdomains(6));
    });

    model.degree            = 3;
    model.n_cells           = 4;
    model.local_refinements = {in_band, in_band};
    check_solves("Q3 over three levels", model, subdomains(6));

    // The interface between the labels is where the mesh size changes.
    Settings settings     = subdomains(2);
    settings.subdomain_at = [](const Position &p) {
      return p[0] < 0.5 ? 0U : 1U;
    };
    for (const unsigned int dim : {2, 3})
      {
        model                   = on_p4est(dim, dim == 2 ? 12 : 4);
        model.local_refinements = {
          [](const Position &p) { return p[0] < 0.5; }};
        check_solves(
          text(dim, "D, an interface of hanging nodes"), model, settings);
      }

    model                   = on_p4est(3, 3);
    model.degree            = 2;
    model.form              = Form::complex_cells;
    model.walls[4]          = Wall::driven;
    model.local_refinements = {in_band};
    check_solves("3D, Q2", model, subdomains(6));
  }

  void
  boundary_values()
  {
    const std::map<std::string, Dirichlet> ways = {
      {"values in the right-hand side",
       Dirichlet::constraints_with_values_in_rhs},
      {"apply_boundary_values", Dirichlet::apply_boundary_values},
      {"apply_boundary_values to rows",
       Dirichlet::apply_boundary_values_to_rows}};
    for (const auto &[name, dirichlet] : ways)
      {
        Model model     = on_p4est(2, 12);
        model.walls[0]  = Wall::driven;
        model.walls[2]  = Wall::soft;
        model.dirichlet = dirichlet;
        check_solves(name + ", complex", model, subdomains(6));
        model.form = Form::real_matrix;
        check_solves(name + ", real", model, subdomains(6));
        model.form              = Form::trilinos;
        model.second_equation   = SecondEquation::negated;
        model.local_refinements = {in_band};
        check_solves(name + ", symmetric, hanging nodes", model, subdomains(6));
      }
  }

  void
  periodicity()
  {
    Model model       = on_p4est(2, 16);
    model.bloch_angle = 0;
    check_solves("p4est", model, subdomains(6));

    model.n_cells           = 10;
    model.form              = Form::complex_cells;
    model.walls[2]          = Wall::soft;
    model.local_refinements = {in_band};
    check_solves("with hanging nodes across it", model, subdomains(6));

    model             = box(3, 5);
    model.bloch_angle = 0;
    model.form        = Form::petsc;
    check_solves("3D, shared", model, subdomains(6));

    Settings strips     = subdomains(3);
    strips.subdomain_at = [](const Position &p) {
      return static_cast<unsigned int>(3 * p[1]);
    };
    model             = box(2, 12);
    model.bloch_angle = 0;
    check_solves("subdomains that close on themselves", model, strips);
  }

  void
  bloch_phases()
  {
    Model model       = on_p4est(2, 12);
    model.bloch_angle = 0.9;
    for_forms(model, [](const std::string &name, const Model &variant) {
      check_solves(name, variant, subdomains(6));
    });

    // With this angle and the conjugated form, the plane wave is the solution.
    model.n_cells         = 8;
    model.unit_wavenumber = 3;
    model.bloch_angle     = 0.8 * 3;
    model.condensation    = gosm::Condensation::conjugate_transpose;
    check_order("conjugate_transpose, matrix", model, subdomains(6), 2);
    model.form = Form::complex_cells;
    check_order("conjugate_transpose, cells", model, subdomains(6), 2);
    model.form         = Form::real_cells;
    model.condensation = gosm::Condensation::transpose;
    check_order("real cells", model, subdomains(6), 2);
  }

  void
  several_right_hand_sides()
  {
    Settings settings           = subdomains(4);
    settings.n_right_hand_sides = 3;
    for (const Form form : {Form::complex_cells, Form::petsc})
      {
        Model model = on_p4est(2, 10);
        model.form  = form;
        check_solves(
          model.is_real() ? "PETSc" : "complex cells", model, settings);
      }
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(
    argc,
    argv,
    with_each_method({{"hanging nodes", hanging_nodes_and_values},
                      {"boundary values", boundary_values},
                      {"periodicity", periodicity},
                      {"Bloch phases", bloch_phases},
                      {"several right-hand sides", several_right_hand_sides}}));
}
