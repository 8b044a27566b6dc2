// Triangulations, cell shapes and partitions, the awkward ones included.

#include <support/experiment.h>

#include <map>

using namespace tests;

namespace
{
  const std::map<std::string, Distribution> distributions = {
    {"serial", Distribution::serial},
    {"shared", Distribution::shared},
    {"p4est", Distribution::p4est},
    {"fully distributed", Distribution::fully_distributed}};

  Model
  shaped(const Shape shape, const unsigned int dim, const unsigned int n_cells)
  {
    Model model = box(dim, n_cells);
    model.shape = shape;
    return model;
  }

  void
  triangulations()
  {
    for (const auto &[name, distribution] : distributions)
      for (const unsigned int dim : {2, 3})
        {
          Model model        = box(dim, dim == 2 ? 20 : 5);
          model.distribution = distribution;
          model.distortion   = 0.15;
          check_solves(text(name, ", ", dim, "D boxes"), model, subdomains(8));
          if (distribution == Distribution::p4est)
            continue;
          model.shape   = Shape::simplices;
          model.n_cells = dim == 2 ? 14 : 4;
          check_solves(
            text(name, ", ", dim, "D simplices"), model, subdomains(8));
        }
  }

  void
  curved()
  {
    for (const unsigned int dim : {2, 3})
      {
        Model model           = shaped(Shape::ball, dim, 1);
        model.distribution    = Distribution::p4est;
        model.n_refinements   = dim == 2 ? 2 : 0;
        model.degree          = 2;
        model.mapping_degree  = dim == 2 ? 3 : 2;
        model.unit_wavenumber = dim == 2 ? 17 : 5;
        check_solves(text(dim, "D ball"), model, subdomains(6));
      }
  }

  void
  idle_ranks()
  {
    const auto check_idle = [](const std::string &name, const Model &model) {
      const Outcome outcome = check_solves(name, model, subdomains(4));
      check(name + " has an idle rank if there are several",
            (outcome.n_idle_ranks > 0) == (n_ranks() > 1));
    };

    Model model              = box(2, 12);
    model.first_rank_is_idle = true;
    check_idle("shared", model);
    model.distribution = Distribution::fully_distributed;
    model.form         = Form::trilinos;
    check_idle("fully distributed", model);

    // p4est keeps the four children of a cell on one rank.
    model               = box(2, 1);
    model.n_refinements = 1;
    model.degree        = 4;
    model.distribution  = Distribution::p4est;
    model.form          = Form::complex_cells;
    check_idle("p4est", model);
  }

  void
  subdomain_counts()
  {
    const Model model = box(2, 12);
    check_solves("the automatic count", model, defaults_when_small());

    const Outcome direct =
      check_solves("one subdomain", model, subdomains(1, 3));
    check("one subdomain has no skeleton",
          direct.statistics.n_subdomains == 1 &&
            direct.statistics.n_skeleton_unknowns == 0);
    check("two subdomains are raised to one a rank",
          check_solves("two subdomains", model, subdomains(2))
              .statistics.n_subdomains == std::max(2U, n_ranks()));

    for (const auto partitioner :
         {gosm::Partitioner::metis, gosm::Partitioner::geometric})
      {
        const std::string name =
          partitioner == gosm::Partitioner::metis ? "METIS" : "geometric";
        Settings settings    = subdomains(7);
        settings.partitioner = partitioner;
        check(name + " gives the count asked for",
              check_solves(name, model, settings).statistics.n_subdomains == 7);

        settings.fallback     = gosm::Toggle::off;
        settings.n_subdomains = 30;
        check_solves(
          name + " with nearly a subdomain a cell", box(2, 6), settings);
        settings.n_subdomains = 1000;
        check(name + " lowers the count to the cells",
              check_solves(
                name + " with more subdomains than cells", box(2, 4), settings)
                  .statistics.n_subdomains <= 16);
      }

    Model single  = box(2, 1);
    single.degree = 3;
    check_solves("a mesh of one cell", single, defaults_when_small());
  }

  void
  given_subdomains()
  {
    const auto check_labels =
      [](const std::string                                   &name,
         const Model                                         &model,
         const std::function<unsigned int(const Position &)> &label,
         const unsigned int                                   n_labels) {
        Settings settings     = without_fallback(0);
        settings.subdomain_at = label;
        const unsigned int count =
          check_solves(name, model, settings).statistics.n_subdomains;
        check(name + ": each rank has a subdomain for each of its labels",
              count >= n_labels && count <= n_labels * n_ranks());
      };
    const auto tile = [](const double x, const unsigned int n) {
      return static_cast<unsigned int>(x * n);
    };

    check_labels(
      "labels with gaps",
      box(2, 12),
      [&](const Position &p) {
        return 4000000000U * tile(p[0], 2) + 7 * tile(p[1], 2);
      },
      4);
    check_labels(
      "disconnected stripes",
      box(2, 12),
      [&](const Position &p) { return tile(p[0], 6) % 2; },
      2);
    check_labels(
      "a checkerboard of cells",
      box(2, 6),
      [&](const Position &p) { return (tile(p[0], 6) + tile(p[1], 6)) % 2; },
      2);
    check_labels(
      "an enclosed subdomain",
      box(2, 12),
      [&](const Position &p) {
        return tile(p[0], 3) == 1 && tile(p[1], 3) == 1 ? 1U : 0U;
      },
      2);

    // The strip of one cell at the wall has free unknowns on its interface
    // only.
    Model model = box(2, 12);
    model.walls.fill(Wall::soft);
    model.walls[1] = Wall::absorbing;
    check_labels(
      "a subdomain without an interior",
      model,
      [&](const Position &p) { return tile(p[0], 12) == 0 ? 1U : 0U; },
      2);

    // No unknown of this triangle in the corner is free.
    model.shape = Shape::simplices;
    check_labels(
      "a subdomain without free unknowns",
      model,
      [](const Position &p) { return p[0] + p[1] < 1. / 12 ? 1U : 0U; },
      2);
  }

  void
  broken_domains()
  {
    const auto halves = [](const Position &p) { return p[0] < 0.5 ? 0U : 1U; };
    for (const Shape shape : {Shape::two_pieces, Shape::touching})
      for (const unsigned int dim : {2, 3})
        {
          const bool        is_cut = shape == Shape::two_pieces;
          const std::string name =
            text(dim, is_cut ? "D, two pieces" : "D, one common vertex");
          Model model  = shaped(shape, dim, dim == 2 ? 14 : (is_cut ? 5 : 6));
          model.source = Source::plane_wave;
          check_solves(name, model, without_fallback(5));

          for (const auto kind :
               {gosm::ImpedanceKind::second_order, gosm::ImpedanceKind::layer})
            {
              Settings settings       = without_fallback(2);
              settings.subdomain_at   = halves;
              settings.impedance.kind = kind;
              check_solves(name + (kind == gosm::ImpedanceKind::layer ?
                                     ", split there, layers" :
                                     ", split there"),
                           model,
                           settings);
            }
        }
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(argc,
                   argv,
                   with_each_method({{"triangulations", triangulations},
                                     {"curved", curved},
                                     {"idle ranks", idle_ranks},
                                     {"subdomain counts", subdomain_counts},
                                     {"given subdomains", given_subdomains},
                                     {"broken domains", broken_domains}}));
}
