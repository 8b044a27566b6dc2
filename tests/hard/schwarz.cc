// Media, cells and walls to which the Schwarz method must adapt its impedance
// and its coarse modes, with no other method to fall back on.

#include <support/hard_problems.h>

#include <algorithm>

using namespace tests;

namespace
{
  Model
  hard_model(const std::string &name, const unsigned int n_cells)
  {
    const std::vector<HardProblem> problems = hard_problems();
    return std::find_if(problems.begin(),
                        problems.end(),
                        [&](const HardProblem &p) { return p.name == name; })
      ->model(n_cells);
  }

  /** In double precision the solve is one cycle, whose steps tell the rate. */
  Settings
  within(const unsigned int steps, const unsigned int n_subdomains)
  {
    Settings settings        = without_fallback(n_subdomains);
    settings.local.precision = gosm::Precision::double_precision;
    settings.step_bound      = steps;
    return settings;
  }

  void
  nearly_soft_walls()
  {
    Model model = hard_model("nearly-soft-walls", 5);
    check_solves("a system by cells", model, within(25, 6));
    model.form = Form::complex_matrix;
    check_solves("an assembled matrix", model, within(25, 6));

    Settings layers       = within(25, 6);
    layers.impedance.kind = gosm::ImpedanceKind::layer;
    check_solves("the layer impedance", model, layers);

    model.wall_impedance = {0.001, -0.001};
    check_solves("the opposite reactance", model, within(25, 6));
    model.wall_impedance = {1e-6, 1e-6};
    check_solves("a softer wall", model, within(25, 6));
  }

  void
  metal()
  {
    Model model = hard_model("metal-disc", 96);
    check_solves("a disc", model, within(40, 9));
    model.convention = gosm::TimeConvention::plus_i_omega_t;
    model.scale      = {-3, 4};
    check_solves("its scaled conjugate", model, within(40, 9));
  }

  void
  slow_inclusions()
  {
    check_solves("a lattice of rods", hard_model("rods", 144), within(20, 9));
    check_solves(
      "a granular medium", hard_model("grains", 316), within(20, 16));

    const Model model    = hard_model("rods", 300);
    Settings    settings = within(40, 12);
    settings.wavenumber  = model.wavenumber();
    check_solves("rods that only the matrix tells of", model, settings);
  }

  void
  graded_rows()
  {
    Model model = hard_model("graded-rows", 120);
    check_solves("degree 1", model, within(20, 6));
    model        = hard_model("graded-rows", 40);
    model.degree = 3;
    check_solves("degree 3", model, within(20, 6));
  }

  void
  rubber()
  {
    Model model = hard_model("rubber", 30);
    check_solves("a speed ratio of 30", model, within(90, 3));
    model.medium = [](const Position &) { return Medium{1, 1, 10}; };
    check_solves("a speed ratio of 10", model, within(45, 3));
  }

  /** p4est cuts these 11³ coarse cells in steps. */
  void
  stepped_cuts()
  {
    Model model                   = box(3, 11);
    model.n_refinements           = 2;
    model.distribution            = Distribution::p4est;
    Settings settings             = within(25, 0);
    settings.coarse.location      = gosm::CoarseLocation::faces;
    settings.compare_with_umfpack = false;
    check_solves("the modes of faces on a lattice", model, settings);
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(argc,
                   argv,
                   {{"nearly soft walls", nearly_soft_walls},
                    {"metal", metal},
                    {"slow inclusions", slow_inclusions},
                    {"graded rows", graded_rows},
                    {"rubber", rubber},
                    {"stepped cuts", stepped_cuts}});
}
