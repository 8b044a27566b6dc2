// Random meshes, partitions, degrees, constraints, equations and options give
// UMFPACK's solution. So do random hard problems with default options, and few
// of them need a direct solve. So do problems in random units, in each field
// and region. GOSM_SEEDS="first count" in the environment runs other seeds.

#include <support/conditioning.h>
#include <support/hard_draws.h>
#include <support/problem.h>
#include <support/rescaled_draws.h>

#include <algorithm>
#include <cstdlib>
#include <iostream>
#include <numeric>

using namespace tests;

namespace
{
  /** A hard problem needs a direct solve if iterations take more steps. */
  constexpr unsigned int most_steps        = 150;
  constexpr double       most_direct_share = 0.01;

  constexpr unsigned int n_random_problems   = 25;
  constexpr unsigned int n_rescaled_problems = 60;
  /** One of each kind. */
  constexpr unsigned int n_hard_problems = 17;

  std::vector<unsigned int>
  seeds(unsigned int count)
  {
    unsigned int first = 100 * n_ranks();
    if (const char *const choice = std::getenv("GOSM_SEEDS"))
      std::istringstream(choice) >> first >> count;
    std::vector<unsigned int> all(count);
    std::iota(all.begin(), all.end(), first);
    return all;
  }

  void
  draw_mesh(Dice &dice, Model &model)
  {
    model.dim   = dice.one_in(5) ? 3 : 2;
    model.shape = dice.pick(
      {Shape::box, Shape::box, Shape::box, Shape::simplices, Shape::touching});
    const bool is_box = model.shape == Shape::box;
    model.degree      = dice.between(1, model.dim == 3 || !is_box ? 2 : 4);
    model.n_cells = model.dim == 2 ? dice.between(10, 18) / model.degree + 1 :
                                     4 / model.degree;
    model.length  = dice.pick({1., 1e-3, 500.});
    model.distribution =
      dice.pick({Distribution::shared,
                 Distribution::fully_distributed,
                 model.shape == Shape::simplices ? Distribution::shared :
                                                   Distribution::p4est});
    model.distortion = dice.one_in(2) ? 0.15 : 0;
    model.numbering  = dice.pick(
      {Numbering::natural, Numbering::cuthill_mckee, Numbering::shuffled});
    if (is_box && dice.one_in(2))
      model.local_refinements = {dice.ball(model.dim)};
    else if (is_box && model.dim == 2 && dice.one_in(2))
      model.n_degrees = 2;
    else if (is_box && model.distribution != Distribution::fully_distributed)
      model.bloch_angle = dice.pick({0., dice.real(-3, 3)});
    // deal.II picks the constrained side by index, so that a renumbering can
    // give the two parts of a real form opposite sides, which gosm refuses.
    if (model.bloch_angle)
      model.numbering = Numbering::natural;
  }

  void
  draw_physics(Dice &dice, Model &model)
  {
    model.points_per_wavelength = dice.real(8, 30);
    for (Wall &wall : model.walls)
      wall = dice.pick({Wall::absorbing,
                        Wall::absorbing,
                        Wall::hard,
                        Wall::soft,
                        Wall::driven});
    // Each piece of the domain loses energy, so the system is regular.
    model.walls[2] = model.walls[3] = Wall::absorbing;
    if (model.bloch_angle)
      model.walls[4] = model.walls[5] = Wall::hard;
    else
      model.dirichlet = dice.pick(
        {Dirichlet::constraints, Dirichlet::constraints_with_values_in_rhs});

    if (dice.one_in(2))
      {
        const Medium inclusion{{dice.real(0.3, 2), dice.real(0, 0.3)},
                               std::pow(10, dice.real(-1.5, 1.5))};
        model.medium = [inclusion,
                        is_inside = dice.ball(model.dim)](const Position &p) {
          return is_inside(p) ? inclusion : Medium();
        };
      }
    model.pml_depth       = dice.one_in(5) ? 0.25 : 0;
    model.convention      = dice.pick({gosm::TimeConvention::minus_i_omega_t,
                                       gosm::TimeConvention::plus_i_omega_t});
    model.scale           = dice.pick({1., -1., 1e9, 1e-7});
    model.form            = dice.pick({Form::complex_matrix,
                                       Form::complex_matrix,
                                       Form::complex_cells,
                                       Form::real_matrix,
                                       Form::real_cells,
                                       Form::trilinos,
                                       Form::petsc});
    model.second_equation = model.is_real() && dice.one_in(2) ?
                              SecondEquation::negated :
                              SecondEquation::plain;
    // The callable says nothing about the diagonal of a constrained row.
    if (!model.is_assembled())
      model.dirichlet = Dirichlet::constraints;
  }

  Settings
  draw_settings(Dice &dice)
  {
    using gosm::DirectSolver;
    using gosm::ExchangePreconditioner;
    using gosm::Toggle;

    Settings settings    = without_fallback(dice.between(2, 12));
    settings.partitioner = dice.pick({gosm::Partitioner::automatic,
                                      gosm::Partitioner::metis,
                                      gosm::Partitioner::geometric});
    if (dice.one_in(4))
      settings.subdomain_at = [a = dice.real(2, 6),
                               b = dice.real(2, 6)](const Position &p) {
        return static_cast<unsigned int>(a * p[0] + b * p[1] * p[1]) % 3;
      };
    // The labels decide on the count, which may be one.
    if (settings.subdomain_at)
      settings.n_subdomains = 0;

    settings.impedance.kind     = dice.pick({gosm::ImpedanceKind::second_order,
                                             gosm::ImpedanceKind::second_order,
                                             gosm::ImpedanceKind::layer,
                                             gosm::ImpedanceKind::despres});
    settings.impedance.n_layers = dice.between(1, 3);
    settings.impedance.include_physical_boundary = dice.one_in(4);
    if (settings.impedance.kind != gosm::ImpedanceKind::layer)
      settings.exchange.preconditioner =
        dice.pick({ExchangePreconditioner::neumann_neumann,
                   ExchangePreconditioner::relaxation,
                   ExchangePreconditioner::chebyshev,
                   ExchangePreconditioner::riluk});
    if (dice.one_in(2))
      settings.exchange.max_steps = dice.between(1, 5);
    settings.coarse.enabled = dice.one_in(4) ? Toggle::off : Toggle::automatic;
    settings.local.dense_scattering =
      dice.pick({Toggle::automatic, Toggle::on, Toggle::off});
    settings.local.precision = dice.pick(
      {gosm::Precision::automatic, gosm::Precision::double_precision});
    settings.local.solver = dice.pick(
      {DirectSolver::umfpack,
       DirectSolver::automatic,
       DirectSolver::multifrontal,
       gosm::has_mumps() ? DirectSolver::mumps : DirectSolver::automatic});
    settings.n_right_hand_sides = dice.one_in(5) ? 3 : 1;
    // Tight, since a random system can be badly conditioned.
    settings.tolerance = 1e-10;
    return settings;
  }

  /** Another equation, where the mesh and its constraints allow one. */
  void
  draw_equation(Dice &dice, Model &model, Settings &settings)
  {
    if (model.n_degrees > 1 || model.bloch_angle || model.pml_depth > 0)
      return;
    const bool has_edge_elements = model.shape == Shape::box;
    model.element =
      dice.pick({Element::lagrange,
                 Element::displacement,
                 has_edge_elements ? Element::nedelec : Element::lagrange});
    if (model.element == Element::lagrange)
      settings.user_impedance =
        dice.pick({UserImpedance::none,
                   settings.impedance.kind == gosm::ImpedanceKind::layer ?
                     UserImpedance::cells :
                     UserImpedance::faces});
    else if (model.degree > (model.dim == 3 ? 1 : 2))
      {
        model.degree /= 2;
        model.n_cells *= 2;
      }
    // Edge elements have no points at which to give values.
    if (model.is_maxwell())
      std::replace(
        model.walls.begin(), model.walls.end(), Wall::driven, Wall::soft);
  }

  void
  draw_rare_settings(Dice &dice, Model &model, Settings &settings)
  {
    if (n_ranks() > 1 && model.distribution != Distribution::p4est &&
        !model.bloch_angle)
      model.first_rank_is_idle = dice.one_in(4);
    if (!settings.subdomain_at && dice.one_in(6))
      settings.n_subdomains = dice.pick({1U, 30U});
    if (dice.one_in(4))
      settings.exchange.tolerance = dice.pick({1e-2, 1e-10});
    if (dice.one_in(4))
      settings.coarse.bound = dice.real(0.5, 4);
    if (dice.one_in(4))
      settings.local.workspace_percent = dice.between(1, 100);
    settings.n_right_hand_sides = dice.between(1, 4);
  }

  /** Allow changes of method, and at times give a reason for one. */
  void
  draw_fallback(Dice &dice, const Model &model, Settings &settings)
  {
    settings.fallback = gosm::Toggle::on;
    if (dice.one_in(2))
      settings.wavenumber =
        dice.pick({1e-4, 0.02, 50., 1e4}) * model.wavenumber();
  }

  /** For the reader of a failure; enumerators appear by their position. */
  void
  describe(const Model &m, const Settings &s)
  {
    const auto n = [](const auto value) { return static_cast<int>(value); };
    if (this_rank() == 0)
      std::cerr << text(m.dim,
                        "D, shape ",
                        n(m.shape),
                        ", element ",
                        n(m.element),
                        ", degree ",
                        m.degree,
                        "+",
                        m.n_degrees - 1,
                        ", refinements ",
                        m.local_refinements.size(),
                        ", Bloch angle ",
                        m.bloch_angle.value_or(0),
                        ", length ",
                        m.length,
                        ", scale ",
                        m.scale,
                        ", points ",
                        m.points_per_wavelength,
                        ", medium ",
                        n(m.medium != nullptr),
                        ", PML ",
                        m.pml_depth,
                        ", form ",
                        n(m.form),
                        ", method ",
                        n(s.method),
                        ", impedance ",
                        n(s.impedance.kind),
                        ", exchange ",
                        n(s.exchange.preconditioner),
                        ", k ",
                        s.exchange.max_steps.value_or(0),
                        ", coarse ",
                        n(s.coarse.enabled),
                        ", labels ",
                        n(s.subdomain_at != nullptr),
                        ", solver ",
                        n(s.local.solver),
                        ", fallback ",
                        n(s.fallback),
                        ", wavenumber ",
                        s.wavenumber,
                        '\n');
  }

  void
  check_random_problems(const std::vector<unsigned int> &all_seeds)
  {
    for (const unsigned int seed : all_seeds)
      {
        Dice  dice(seed);
        Model model;
        model.seed = seed;
        draw_mesh(dice, model);
        draw_physics(dice, model);
        Settings settings = draw_settings(dice);
        if (dice.one_in(2))
          {
            draw_equation(dice, model, settings);
            draw_rare_settings(dice, model, settings);
          }
        if (dice.one_in(3))
          draw_fallback(dice, model, settings);
        if (!settings.impedance.include_physical_boundary && dice.one_in(2))
          settings.method = gosm::IterativeMethod::balancing;
        if (dice.one_in(3))
          settings.exchange.preconditioner =
            gosm::ExchangePreconditioner::balancing;
        describe(model, settings);
        // No steps are on record for seeds of the user's choice.
        const Outcome outcome = solve(model, settings);
        const bool    may_be_direct =
          settings.fallback == gosm::Toggle::on || settings.n_subdomains <= 1;
        check(text("seed ", seed, " is solved"),
              outcome.is_solved(settings) &&
                outcome.has_consistent_attempts() &&
                (may_be_direct || !outcome.is_direct()),
              outcome.summary());
      }
  }

  void
  random_problems()
  {
    check_random_problems(seeds(n_random_problems));
  }

  /**
   * On the first four, GMRES needs a second pass of Gram-Schmidt. On the others
   * it stagnates for a hundred steps, with a truncated exchange.
   */
  void
  strained_bases()
  {
    check_random_problems({50154, 60738, 61147, 70554, 61338, 70459});
  }

  /** Ifpack2's incomplete LU is indefinite on these, and the method changes. */
  void
  broken_exchanges()
  {
    check_random_problems({81892, 92431});
  }

  /** Returns whether it is solved without a direct solve too. */
  template <int dim>
  bool
  check_hard_problem(const unsigned int seed,
                     const HardDraw    &draw,
                     Settings           settings)
  {
    const Problem<dim> problem(draw.model);
    const Conditioning conditioning = conditioning_of(problem);
    // The verdict compares residuals to a thousandth of the tolerance.
    settings.tolerance =
      std::max(usual_tolerance, 1000 * conditioning.least_residual);
    // The estimate is from below, and no conditioning excuses a wrong answer.
    const double allowed_error =
      std::min(1e-2, 2 * conditioning.amplification * settings.tolerance);

    const Outcome outcome = solve(problem, settings);
    check(text("seed ", seed, " is solved"),
          outcome.is_solved(settings, allowed_error) &&
            outcome.has_consistent_attempts() &&
            outcome.statistics.attempts.front().n_subdomains > 1,
          text(draw.description,
               "; tolerance ",
               settings.tolerance,
               ", allowed error ",
               allowed_error,
               "; ",
               outcome.summary()));

    settings.allow_direct_solve = false;
    settings.step_limit         = most_steps;
    const Outcome iterated =
      outcome.is_direct() ? solve(problem, settings) : outcome;
    const bool is_solved = iterated.is_solved(settings, allowed_error) &&
                           iterated.steps <= most_steps;
    if (this_rank() == 0)
      std::cout << "seed " << seed << (is_solved ? "" : " needs a direct solve")
                << ": " << draw.description << "; " << iterated.route()
                << (outcome.is_direct() ? "; by default, direct" : "") << '\n';
    return is_solved;
  }

  void
  random_hard_problems()
  {
    const std::vector<unsigned int> all      = seeds(n_hard_problems);
    unsigned int                    n_direct = 0;
    for (const unsigned int seed : all)
      {
        Dice           dice(seed);
        const Settings settings = subdomains(dice.between(4, 9));
        const HardDraw draw     = draw_hard_problem(seed, dice);
        n_direct +=
          !(draw.model.dim == 2 ? check_hard_problem<2>(seed, draw, settings) :
                                  check_hard_problem<3>(seed, draw, settings));
      }

    const double share = n_direct / static_cast<double>(all.size());
    if (this_rank() == 0)
      std::cout << n_direct << " of " << all.size()
                << " hard problems needed a direct solve, a share of " << share
                << std::endl;
    // A few seeds of the user's choice say nothing about the share.
    if (all.size() >= n_hard_problems)
      check_at_most("the share of direct solves is within its bound",
                    share,
                    most_direct_share);
  }

  void
  rescaled_problems()
  {
    check_rescaled_problems(seeds(n_rescaled_problems));
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(argc,
                   argv,
                   {{"random problems", random_problems},
                    {"strained bases", strained_bases},
                    {"broken exchanges", broken_exchanges},
                    {"hard problems", random_hard_problems},
                    {"rescaled problems", rescaled_problems}});
}
