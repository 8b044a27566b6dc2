// What an eigensolver asks for: real matrices as they are, and many solves near
// a resonance, of which the later ones profit from the earlier.

#include <support/problem.h>

using namespace tests;
using dealii::Vector;

namespace
{
  Model
  cavity(const unsigned int n_cells, const Element element)
  {
    Model model = box(2, n_cells, element);
    model.walls.fill(Wall::hard);
    model.walls[0] = Wall::soft;
    model.source   = Source::scattered;
    return model;
  }

  gosm::AdditionalData<2>
  options_for(const Model &model)
  {
    gosm::AdditionalData<2> data;
    data.wavenumber   = model.wavenumber();
    data.n_subdomains = 6;
    data.method       = gosm::IterativeMethod::schwarz;
    return data;
  }

  void
  check_real(const std::string             &name,
             const Problem<2, double>      &problem,
             const gosm::AdditionalData<2> &data)
  {
    dealii::SolverControl control = problem.control();
    gosm::Solver<2>       solver(control, data);
    problem.initialize(solver);
    problem.check_solve(name + ", assembled", solver);
    check(name + ": each degree of freedom is an unknown",
          solver.statistics().n_unknowns == problem.rhs.size());

    solver.initialize(
      problem.dof_handler, problem.constraints, problem.cell_matrices());
    Vector<Complex> b(problem.rhs.size());
    Vector<Complex> z(b.size());
    std::transform(problem.rhs.begin(),
                   problem.rhs.end(),
                   b.begin(),
                   [](const double value) { return Complex(0, value); });
    solver.solve(z, b);
    Vector<double> x(b.size());
    std::transform(z.begin(), z.end(), x.begin(), [](const Complex value) {
      return value.imag();
    });
    problem.check_solution(
      name + ", by cells with complex vectors", x, problem.rhs);
  }

  void
  real_matrices()
  {
    for (const Element element : {Element::lagrange, Element::nedelec})
      {
        const Problem<2, double> problem(cavity(12, element));
        check_real(element == Element::lagrange ? "FE_Q" : "FE_Nedelec",
                   problem,
                   options_for(problem.model));
      }

    // Two components could be the real form.
    const Problem<2, double> solid(cavity(12, Element::displacement));
    gosm::AdditionalData<2>  data = options_for(solid.model);
    check_real("two components without a word", solid, data);
    data.real_form = gosm::Toggle::off;
    check_real("real_form is off", solid, data);
    data.real_form  = gosm::Toggle::automatic;
    data.elasticity = {2, 1};
    check_real("a displacement", solid, data);
  }

  void
  complex_constraints()
  {
    Model                    model = cavity(8, Element::lagrange);
    const Problem<2, double> real(model);
    model.bloch_angle = 1;
    const Problem<2>      bloch(model);
    dealii::SolverControl control = real.control();
    gosm::Solver<2>       solver(control, options_for(model));
    solver.initialize(
      real.dof_handler, bloch.constraints, real.cell_matrices());
    Vector<double> x(real.rhs.size());
    expect_error("real vectors",
                 gosm::Cause::invalid_input,
                 {"complex constraints"},
                 [&] { solver.solve(x, real.rhs); });
  }

  void
  recycling()
  {
    const Problem<2>          problem(cavity(48, Element::lagrange));
    std::vector<unsigned int> last_steps;
    for (const unsigned int size : {0, 3, 48})
      {
        gosm::AdditionalData<2> data  = options_for(problem.model);
        data.n_subdomains             = 16;
        data.coarse.bound             = 0.8;
        data.iteration.deflation_size = size;
        dealii::ReductionControl control(500, 0, usual_tolerance);
        gosm::Solver<2>          solver(control, data);
        problem.initialize(solver);
        for (unsigned int s = 1; s <= 5; ++s)
          {
            // Blocks share the directions too.
            const std::vector<Vector<Complex>> b(s % 2 == 0 ? 1 : 2,
                                                 problem.another_rhs(s));
            std::vector<Vector<Complex>> x(b.size(), problem.guess);
            solver.solve(x, b);
            if (s == 5)
              problem.check_solution(
                text("at most ", size), x.back(), b.back());
          }
        const gosm::Statistics &statistics = solver.statistics();
        check(text("at most ", size, " are kept"),
              statistics.method == gosm::Method::schwarz &&
                statistics.deflation_size <= size &&
                statistics.deflation_size >= std::min(size, 4U));
        check_steps(text("the fifth solve with at most ", size),
                    statistics.outer_steps);
        last_steps.push_back(statistics.outer_steps);
      }
    check("recycling saves a quarter of the steps",
          4 * last_steps[2] <= 3 * last_steps[0],
          text(last_steps[0], " ", last_steps[2]));
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(argc,
                   argv,
                   {{"real matrices", real_matrices},
                    {"complex constraints", complex_constraints},
                    {"recycling", recycling}});
}
