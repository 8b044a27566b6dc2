// Π is an isometric involution, and S a contraction, in the T⁻¹ norm.

#include <operators/opened_solver.h>

using namespace tests;

namespace
{
  template <int dim>
  void
  check_identities(const std::string   &name,
                   const Problem<dim>  &problem,
                   const gosm::Options &options)
  {
    dealii::SolverControl   control;
    const OpenedSolver<dim> solver(control, problem, problem.data(options));
    const Vectors           q    = solver.random_traces();
    const double            norm = solver.method().dual_norm(q);

    const Vectors exchanged = solver.exchange(q);
    check(name + ": the exchange is not the identity",
          solver.distance(exchanged, q) > norm);
    check_at_most(name + ": the exchange is an involution",
                  solver.distance(solver.exchange(exchanged), q),
                  1e-11 * norm);
    check_at_most(name + ": the exchange keeps the norm",
                  std::abs(solver.method().dual_norm(exchanged) - norm),
                  1e-11 * norm);

    // Repeating S moves towards the traces that it shortens least.
    Vectors scattered    = q;
    double  largest_gain = 0;
    for (unsigned int repeat = 0; repeat < 5; ++repeat)
      {
        const double before = solver.method().dual_norm(scattered);
        scattered           = solver.scatter(scattered);
        largest_gain =
          std::max(largest_gain, solver.method().dual_norm(scattered) / before);
      }
    check_at_most(name + ": scattering does not increase the norm",
                  largest_gain,
                  1 + 1e-11);
    check(name + ": the walls absorb some of it",
          solver.method().dual_norm(scattered) < 0.9999 * norm);
  }

  template <int dim>
  void
  all_impedances()
  {
    Model model = box(dim, dim == 2 ? 12 : 4);
    model.shape = dim == 2 ? Shape::simplices : Shape::box;
    const Problem<dim> problem(model);

    gosm::Options options = paper_options(7);
    check_identities("layer", problem, options);
    options.impedance.include_physical_boundary = false;
    check_identities("layer on interfaces", problem, options);
    options.impedance.kind = gosm::ImpedanceKind::despres;
    check_identities("Despres", problem, options);
    options.impedance.kind          = gosm::ImpedanceKind::second_order;
    options.exchange.preconditioner = gosm::ExchangePreconditioner::relaxation;
    check_identities("second order", problem, options);
  }

  void
  lossless_scattering()
  {
    Model model = box(2, 12);
    model.walls.fill(Wall::hard);
    const Problem<2>      problem(model);
    dealii::SolverControl control;
    const OpenedSolver<2> solver(
      control, problem, problem.data(paper_options(5)));
    const Vectors q = solver.random_traces();
    check_at_most("scattering keeps the norm",
                  std::abs(solver.method().dual_norm(solver.scatter(q)) /
                             solver.method().dual_norm(q) -
                           1),
                  1e-11);
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(argc,
                   argv,
                   {{"2D", all_impedances<2>},
                    {"3D", all_impedances<3>},
                    {"without loss", lossless_scattering}});
}
