// The Schwarz method's coarse space on faces, and when gosm chooses it.

#include <support/experiment.h>

using namespace tests;

namespace
{
  Settings
  on_faces(const unsigned int n_subdomains)
  {
    Settings settings        = without_fallback(n_subdomains);
    settings.coarse.location = gosm::CoarseLocation::faces;
    return settings;
  }

  void
  check_on_faces(const std::string &name,
                 const Model       &model,
                 const Settings    &settings)
  {
    const Outcome outcome = check_solves(name, model, settings);
    check(name + " has the modes of faces", outcome.statistics.has_face_modes);
  }

  void
  against_one_level()
  {
    const Model model             = box(3, 20);
    Settings    settings          = on_faces(64);
    settings.compare_with_umfpack = false;
    const Outcome faces           = check_solves("faces", model, settings);
    settings.coarse.location      = gosm::CoarseLocation::subdomains;
    const Outcome whole           = check_solves("subdomains", model, settings);
    settings.coarse.enabled       = gosm::Toggle::off;
    const Outcome none            = check_solves("one level", model, settings);
    check("the statistics tell them apart",
          faces.statistics.has_face_modes && !whole.statistics.has_face_modes &&
            !none.statistics.has_face_modes);
    check("faces save a third of the steps", 3 * faces.steps <= 2 * none.steps);
  }

  void
  kinds_of_problems()
  {
    Model model = box(3, 10);
    model.shape = Shape::simplices;
    check_on_faces("tetrahedra", model, on_faces(9));
    check_on_faces("a solid", box(3, 8, Element::displacement), on_faces(8));
    check_on_faces("edge elements", box(3, 8, Element::nedelec), on_faces(8));

    model                       = box(3, 12);
    model.points_per_wavelength = 1000;
    check_on_faces("a long wave", model, on_faces(27));

    model                   = box(2, 24);
    model.local_refinements = {in_band};
    check_on_faces("hanging nodes", model, on_faces(9));
    model             = box(2, 32);
    model.bloch_angle = 1;
    check_on_faces("a Bloch phase", model, on_faces(9));
    model       = box(2, 12);
    model.shape = Shape::touching;
    check_on_faces("a face of one point", model, on_faces(6));
    check_on_faces("subdomains of one cell", box(2, 4), on_faces(16));
  }

  void
  other_options()
  {
    const Model model           = box(2, 32);
    Settings    settings        = on_faces(9);
    settings.n_right_hand_sides = 3;
    check_on_faces("three right-hand sides", model, settings);
    settings                = on_faces(9);
    settings.impedance.kind = gosm::ImpedanceKind::layer;
    check_on_faces("the layer impedance", model, settings);
    settings.local.precision = gosm::Precision::double_precision;
    check_on_faces("double precision", model, settings);
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(argc,
                   argv,
                   {{"against one level", against_one_level},
                    {"kinds of problems", kinds_of_problems},
                    {"other options", other_options}});
}
