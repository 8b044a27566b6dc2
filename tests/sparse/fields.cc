// Solver, and SparseSolver with hints, on systems that no one wave equation
// describes. Every field has units of its own, and is judged on its own.

#include <deal.II/distributed/shared_tria.h>

#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_nothing.h>
#include <deal.II/fe/fe_system.h>

#include <gosm/solver.h>
#include <gosm/sparse_solver.h>

#include "owned_rows.h"

using namespace dealii;
using namespace tests;

namespace
{
  /** How a system's unknowns are laid out and coupled. */
  struct Design
  {
    /** One for all cells, or one for the left half and one for the right. */
    std::vector<std::vector<std::string>> elements;
    /** The unit of each component. */
    std::vector<double> units;
    /** Pairs of components that are a real and an imaginary part. */
    std::vector<std::pair<unsigned int, unsigned int>> pairs = {};

    bool has_port   = false;
    bool is_elastic = false;
  };

  template <int dim>
  FESystem<dim>
  element_of(const std::vector<std::string> &names)
  {
    const FE_Q<dim>                                         continuous(1);
    const FE_DGQ<dim>                                       discontinuous(1);
    const FE_Nothing<dim>                                   absent;
    const std::map<std::string, const FiniteElement<dim> *> by_name = {
      {"Q", &continuous}, {"DG", &discontinuous}, {"none", &absent}};
    std::vector<const FiniteElement<dim> *> bases;
    for (const std::string &name : names)
      bases.push_back(by_name.at(name));
    return {bases, std::vector<unsigned int>(bases.size(), 1)};
  }

  /**
   * Stiffness minus mass for each component, with weaker couplings between
   * components, and across the faces where unknowns are not shared.
   */
  template <int dim>
  struct CoupledSystem
  {
    static constexpr double wavenumber = 5;

    CoupledSystem(const Design &design, const unsigned int n_cells)
      : design(design)
      , mesh(MPI_COMM_WORLD,
             Triangulation<dim>::none,
             false,
             parallel::shared::Triangulation<dim>::partition_zorder)
      , dof_handler(mesh)
    {
      GridGenerator::subdivided_hyper_cube(mesh, n_cells);
      for (const std::vector<std::string> &names : design.elements)
        elements.push_back(element_of<dim>(names));
      for (const auto &cell : dof_handler.active_cell_iterators())
        if (cell->is_locally_owned() && cell->center()[0] > 0.5)
          cell->set_active_fe_index(elements.size() - 1);
      dof_handler.distribute_dofs(elements);
      a.resize(dof_handler.n_dofs());
      component.resize(a.size());

      std::vector<unsigned int> port;
      for (const auto &cell : dof_handler.active_cell_iterators())
        {
          const auto own = dofs_of(cell);
          add_cell(own, 1. / n_cells);
          for (const unsigned int f : cell->face_indices())
            if (!cell->at_boundary(f) &&
                (cell->get_fe().max_dofs_per_face() == 0 ||
                 cell->active_fe_index() !=
                   cell->neighbor(f)->active_fe_index()))
              add_jump(own[0], dofs_of(cell->neighbor(f))[0]);
          if (design.has_port && cell->at_boundary(0))
            port.push_back(own[0]);
        }
      for (const unsigned int i : port)
        for (const unsigned int k : port)
          add(i, k, wavenumber / n_cells / n_cells);
    }

    template <typename Cell>
    std::vector<types::global_dof_index>
    dofs_of(const Cell &cell)
    {
      std::vector<types::global_dof_index> dofs(
        cell->get_fe().n_dofs_per_cell());
      cell->get_dof_indices(dofs);
      node.resize(dofs.size());
      for (unsigned int i = 0; i < dofs.size(); ++i)
        std::tie(component[dofs[i]], node[i]) =
          cell->get_fe().system_to_component_index(i);
      return dofs;
    }

    void
    add(const unsigned int i, const unsigned int k, const double value)
    {
      a[i][k] +=
        value / (design.units[component[i]] * design.units[component[k]]);
    }

    void
    add_jump(const unsigned int i, const unsigned int k)
    {
      add(i, i, 1);
      add(i, k, -1);
    }

    /** The weight with which component @p d enters the mass term of @p c. */
    double
    coupling(const unsigned int c, const unsigned int d) const
    {
      if (c == d)
        return 1;
      const auto is_imaginary = [&](const unsigned int e) {
        return std::any_of(design.pairs.begin(),
                           design.pairs.end(),
                           [&](const auto &pair) { return pair.second == e; });
      };
      for (const auto &pair : design.pairs)
        if (pair == std::pair(c, d) || pair == std::pair(d, c))
          return is_imaginary(c) ? 0.1 : -0.1;
      return is_imaginary(c) == is_imaginary(d) ? 0.2 : 0;
    }

    void
    add_cell(const std::vector<types::global_dof_index> &dofs, const double h)
    {
      for (unsigned int i = 0; i < dofs.size(); ++i)
        for (unsigned int k = 0; k < dofs.size(); ++k)
          {
            const unsigned int c = component[dofs[i]];
            const unsigned int d = component[dofs[k]];
            if (node[i] == node[k])
              add(dofs[i],
                  dofs[k],
                  -coupling(c, d) * std::pow(wavenumber * h, 2) / 2);
            if (const unsigned int bits = node[i] ^ node[k];
                c == d && bits != 0 && (bits & (bits - 1)) == 0)
              add_jump(dofs[i], dofs[k]);
          }
    }

    /** The largest error of a field, relative to that field. */
    double
    error(const Values &x, const Values &exact) const
    {
      double worst = 0;
      for (unsigned int i = 0; i < x.size(); ++i)
        worst = std::max(
          worst, std::abs(x[i] - exact[i]) / design.units[component[i]]);
      return worst;
    }

    const Design                         design;
    parallel::shared::Triangulation<dim> mesh;
    hp::FECollection<dim>                elements;
    DoFHandler<dim>                      dof_handler;
    Rows                                 a;
    std::vector<unsigned int>            component;
    /** Of the cell that was visited last. */
    std::vector<unsigned int> node;
  };

  template <int dim>
  void
  solve(const Design &design, const unsigned int n_cells)
  {
    const CoupledSystem<dim> system(design, n_cells);
    const Rows              &a = system.a;
    const OwnedRows<double>  matrix{a, system.dof_handler.locally_owned_dofs()};
    Values                   exact = draw_values(a.size(), true);
    Values                   b(a.size());
    for (unsigned int i = 0; i < a.size(); ++i)
      exact[i] *= design.units[system.component[i]];
    for (unsigned int i = 0; i < a.size(); ++i)
      for (const auto &[k, value] : a[i])
        b[i] += value * exact[k];
    const std::string name = text(a.size(), " unknowns, ");

    for (const double wavenumber : {0., system.wavenumber})
      {
        gosm::AdditionalData<dim> data;
        data.wavenumber = wavenumber;
        if (design.is_elastic)
          data.elasticity = gosm::ElasticSpeeds{2, 1};
        ReductionControl  control(500, 0, 1e-10);
        gosm::Solver<dim> solver(control, data);
        solver.initialize(
          system.dof_handler, AffineConstraints<double>(), matrix);
        Vector<double> x(a.size());
        solver.solve(x, vector_of<double>(b));
        check_at_most(
          text(name, "Solver with wavenumber ", wavenumber),
          system.error(values_of(x), values_of(vector_of<double>(exact))),
          1e-5);
        if (!design.pairs.empty())
          check(name + "taken for complex ones",
                2 * solver.statistics().n_unknowns == a.size());
      }

    gosm::SparseSolver solver;
    solver.initialize(matrix, system.dof_handler, system.wavenumber);
    Vector<Complex> x = vector_of<Complex>(b);
    solver.solve(x);
    check_at_most(name + "SparseSolver with hints",
                  system.error(values_of(x), exact),
                  1e-9);
  }

  /** With so many cells along a side there are just over 6,500 unknowns. */
  template <int dim>
  Case
  case_of(const std::string &name,
          const Design      &design,
          const unsigned int n_cells)
  {
    return {name, [=] {
              solve<dim>(design, 4);
              solve<dim>(design, n_cells);
            }};
  }

  void
  false_hints()
  {
    const CoupledSystem<2> system({{{"Q"}}, {1}}, 82);
    const CoupledSystem<2> other({{{"Q", "Q"}}, {1, 1}}, 3);
    const auto             solve_with = [](const std::string   &name,
                               const Rows          &a,
                               const auto          &matrix,
                               const DoFHandler<2> &dof_handler,
                               const double         wavenumber) {
      gosm::SparseSolver solver;
      solver.initialize(matrix, dof_handler, wavenumber);
      const Values   b = draw_values(a.size(), false);
      Vector<double> x = vector_of<double>(b);
      solver.solve(x, true);
      check_solves(name, transposed(a), x, b);
    };
    const Rows             &a = system.a;
    const OwnedRows<double> matrix{a, system.dof_handler.locally_owned_dofs()};
    for (const double wavenumber : {-1., 1e-3, 300.})
      solve_with(text("The wavenumber ", wavenumber),
                 a,
                 matrix,
                 system.dof_handler,
                 wavenumber);
    solve_with("Another mesh", a, matrix, other.dof_handler, 5);
    solve_with("No mesh", a, matrix, DoFHandler<2>(), 5);
    solve_with("A serial matrix",
               a,
               SerialMatrix<double>(a).matrix,
               system.dof_handler,
               5);
    const Rows unrelated = draw_rows(MatrixKind::permuted, a.size(), false);
    solve_with("A matrix of no mesh",
               unrelated,
               OwnedRows<double>{unrelated, matrix.owned},
               system.dof_handler,
               5);
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(
    argc,
    argv,
    {case_of<2>("one field", {{{"Q"}}, {1}}, 82),
     case_of<2>("DG", {{{"DG"}}, {1}}, 42),
     case_of<2>("a port", {{{"Q"}}, {1}, {}, true}, 82),
     case_of<2>(
       "fluid and solid",
       {{{"Q", "none", "none"}, {"none", "Q", "Q"}}, {1e3, 1e-8, 1e-8}},
       66),
     case_of<2>("elasticity and a potential",
                {{{"Q", "Q", "Q"}}, {1e-9, 1e-9, 1}, {}, false, true},
                47),
     case_of<2>(
       "parts that alternate",
       {{{"Q", "Q", "Q", "Q"}}, {1e3, 1e3, 1e-8, 1e-8}, {{0, 1}, {2, 3}}},
       58),
     case_of<3>(
       "three displacements and a potential",
       {{{"Q", "Q", "Q", "Q"}}, {1e-9, 1e-9, 1e-9, 1}, {}, false, true},
       11),
     {"false hints", false_hints}});
}
