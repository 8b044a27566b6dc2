// The steps before any method: the model's forms, the partition and the split.

#include <deal.II/base/multithread_info.h>

#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/fe/mapping_q.h>

#include <deal.II/grid/grid_tools.h>

#include <input/split_problem.h>

using namespace tests;
using core::Index;

namespace
{
  /** The largest difference, over the largest entry of @p b. NaN stays. */
  template <typename T>
  double
  distance(const core::Matrix<T> &a, const core::Matrix<T> &b)
  {
    double difference = a.size() == b.size() ? 0 : 1;
    double size       = std::numeric_limits<double>::min();
    for (std::size_t e = 0; e < std::min(a.size(), b.size()); ++e)
      {
        const double next = std::abs(a(e) - b(e));
        difference = std::isnan(next) ? next : std::max(difference, next);
        size       = std::max(size, std::abs(b(e)));
      }
    return difference / size;
  }

  template <int dim>
  void
  check_wrong_wavenumbers(const std::string &name, const Model &model)
  {
    const Problem<dim>        problem(model);
    gosm::AdditionalData<dim> data = problem.data(subdomains(5));
    data.local_wavenumber          = nullptr;
    data.wavenumber                = model.wavenumber();
    const core::Vectors right =
      SplitProblem<dim>(problem, data, problem.matrix).probe();

    bool       is_same  = true;
    bool       is_tame  = true;
    const auto try_data = [&] {
      const SplitProblem<dim> split(problem, data, problem.matrix);
      is_same &= distance(split.probe(), right) < 1e-13;
      is_tame &= std::isnormal(std::abs(split.scaling.factor));
      for (const double size : split.scaling.row_size)
        is_tame &= size > 1e-6 && size < 1e6;
    };
    for (const double factor : {1e-300, 1e-12, 1e-3, 4.8, 1e3, 1e12, 1e300})
      {
        data.wavenumber = factor * model.wavenumber();
        try_data();
      }
    data.local_wavenumber = [](const auto &cell) {
      return cell->active_cell_index() % 3 == 0 ? 1e200 : 1e-200;
    };
    try_data();
    check(name + ": the matrix stays the same", is_same);
    check(name + ": its scale stays moderate", is_tame);
  }

  void
  wrong_wavenumbers()
  {
    Model model             = box(2, 10);
    model.distribution      = Distribution::p4est;
    model.local_refinements = {in_band};
    check_wrong_wavenumbers<2>("hanging nodes", model);
    model       = box(3, 4);
    model.shape = Shape::simplices;
    check_wrong_wavenumbers<3>("tetrahedra", model);
    check_wrong_wavenumbers<2>("Maxwell", box(2, 10, Element::nedelec));
    check_wrong_wavenumbers<2>("elasticity", box(2, 10, Element::displacement));
  }

  /** A mapping of degree two is the same map, but makes the forms use FEValues.
   */
  template <int dim>
  void
  check_affine_forms(const std::string &name,
                     const Shape        shape,
                     const unsigned int degree)
  {
    Model model  = box(dim, 2);
    model.shape  = shape;
    model.degree = degree;
    Problem<dim> problem(model);
    dealii::GridTools::transform(
      [](dealii::Point<dim> p) {
        p[0] = 1.3 * p[0] + 0.4 * p[dim - 1];
        p[1] += 0.3 * p[0];
        return p;
      },
      *problem.mesh);
    const gosm::AdditionalData<dim> data = problem.data(subdomains(2));
    const SplitProblem<dim>         affine(problem, data, problem.matrix);

    dealii::hp::MappingCollection<dim> curved;
    if (shape == Shape::simplices)
      curved.push_back(dealii::MappingFE<dim>(dealii::FE_SimplexP<dim>(2)));
    else
      curved.push_back(dealii::MappingQ<dim>(2));
    const core::UserProblem general = core::read_problem(
      affine.comm, curved, problem.dof_handler, data, affine.input, {});

    core::CellForms &a     = *affine.user.problem.forms;
    core::CellForms &b     = *general.problem.forms;
    double           error = 0;
    for (Index cell = 0; cell < general.problem.mesh.n_cells(); ++cell)
      {
        error += distance(a.volume(cell, -1), b.volume(cell, -1));
        for (const core::FaceLink &link : general.problem.mesh.links[cell])
          {
            const core::FaceForms &f = a.surface(cell, link.face);
            const core::FaceForms &g = b.surface(cell, link.face);
            error += distance(f.mass, g.mass) +
                     distance(f.stiffness, g.stiffness) +
                     std::abs(f.measure / g.measure - 1);
          }
      }
    check_at_most(name + " agree with quadrature", error, 1e-8);
  }

  void
  affine_forms()
  {
    check_affine_forms<2>("Q3 parallelograms", Shape::box, 3);
    check_affine_forms<3>("Q1 parallelepipeds", Shape::box, 1);
    check_affine_forms<2>("P1 triangles", Shape::simplices, 1);
    check_affine_forms<3>("P2 tetrahedra", Shape::simplices, 2);
  }

  using Map = std::function<std::array<double, 3>(double, double, double)>;

  /** The graph of a cube of n³ cells, with their centres moved by a map. */
  core::MeshTables
  mapped_cube(const Index n, const Map &map)
  {
    core::MeshTables mesh;
    mesh.dim = 3;
    for (Index cell = 0; cell < n * n * n; ++cell)
      {
        std::array<double, 3> p      = {};
        Index                 stride = 1;
        for (std::uint16_t d = 0; d < 3; ++d, stride *= n)
          {
            const Index i = cell / stride % n;
            p[d] =
              (i + 0.5 + 0.7 * std::sin(1e3 * std::sqrt(3. * cell + d))) / n;
            mesh.links.items.push_back(
              {i > 0 ? cell - stride : core::FaceLink::boundary,
               std::uint16_t(2 * d),
               1});
            mesh.links.items.push_back(
              {i + 1 < n ? cell + stride : core::FaceLink::boundary,
               std::uint16_t(2 * d + 1),
               1});
          }
        mesh.links.close_list();
        mesh.cell_unknowns.close_list();
        mesh.centers.push_back(map(p[0], p[1], p[2]));
      }
    return mesh;
  }

  double
  n_cut_faces(const core::MeshTables &mesh, const core::Partition &parts)
  {
    std::vector<Index> part_of(mesh.n_cells());
    for (Index p = 0; p < parts.size(); ++p)
      for (const Index cell : parts[p])
        part_of[cell] = p;
    double count = 0;
    for (Index cell = 0; cell < mesh.n_cells(); ++cell)
      for (const core::FaceLink &link : mesh.links[cell])
        count +=
          link.neighbor < cell && part_of[link.neighbor] != part_of[cell];
    return count;
  }

  void
  check_partition(const std::string &name,
                  const bool         suits_boxes,
                  const Map         &map)
  {
    using gosm::Partitioner;
    constexpr Index        n_parts = 12;
    const core::MeshTables mesh    = mapped_cube(28, map);
    const core::Partition  metis =
      partition_cells(mesh, n_parts, Partitioner::metis);
    const core::Partition parts =
      partition_cells(mesh, n_parts, Partitioner::automatic);
    if (!suits_boxes)
      {
        check(name + " is left to METIS", parts.items == metis.items);
        return;
      }

    const double ratio = n_cut_faces(mesh, parts) / n_cut_faces(mesh, metis);
    check(name + " has fewer cut faces than by METIS", ratio < 1, text(ratio));
    bool is_even = parts.size() == n_parts;
    for (Index p = 0; p < parts.size(); ++p)
      is_even &=
        std::abs(1. * parts[p].size() * n_parts / mesh.n_cells() - 1) < 0.06;
    check(name + " has even parts", is_even);

    dealii::MultithreadInfo::set_thread_limit(4);
    check(name + " has the same parts in four threads",
          partition_cells(mesh, n_parts, Partitioner::automatic).items ==
            parts.items);
    dealii::MultithreadInfo::set_thread_limit(1);
  }

  void
  partitions()
  {
    check_partition("a rough cube", true, [](double x, double y, double z) {
      return Position{{x, y, z}};
    });
    check_partition("a stretched one", false, [](double x, double y, double z) {
      return Position{{30 * x, y, 0.3 * z}};
    });
    check_partition("a coiled one", false, [](double x, double y, double z) {
      return Position{{(1 + y / 4) * std::cos(12 * x),
                       (1 + y / 4) * std::sin(12 * x),
                       z / 4 + x}};
    });
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(argc,
                   argv,
                   {{"wrong wavenumbers", wrong_wavenumbers},
                    {"affine forms", affine_forms},
                    {"partitions", partitions}});
}
