// Degrees, hp collections and numberings, and the order of convergence.

#include <support/experiment.h>

#include <map>

using namespace tests;

namespace
{
  Model
  of_degree(const unsigned int degree,
            const unsigned int dim,
            const unsigned int n_cells,
            const Shape        shape = Shape::box)
  {
    Model model  = box(dim, n_cells);
    model.degree = degree;
    model.shape  = shape;
    return model;
  }

  void
  degrees()
  {
    for (const unsigned int degree : {1, 2, 3, 4})
      check_solves(text("2D, Q", degree),
                   of_degree(degree, 2, 36 / degree),
                   subdomains(9));
    check_solves("3D, Q2", of_degree(2, 3, 4), subdomains(8));
    check_solves("3D, Q3", of_degree(3, 3, 2), subdomains(8));
    check_solves(
      "2D, P2", of_degree(2, 2, 12, Shape::simplices), subdomains(9));
    check_solves("3D, P2", of_degree(2, 3, 3, Shape::simplices), subdomains(8));
  }

  void
  orders()
  {
    for (const unsigned int degree : {1, 2, 3, 4})
      {
        Model model           = of_degree(degree, 2, 6);
        model.unit_wavenumber = 2 * degree;
        model.walls[0]        = Wall::driven;
        Settings settings     = subdomains(4);
        settings.tolerance    = 1e-10;
        check_order(text("Q", degree), model, settings, degree + 1);
        model.shape = Shape::simplices;
        if (degree <= 2)
          check_order(text("P", degree), model, settings, degree + 1);
      }

    Model cube           = box(3, 3);
    cube.unit_wavenumber = 2;
    check_order("3D, Q1", cube, subdomains(4), 2);

    Model disk           = of_degree(2, 2, 1, Shape::ball);
    disk.mapping_degree  = 2;
    disk.n_refinements   = 1;
    disk.unit_wavenumber = 5;
    check_order("Q2 on a disk", disk, subdomains(4), 3);
  }

  void
  hp_collections()
  {
    Model model     = box(2, 10);
    model.n_degrees = 4;

    check_solves("Q1 to Q4", model, subdomains(8));

    model                   = of_degree(2, 2, 8);
    model.n_degrees         = 2;
    model.mapping_degree    = 2;
    model.distribution      = Distribution::p4est;
    model.local_refinements = {in_band};
    model.walls[2]          = Wall::driven;
    for (const Form form : {Form::complex_cells, Form::trilinos})
      {
        model.form = form;
        check_solves(form == Form::trilinos ? "with hanging nodes, real" :
                                              "with hanging nodes, by cell",
                     model,
                     subdomains(8));
      }

    model           = box(3, 4);
    model.n_degrees = 2;
    check_solves("3D, Q1 and Q2", model, subdomains(6));

    model = of_degree(2, 2, 8, Shape::mixed);
    check_solves("quadrilaterals and triangles", model, subdomains(6));
    model.mapping_degree = 2;
    check_solves("the same with a mapping for each", model, subdomains(6));
  }

  void
  numberings()
  {
    const std::map<std::string, Numbering> all = {
      {"Cuthill-McKee", Numbering::cuthill_mckee},
      {"shuffled", Numbering::shuffled},
      {"by component", Numbering::by_component}};
    for (const auto &[name, numbering] : all)
      {
        Model model             = of_degree(2, 2, 6);
        model.distribution      = Distribution::p4est;
        model.local_refinements = {in_band};
        model.numbering         = numbering;
        check_solves(name + ", complex", model, subdomains(6));
        model.form = Form::trilinos;
        check_solves(name + ", real", model, subdomains(6));
      }
  }

  void
  discontinuous()
  {
    for (const Form form : {Form::complex_matrix, Form::real_cells})
      {
        Model model = box(2, 4, Element::discontinuous);
        model.form  = form;
        check_refuses(model.is_real() ? "FE_DGQ, real" : "FE_DGQ",
                      model,
                      subdomains(4),
                      gosm::Cause::unsupported,
                      {"discontinuous"});
      }
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(argc,
                   argv,
                   with_each_method({{"degrees", degrees},
                                     {"orders", orders},
                                     {"hp collections", hp_collections},
                                     {"numberings", numberings},
                                     {"discontinuous", discontinuous}}));
}
