// Every choice of method gives UMFPACK's solution.

#include <support/experiment.h>

#include <map>

using namespace tests;
using gosm::ExchangePreconditioner;
using gosm::ImpedanceKind;
using gosm::OuterIteration;
using gosm::Precision;
using gosm::Toggle;

namespace
{
  const std::map<std::string, ImpedanceKind> impedances = {
    {"second order", ImpedanceKind::second_order},
    {"layer", ImpedanceKind::layer},
    {"Despres", ImpedanceKind::despres}};

  Model
  triangles()
  {
    Model model = box(2, 12);
    model.shape = Shape::simplices;
    return model;
  }

  void
  impedances_and_iterations()
  {
    for (const Model &model : {triangles(), box(3, 4)})
      for (const auto &[impedance, kind] : impedances)
        {
          const std::string name     = text(model.dim, "D, ", impedance);
          Settings          settings = without_fallback(4);
          settings.impedance.kind    = kind;
          check_solves(name + ", two levels", model, settings);

          settings.coarse.enabled = Toggle::off;
          const Outcome one_level =
            check_solves(name + ", one level", model, settings);
          check(name + ", one level has no coarse space",
                one_level.statistics.coarse_size == 0);

          settings.iteration.method = OuterIteration::richardson;
          settings.step_limit       = 5000;
          check_solves(name + ", Richardson", model, settings);
        }
  }

  void
  layers_and_phases()
  {
    Settings settings       = without_fallback(4);
    settings.impedance.kind = ImpedanceKind::layer;
    for (const unsigned int n_layers : {1, 3, 50})
      {
        settings.impedance.n_layers = n_layers;
        check_solves(text(n_layers, " layers"), triangles(), settings);
      }

    for (const auto &[impedance, kind] : impedances)
      {
        settings                = without_fallback(4);
        settings.impedance.kind = kind;
        const Outcome inner     = solve(triangles(), settings);
        settings.impedance.include_physical_boundary = true;
        const Outcome all                            = check_solves(
          impedance + " with the physical boundary", triangles(), settings);
        check(impedance + " then has a larger skeleton",
              all.statistics.n_skeleton_unknowns >
                inner.statistics.n_skeleton_unknowns);
      }

    settings = without_fallback(4);
    for (const double phase : {-0.3, 0., 1.4})
      {
        settings.impedance.phase = phase;
        check_solves(text("phase ", phase), triangles(), settings);
      }

    settings = without_fallback(4);
    settings.use_preset(gosm::Preset::paper);
    check_solves("the paper's preset", triangles(), settings);
  }

  void
  impedances_of_the_user()
  {
    for (const Model &model : {triangles(), box(3, 4)})
      {
        Settings settings       = without_fallback(4);
        settings.user_impedance = UserImpedance::cells;
        check_solves(text(model.dim, "D, cell_impedance"), model, settings);
        settings.user_impedance = UserImpedance::faces;
        check_solves(text(model.dim, "D, face_impedance"), model, settings);
      }
  }

  void
  exchange()
  {
    const std::map<std::string, ExchangePreconditioner> preconditioners = {
      {"Neumann-Neumann", ExchangePreconditioner::neumann_neumann},
      {"relaxation", ExchangePreconditioner::relaxation},
      {"Chebyshev", ExchangePreconditioner::chebyshev},
      {"RILUK", ExchangePreconditioner::riluk}};
    for (const auto &[name, preconditioner] : preconditioners)
      {
        Settings settings                = without_fallback(6);
        settings.exchange.preconditioner = preconditioner;
        check_solves(name, triangles(), settings);
      }

    Settings settings           = without_fallback(6);
    settings.coarse.enabled     = Toggle::off;
    settings.exchange.max_steps = 1;
    const Outcome single        = check_solves("k = 1", triangles(), settings);
    check("k = 1 takes one inner step for each outer step",
          single.statistics.inner_steps > 0 &&
            single.statistics.inner_steps <=
              single.steps + single.statistics.refinement_cycles,
          text(single.statistics.inner_steps));

    settings.exchange.max_steps = 0;
    const Outcome exact         = check_solves("no cap", triangles(), settings);
    check("no cap has no epsilon", exact.statistics.exchange_epsilon == 0);

    settings.exchange.tolerance = 1e-3;
    const Outcome loose = check_solves("a tolerance", triangles(), settings);
    check("a tolerance saves inner steps",
          loose.statistics.inner_steps < exact.statistics.inner_steps);

    settings.exchange.max_steps = 3;
    const gosm::Statistics both =
      check_solves("a tolerance and a cap", triangles(), settings).statistics;
    const double root = std::sqrt(both.exchange_condition);
    check("epsilon follows from the condition number",
          root > 1 &&
            std::abs(both.exchange_epsilon -
                     2 * std::pow((root - 1) / (root + 1), 3)) < 1e-12,
          text(both.exchange_condition, ", ", both.exchange_epsilon));

    settings = without_fallback(4);
    settings.use_preset(gosm::Preset::paper);
    settings.exchange.max_steps = 0;
    settings.exchange.recycle   = false;
    check_solves("an exact exchange without recycling", triangles(), settings);
  }

  void
  restart_and_coarse_space()
  {
    Settings settings                   = without_fallback(6);
    settings.iteration.restart          = 4;
    settings.iteration.postpone_restart = false;
    const Outcome restarted =
      check_solves("a restart after 4 steps", triangles(), settings);
    check("that needs several cycles", restarted.steps > 8);

    settings              = without_fallback(6);
    settings.coarse.bound = 0.5;
    const Outcome small =
      check_solves("a low coarse bound", triangles(), settings);
    settings.coarse.bound = 100;
    const Outcome large =
      check_solves("a bound that keeps all modes", triangles(), settings);
    check("a higher bound buys fewer steps with a larger coarse space",
          large.statistics.coarse_size > small.statistics.coarse_size &&
            large.steps < small.steps);
  }

  /** One level in a nearly closed room, where GMRES needs a long memory. */
  void
  slow_convergence()
  {
    Model model                       = box(2, 32);
    model.wall_impedance              = 30;
    Settings settings                 = without_fallback(16);
    settings.coarse.enabled           = gosm::Toggle::off;
    settings.iteration.restart        = 20;
    settings.iteration.deflation_size = 0;
    const Outcome postponed =
      check_solves("with restarts put off, it", model, settings);
    settings.iteration.postpone_restart = false;
    settings.step_limit                 = 2 * postponed.steps;
    const Outcome restarted             = solve(model, settings);
    check("with every restart made, twice the steps are too few",
          !restarted.cause && restarted.residual > 10 * usual_tolerance,
          restarted.summary());
  }

  void
  check_factorization(const std::string       &name,
                      const gosm::DirectSolver library,
                      const Precision          precision)
  {
    for (const Toggle dense : {Toggle::on, Toggle::off})
      {
        Settings settings               = without_fallback(4);
        settings.local.solver           = library;
        settings.local.precision        = precision;
        settings.local.dense_scattering = dense;
        const std::string variant =
          name + (dense == Toggle::on ? ", dense" : ", sparse");
        const gosm::Statistics symmetric =
          check_solves(variant + ", 3D", box(3, 5), settings).statistics;

        Model model     = triangles();
        model.walls[0]  = Wall::driven;
        model.dirichlet = Dirichlet::apply_boundary_values_to_rows;
        check_solves(variant + ", eliminated rows", model, settings);

        model                 = box(2, 12);
        model.bloch_angle     = 1;
        model.condensation    = gosm::Condensation::conjugate_transpose;
        settings.subdomain_at = [](const Position &p) {
          return static_cast<unsigned int>(4 * p[1]);
        };
        const gosm::Statistics unsymmetric =
          check_solves(variant + ", unsymmetric", model, settings).statistics;
        check(
          variant + ": precision and symmetry are reported",
          symmetric.precision == precision && !unsymmetric.symmetric &&
            (symmetric.symmetric || library == gosm::DirectSolver::umfpack));
      }
  }

  void
  factorizations()
  {
    check_factorization(
      "UMFPACK", gosm::DirectSolver::umfpack, Precision::double_precision);
    check_factorization("multifrontal in double",
                        gosm::DirectSolver::multifrontal,
                        Precision::double_precision);
    check_factorization("multifrontal in single",
                        gosm::DirectSolver::multifrontal,
                        Precision::single_precision);
    // Without MUMPS these repeat gosm's own, so that the output is the same.
    const bool mumps = gosm::has_mumps();
    const auto library =
      mumps ? gosm::DirectSolver::mumps : gosm::DirectSolver::multifrontal;
    check_factorization(
      "MUMPS in double", library, Precision::double_precision);
    check_factorization(
      "MUMPS in single", library, Precision::single_precision);

    Settings settings        = without_fallback(4);
    settings.local.precision = Precision::single_precision;
    settings.tolerance       = 1e-13;
    check_solves("1e-13 with single factors", triangles(), settings);

    settings              = without_fallback(4);
    settings.local.solver = gosm::DirectSolver::mumps;
    const Outcome outcome = solve(triangles(), settings);
    check("asking for MUMPS works, or says that it is missing",
          mumps ? outcome.is_solved(settings) :
                  outcome.cause && mentions(outcome.message, {"MUMPS"}),
          outcome.summary());
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(argc,
                   argv,
                   {{"impedances and iterations", impedances_and_iterations},
                    {"layers and phases", layers_and_phases},
                    {"impedances of the user", impedances_of_the_user},
                    {"exchange", exchange},
                    {"restart and coarse space", restart_and_coarse_space},
                    {"slow convergence", slow_convergence},
                    {"factorizations", factorizations}});
}
