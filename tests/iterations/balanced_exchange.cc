// Keeping the wires continuous cuts the steps of the exchange, and changes
// nothing else.

#include <support/experiment.h>

using namespace tests;
using gosm::ExchangePreconditioner;

namespace
{
  Model
  fine_maxwell()
  {
    Model model                 = box(3, 6, Element::nedelec);
    model.points_per_wavelength = 60;
    return model;
  }

  /** Two layers, on a grid of @p n subdomains in each direction. */
  Settings
  layers(const ExchangePreconditioner preconditioner, const unsigned int n = 3)
  {
    Settings settings                = without_fallback(0);
    settings.impedance.kind          = gosm::ImpedanceKind::layer;
    settings.impedance.n_layers      = 2;
    settings.exchange.preconditioner = preconditioner;
    settings.subdomain_at            = [n](const Position &p) {
      const auto slab = [&](const unsigned int axis) {
        return static_cast<unsigned int>(n * p[axis]);
      };
      return slab(0) + n * (slab(1) + n * slab(2));
    };
    return settings;
  }

  void
  fewer_steps()
  {
    const auto run = [](const char *name, const ExchangePreconditioner kind) {
      Settings settings           = layers(kind);
      settings.exchange.tolerance = 1e-6;
      return check_solves(name, fine_maxwell(), settings);
    };
    const Outcome plain =
      run("Neumann-Neumann", ExchangePreconditioner::neumann_neumann);
    const Outcome balanced =
      run("the default", ExchangePreconditioner::automatic);
    check("the default takes under a third of the inner steps",
          3 * balanced.statistics.inner_steps < plain.statistics.inner_steps,
          text(balanced.statistics.inner_steps,
               " for ",
               plain.statistics.inner_steps));
  }

  /** Edge elements in 2D share no unknown among more than two cells. */
  void
  without_wires()
  {
    const Model   model = box(2, 18, Element::nedelec);
    const Outcome plain =
      check_solves("Neumann-Neumann",
                   model,
                   layers(ExchangePreconditioner::neumann_neumann));
    const Outcome balanced = check_solves(
      "balancing", model, layers(ExchangePreconditioner::balancing));
    check("the two take the same inner steps",
          balanced.statistics.inner_steps == plain.statistics.inner_steps);
  }

  /** If each subdomain is one cell, all traces lie on wires, or on the wall. */
  void
  only_wires()
  {
    Model model = box(2, 6);
    model.walls.fill(Wall::soft);
    model.medium      = [](const Position &) { return Medium{{1, 0.2}}; };
    Settings settings = layers(ExchangePreconditioner::balancing, 6);
    settings.exchange.tolerance = 1e-10;
    const Outcome outcome = check_solves("one cell each", model, settings);
    check("the exchange is exact in one step",
          outcome.statistics.inner_steps <=
            outcome.steps + outcome.statistics.refinement_cycles,
          text(outcome.statistics.inner_steps));
  }

  /** The inner subdomains' impedances are then nearly singular. */
  void
  tiny_wavenumber()
  {
    const Model model       = box(2, 12);
    Settings    settings    = layers(ExchangePreconditioner::balancing, 6);
    settings.wavenumber     = 1e-6 * model.wavenumber();
    settings.step_limit     = 1;
    const Outcome outcome   = solve(model, settings);
    const double  condition = outcome.statistics.exchange_condition;
    check("cond(PL) stays small",
          !outcome.cause && condition > 1 && condition < 5,
          text(condition));
  }

  void
  other_settings()
  {
    Settings settings           = layers(ExchangePreconditioner::balancing);
    settings.n_right_hand_sides = 3;
    settings.local.solver =
      gosm::has_mumps() ? gosm::DirectSolver::mumps : settings.local.solver;
    const Outcome outcome = solve(box(3, 6, Element::nedelec), settings);
    check("three sources are solved, with MUMPS if it is there",
          outcome.is_solved(settings) && outcome.took_expected_method(settings),
          outcome.summary());

    Settings paper = without_fallback(9);
    paper.use_preset(gosm::Preset::paper);
    paper.exchange.preconditioner = ExchangePreconditioner::balancing;
    Model triangles               = box(2, 16);
    triangles.shape               = Shape::simplices;
    triangles.first_rank_is_idle  = n_ranks() > 1;
    check_solves("the paper's iteration", triangles, paper);
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(argc,
                   argv,
                   {{"fewer steps", fewer_steps},
                    {"without wires", without_wires},
                    {"only wires", only_wires},
                    {"tiny wavenumber", tiny_wavenumber},
                    {"other settings", other_settings}});
}
