// The default method's step counts on problems large enough to show them.

#include <deal.II/base/config.h>

#include <support/experiment.h>

#ifdef DEAL_II_GMSH_WITH_API
#  include <mesh_io/gmsh_session.h>
#endif

#include <algorithm>

using namespace tests;

namespace
{
  Settings
  without_reference(const unsigned int                n_subdomains,
                    const std::optional<unsigned int> step_bound = {})
  {
    Settings settings             = subdomains(n_subdomains, step_bound);
    settings.compare_with_umfpack = false;
    return settings;
  }

  /** Double the frequency and halve mesh size and subdomains, several times. */
  void
  check_flat(const std::string &name,
             Model              model,
             unsigned int       n_subdomains,
             const unsigned int n_sizes)
  {
    std::vector<unsigned int> steps;
    for (unsigned int size = 0; size < n_sizes; ++size)
      {
        steps.push_back(
          check_solves(text(name, ", ", n_subdomains, " subdomains"),
                       model,
                       without_reference(n_subdomains))
            .steps);
        model.n_cells *= 2;
        n_subdomains <<= model.dim;
      }
    // A one-level method doubles its count with each size.
    check_at_most(name + ": steps grow by at most a half over all sizes",
                  *std::max_element(steps.begin(), steps.end()),
                  1.5 * steps.front());
  }

  void
  flat_counts()
  {
    check_flat("quadrilaterals", box(2, 64), 16, 3);
    Model triangles = box(2, 64);
    triangles.shape = Shape::simplices;
    check_flat("triangles", triangles, 16, 3);
    check_flat("hexahedra", box(3, 14), 8, 2);
  }

  void
  coarse_space_pays()
  {
    const Model model       = box(2, 128);
    Settings    settings    = without_reference(64);
    settings.fallback       = gosm::Toggle::off;
    const Outcome two       = check_solves("two levels", model, settings);
    settings.coarse.enabled = gosm::Toggle::off;
    const Outcome one       = check_solves("one level", model, settings);
    check_at_most("the coarse space saves two thirds of the steps",
                  two.steps,
                  one.steps / 3.);
  }

  void
  high_degrees()
  {
    for (const unsigned int degree : {2, 3, 4})
      {
        Model model  = box(2, 96 / degree);
        model.degree = degree;
        check_solves(text("2D, Q", degree), model, without_reference(64));
      }
    Model cube  = box(3, 4);
    cube.degree = 4;
    check_solves("3D, Q4", cube, without_reference(8));
  }

  void
  automatic_count()
  {
    Model model     = box(3, 24);
    model.pml_depth = 0.2;
    model.walls.fill(Wall::soft);
    check_solves("3D with a layer", model, without_reference(0));
  }

  void
  automatic_faces()
  {
    Model model        = box(3, 60);
    model.distribution = Distribution::serial;
    model.form         = Form::complex_cells;
    check("a large grid of boxes has the modes of faces",
          check_solves("a grid", model, without_reference(0))
            .statistics.has_face_modes);
    Settings settings    = without_reference(0);
    settings.partitioner = gosm::Partitioner::metis;
    check("ragged subdomains keep their own",
          !check_solves("METIS", model, settings).statistics.has_face_modes);
  }

  void
  cavity()
  {
    for (const Shape shape : {Shape::box, Shape::simplices})
      {
        Model model = box(2, 160);
        model.shape = shape;
        model.walls.fill(Wall::hard);
        model.walls[1]    = Wall::absorbing;
        Settings settings = without_reference(64);
        settings.fallback = gosm::Toggle::off;
        check_solves(shape == Shape::box ? "quadrilaterals" : "triangles",
                     model,
                     settings);
      }
  }

  /** (-1, 1)³ without (-1/4, 1/4)³, scaled to the unit cube. */
  void
  mesh_cube_with_hole([[maybe_unused]] Model &model)
  {
#ifdef DEAL_II_GMSH_WITH_API
    const mesh_io::GmshSession session;
    gmsh::option::setNumber("Mesh.MeshSizeMin", 0.075);
    gmsh::option::setNumber("Mesh.MeshSizeMax", 0.075);
    const int cube = gmsh::model::occ::addBox(-1, -1, -1, 2, 2, 2);
    const int hole =
      gmsh::model::occ::addBox(-0.25, -0.25, -0.25, 0.5, 0.5, 0.5);
    gmsh::vectorpair              result;
    std::vector<gmsh::vectorpair> origins;
    gmsh::model::occ::cut({{3, cube}}, {{3, hole}}, result, origins);
    gmsh::model::occ::synchronize();
    gmsh::model::mesh::generate(3);
    gmsh::model::mesh::renumberNodes();

    std::vector<std::size_t> tags;
    std::vector<double>      coordinates;
    std::vector<double>      parameters;
    gmsh::model::mesh::getNodes(tags, coordinates, parameters);
    model.vertices.resize(tags.size());
    for (std::size_t c = 0; c < coordinates.size(); ++c)
      model.vertices[tags[c / 3] - 1][c % 3] = (coordinates[c] + 1) / 2;

    constexpr int            tetrahedron = 4;
    std::vector<std::size_t> elements;
    std::vector<std::size_t> corners;
    gmsh::model::mesh::getElementsByType(tetrahedron, elements, corners);
    model.tetrahedra.resize(elements.size());
    for (std::size_t c = 0; c < corners.size(); ++c)
      model.tetrahedra[c / 4][c % 4] = corners[c] - 1;
#endif
  }

  void
  cube_with_hole()
  {
    Model model           = box(3, 1);
    model.shape           = Shape::given;
    model.length          = 2;
    model.unit_wavenumber = 2 * pi * model.length / 0.75;
    model.source          = Source::wall_data;
    mesh_cube_with_hole(model);
    check("the mesh has about 17,000 nodes",
          model.vertices.size() > 16000 && model.vertices.size() < 18500,
          text(model.vertices.size()));

    check_solves("8 subdomains", model, without_reference(8, 26));
    check_solves("64 subdomains", model, without_reference(64, 28));
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(argc,
                   argv,
                   {{"flat counts", flat_counts},
                    {"coarse space", coarse_space_pays},
                    {"high degrees", high_degrees},
                    {"automatic count", automatic_count},
                    {"automatic faces", automatic_faces},
                    {"nearly closed cavity", cavity},
                    {"cube with a hole", cube_with_hole}});
}
