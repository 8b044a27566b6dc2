// Compressed faces on meshes, where each rank factorises its own share.

#include <support/problem.h>

using namespace tests;

namespace
{
  Settings
  compression()
  {
    Settings settings;
    settings.method             = gosm::IterativeMethod::compression;
    settings.expected_method    = gosm::Method::compression;
    settings.allow_direct_solve = false;
    return settings;
  }

  void
  acoustics()
  {
    Model model                   = box(3, 3);
    model.n_refinements           = 3;
    model.distribution            = Distribution::p4est;
    model.form                    = Form::complex_cells;
    Settings settings             = compression();
    settings.compare_with_umfpack = false;
    const Outcome outcome = check_solves("a cube on p4est", model, settings);
    const gosm::Statistics &statistics = outcome.statistics;
    // A plane through the cube has 625 unknowns.
    check_at_most("what remains at the top is small",
                  static_cast<double>(statistics.coarse_size),
                  625 * std::cbrt(n_ranks()) * 2);
    check_at_most("a rank talks to its neighbours a few times a step",
                  static_cast<double>(statistics.traffic.messages) /
                    outcome.steps / n_ranks(),
                  12 * std::min(n_ranks() - 1., 8.));
  }

  void
  other_systems()
  {
    Model model                 = box(2, 100);
    model.first_rank_is_idle    = true;
    model.local_refinements     = {in_band};
    model.walls[0]              = Wall::driven;
    Settings settings           = compression();
    settings.n_right_hand_sides = 3;
    check_solves(
      "hanging nodes, three sources and an idle rank", model, settings);

    model              = box(2, 100);
    model.bloch_angle  = 0.7;
    model.condensation = gosm::Condensation::conjugate_transpose;
    check("a Bloch problem is not symmetric",
          !check_solves("a Bloch problem", model, compression())
             .statistics.symmetric);

    model           = box(3, 11, Element::nedelec);
    model.pml_depth = 0.2;
    check_solves("Maxwell with a PML", model, compression());
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(
    argc, argv, {{"acoustics", acoustics}, {"other systems", other_systems}});
}
