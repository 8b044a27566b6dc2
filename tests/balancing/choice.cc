// The default picks the method that suits a problem, and changes it if it has
// picked badly. The balancing method follows its options.

#include <support/experiment.h>

using namespace tests;
using gosm::IterativeMethod;
using gosm::Method;
using gosm::Precision;

namespace
{
  Model
  scattered(const unsigned int dim,
            const unsigned int n_cells,
            const Element      element = Element::lagrange)
  {
    Model model  = box(dim, n_cells, element);
    model.source = Source::scattered;
    return model;
  }

  Settings
  ending_by(const Method method, const unsigned int n_subdomains = 8)
  {
    Settings settings           = subdomains(n_subdomains);
    settings.allow_direct_solve = false;
    settings.expected_method    = method;
    return settings;
  }

  Settings
  balancing(const unsigned int n_subdomains = 8)
  {
    Settings settings = subdomains(n_subdomains);
    settings.method   = IterativeMethod::balancing;
    return settings;
  }

  void
  first_choice()
  {
    const Settings schwarz  = ending_by(Method::schwarz);
    const Settings balanced = ending_by(Method::balancing);
    check_solves("a uniform medium", scattered(2, 24), schwarz);
    check_solves("a small problem, on as many subdomains as gosm likes",
                 scattered(2, 24),
                 ending_by(Method::schwarz, 0));

    Model model = scattered(3, 8);
    check_solves("a cube", model, schwarz);
    model.stretch[1] = 0.1;
    check_solves("stretched cells", model, balanced);
    model                   = scattered(3, 6);
    model.local_refinements = {in_band};
    check_solves("hanging nodes", model, balanced);

    model = scattered(2, 16, Element::displacement);
    check_solves("steel", model, schwarz);
    model.medium = [](const Position &) { return Medium{1, 1, 30}; };
    check_solves("rubber", model, balanced);

    model = scattered(2, 24, Element::nedelec);
    check_solves("Maxwell in 2D", model, schwarz);
    model.points_per_wavelength = 500;
    check("a low frequency takes double precision",
          check_solves("the same at a low frequency", model, balanced)
              .statistics.precision == Precision::double_precision);

    model = scattered(3, 6, Element::nedelec);
    check("waves take single precision",
          check_solves("Maxwell in 3D", model, balanced).statistics.precision ==
            Precision::single_precision);
    Settings with_option     = schwarz;
    with_option.coarse.bound = 1.3;
    check_solves(
      "the same with an option of the Schwarz method", model, with_option);
  }

  void
  changes()
  {
    Settings settings           = ending_by(Method::compression, 16);
    settings.most_attempts      = 2;
    Model sheet                 = scattered(2, 48, Element::nedelec);
    sheet.points_per_wavelength = 40;
    sheet.sheet_conductivity    = {0.002, 0.4};
    const Outcome outcome = check_solves("a conducting sheet", sheet, settings);
    check("the Schwarz method came first",
          outcome.statistics.attempts.front().method == Method::schwarz,
          outcome.route());

    // Boxes of 3 x 3 cells resonate at the first eigenvalue of 3 cells in a row
    // and that of 3 across, if their faces are held.
    Model model        = scattered(2, 12);
    model.length       = 12;
    model.distribution = Distribution::serial;
    model.unit_wavenumber =
      12 * std::sqrt(2 * 6 * (1 - std::cos(pi / 3)) / (2 + std::cos(pi / 3)));
    settings                    = balancing(16);
    settings.fallback           = gosm::Toggle::on;
    settings.allow_direct_solve = false;
    const Outcome resonant      = solve(model, settings);
    check("subdomains at a resonance are solved all the same",
          resonant.is_solved(settings) && resonant.has_consistent_attempts() &&
            resonant.statistics.attempts.size() > 1,
          resonant.summary());
  }

  void
  options()
  {
    const Model          model = scattered(3, 9, Element::nedelec);
    std::vector<Outcome> outcomes;
    for (const double threshold : {2., 0.05})
      {
        Settings settings            = balancing(27);
        settings.balancing.threshold = threshold;
        outcomes.push_back(
          check_solves(text("threshold ", threshold), model, settings));
      }
    check("a lower threshold gives more modes and fewer steps",
          outcomes[1].statistics.coarse_size >
              outcomes[0].statistics.coarse_size &&
            outcomes[1].steps < outcomes[0].steps);

    const Model small = scattered(3, 6, Element::nedelec);
    for (const Precision precision :
         {Precision::single_precision, Precision::double_precision})
      {
        Settings settings           = balancing();
        settings.local.precision    = precision;
        settings.n_right_hand_sides = 3;
        const std::string name      = precision == Precision::single_precision ?
                                        "single precision" :
                                        "double precision";
        check(name + " is reported",
              check_solves(name + ", three sources", small, settings)
                  .statistics.precision == precision);
      }
    Settings settings     = balancing();
    settings.local.solver = gosm::DirectSolver::umfpack;
    check_solves("UMFPACK", small, settings);
    settings.local.solver = gosm::has_mumps() ?
                              gosm::DirectSolver::mumps :
                              gosm::DirectSolver::multifrontal;
    check_solves("MUMPS, if it is there", small, settings);
    settings                            = balancing();
    settings.iteration.restart          = 3;
    settings.iteration.postpone_restart = false;
    check_solves("restarts", small, settings);

    settings                     = balancing();
    settings.balancing.threshold = 0;
    check_refuses("a threshold of zero",
                  small,
                  settings,
                  gosm::Cause::invalid_option,
                  {"threshold"});
    settings                  = balancing();
    settings.iteration.method = gosm::OuterIteration::richardson;
    check_refuses("Richardson's iteration",
                  small,
                  settings,
                  gosm::Cause::invalid_option,
                  {"Schwarz"});
  }

  /** A crystal has slow modes that every cycle would have to find anew. */
  void
  deflation()
  {
    Model model  = scattered(2, 60);
    model.medium = [](const Position &p) {
      return Medium{std::sin(40 * p[0]) * std::sin(40 * p[1]) > 0.5 ? 2. : 0.2,
                    1};
    };
    Settings settings     = without_fallback(16);
    settings.coarse.bound = 0.8;
    const Outcome single  = check_solves("single precision", model, settings);
    settings.local.precision = Precision::double_precision;
    const Outcome twice = check_solves("double precision", model, settings);
    check("only single precision takes several cycles",
          single.statistics.refinement_cycles > 1 &&
            twice.statistics.refinement_cycles == 1);
    check_at_most(
      "they cost hardly any steps", single.steps, 1.1 * twice.steps + 1);
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(argc,
                   argv,
                   {{"first choice", first_choice},
                    {"changes", changes},
                    {"options", options},
                    {"deflation", deflation}});
}
