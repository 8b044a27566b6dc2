// Edge elements on a box whose cells are turned against each other, so that
// edges and faces are not in deal.II's standard orientation.

#include <gosm/internal/compatibility.h>

#include <support/experiment.h>
#include <support/mesh.h>

#include <cmath>
#include <set>
#include <tuple>

using namespace tests;

namespace
{
  std::string
  name_of(const Model &model)
  {
    return text(model.dim,
                "D, ",
                model.element == Element::nedelec ? "FE_Nedelec(" :
                                                    "FE_NedelecSZ(",
                model.degree - 1,
                ")");
  }

  Model
  turned_box(const unsigned int dim,
             const Element      element = Element::nedelec,
             const unsigned int degree  = 1)
  {
    Model model            = box(dim, dim == 2 ? 8 : 4, element);
    model.has_turned_cells = true;
    model.degree           = degree;
    model.source           = Source::plane_wave;
    model.unit_wavenumber  = dim == 2 ? 4 : 2;
    return model;
  }

  /** Those that every version of deal.II gets right. */
  std::vector<Model>
  sound_models()
  {
    std::vector<Model> models;
    for (const unsigned int dim : {2, 3})
      {
        models.push_back(turned_box(dim, Element::nedelec, 1));
        models.push_back(turned_box(dim, Element::nedelec_sz, 1));
        models.push_back(turned_box(dim, Element::nedelec_sz, 2));
      }
    return models;
  }

  /** Without this, the other cases could pass on an ordinary mesh. */
  void
  meshes()
  {
    const auto square = make_mesh<2>(turned_box(2), MPI_COMM_WORLD);

    std::set<std::pair<unsigned int, bool>> edges;
    for (const auto &cell : square->active_cell_iterators())
      for (const unsigned int line : cell->line_indices())
        edges.emplace(line, gosm::compatibility::line_is_standard(cell, line));
    check("2D, each of a cell's edges occurs in both directions",
          edges.size() == 8,
          text(edges.size(), " of 8"));

    const auto cube = make_mesh<3>(turned_box(3), MPI_COMM_WORLD);

    std::set<std::tuple<bool, bool, bool>> faces;
    for (const auto &cell : cube->active_cell_iterators())
      for (const unsigned int f : cell->face_indices())
        faces.emplace(cell->face_orientation(f),
                      cell->face_flip(f),
                      cell->face_rotation(f));
    check("3D, faces occur in all orientations",
          faces.size() == 8,
          text(faces.size(), " of 8"));
  }

  /** The L² errors of direct solves, which judge the element alone. */
  struct Convergence
  {
    explicit Convergence(Model model)
      : degree(model.degree)
    {
      fine = error_of(model);
      model.n_cells /= 2;
      coarse                 = error_of(model);
      model.has_turned_cells = false;
      coarse_unturned        = error_of(model);
    }

    /** NaN after a failed solve, which makes both verdicts below false. */
    static double
    error_of(const Model &model)
    {
      const Settings settings = subdomains(1);
      const Outcome  outcome  = solve(model, settings);
      return outcome.is_solved(settings) &&
                 outcome.took_expected_method(settings) ?
               outcome.plane_wave_error :
               NAN;
    }

    double
    order() const
    {
      return std::log2(coarse / fine);
    }

    /** Turning a cell changes the basis, but must not change the space. */
    bool
    is_right() const
    {
      return order() >= degree - 0.25 &&
             std::abs(coarse / coarse_unturned - 1) <= 1e-4;
    }

    bool
    is_wrong() const
    {
      return order() < degree - 1 && coarse > 10 * coarse_unturned;
    }

    std::string
    summary() const
    {
      return text("errors ",
                  coarse,
                  " (unturned ",
                  coarse_unturned,
                  ") and ",
                  fine,
                  ", order ",
                  order());
    }

    unsigned int degree;
    double       coarse, coarse_unturned, fine;
  };

  void
  plane_waves()
  {
    for (const Model &model : sound_models())
      {
        const Convergence errors(model);
        check(text(name_of(model), " converges with order ", model.degree),
              errors.is_right(),
              errors.summary());
      }

    // The fault is checked too, since the manual warns of it by version.
    for (const unsigned int dim : {2, 3})
      {
        const Model       model = turned_box(dim, Element::nedelec, 2);
        const Convergence errors(model);
        check(name_of(model) +
                " converges with order 2 from deal.II 9.7 on, and not before",
              gosm::compatibility::nedelec_has_all_orientations ?
                errors.is_right() :
                errors.is_wrong(),
              errors.summary());
      }
  }

  void
  iteration()
  {
    for (Model model : sound_models())
      {
        check_solves(name_of(model), model, without_fallback(6));
        if (model.dim == 2)
          continue;
        // Children inherit the orientations, and ranks number their vertices
        // differently.
        model.distribution  = Distribution::p4est;
        model.n_cells       = 2;
        model.n_refinements = 1;
        check_solves(
          name_of(model) + ", refined on p4est", model, without_fallback(6));
      }

    // The faulty element's matrix may defeat the Schwarz method, but gosm must
    // still solve the system that it is given.
    Settings settings = without_fallback(6);
    if (!gosm::compatibility::nedelec_has_all_orientations)
      settings.fallback = gosm::Toggle::on;
    for (const unsigned int dim : {2, 3})
      {
        const Model   model   = turned_box(dim, Element::nedelec, 2);
        const Outcome outcome = solve(model, settings);
        check(name_of(model) + " is solved",
              outcome.is_solved(settings),
              outcome.summary());
      }
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(argc,
                   argv,
                   {{"meshes", meshes},
                    {"plane waves", plane_waves},
                    {"iteration", iteration},
                    with_each_method({{"iteration", iteration}}).back()});
}
