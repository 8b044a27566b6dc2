// ⟨T v, v⟩ is the least energy with which v extends into the layers. The energy
// is assembled here from its definition, with no code of gosm.

#include <deal.II/base/quadrature_lib.h>

#include <deal.II/fe/fe_values.h>

#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_direct.h>

#include <operators/opened_solver.h>

#include <set>

using namespace tests;

namespace
{
  template <int dim>
  using Cells = std::set<typename Problem<dim>::Cell>;

  template <typename Cell>
  std::vector<Dof>
  dofs_of(const Cell &cell)
  {
    std::vector<Dof> dofs(cell->get_fe().n_dofs_per_cell());
    cell->get_dof_indices(dofs);
    return dofs;
  }

  template <int dim>
  Cells<dim>
  layers_of(const Cells<dim>  &subdomain,
            std::set<Dof>      reached,
            const unsigned int n_layers)
  {
    Cells<dim> layers;
    for (unsigned int layer = 0; layer < n_layers; ++layer)
      {
        for (const auto &cell : subdomain)
          for (const Dof dof : dofs_of(cell))
            if (reached.count(dof) > 0)
              layers.insert(cell);
        for (const auto &cell : layers)
          for (const Dof dof : dofs_of(cell))
            reached.insert(dof);
      }
    return layers;
  }

  /** ∫ |∇v|² + κ² v² on the layers, and ∫ κ v² on their inner rim. */
  template <int dim>
  void
  assemble_energy(dealii::SparseMatrix<double> &energy,
                  const Problem<dim>           &problem,
                  const Cells<dim>             &subdomain,
                  const Cells<dim>             &layers)
  {
    const auto  &fe    = problem.dof_handler.get_fe();
    const double k     = problem.model.wavenumber();
    const auto   flags = dealii::update_values | dealii::update_gradients |
                       dealii::update_JxW_values;
    dealii::FEValues<dim> volume(
      problem.mappings[0], fe, dealii::QGauss<dim>(fe.degree + 1), flags);
    dealii::FEFaceValues<dim> rim(
      problem.mappings[0], fe, dealii::QGauss<dim - 1>(fe.degree + 1), flags);
    const auto add = [&](const dealii::FEValuesBase<dim> &values,
                         const std::vector<Dof>          &dofs,
                         const double                     stiffness,
                         const double                     mass) {
      for (const unsigned int i : values.dof_indices())
        for (const unsigned int j : values.dof_indices())
          {
            double sum = 0;
            for (const unsigned int q : values.quadrature_point_indices())
              sum +=
                (stiffness * values.shape_grad(i, q) * values.shape_grad(j, q) +
                 mass * values.shape_value(i, q) * values.shape_value(j, q)) *
                values.JxW(q);
            energy.add(dofs[i], dofs[j], sum);
          }
    };

    for (const auto &cell : layers)
      {
        volume.reinit(cell);
        add(volume, dofs_of(cell), 1, k * k);
        for (const unsigned int f : cell->face_indices())
          if (!cell->at_boundary(f) && subdomain.count(cell->neighbor(f)) >
                                         layers.count(cell->neighbor(f)))
            {
              rim.reinit(cell, f);
              add(rim, dofs_of(cell), 0, k);
            }
      }
  }

  double
  least_energy(const dealii::SparseMatrix<double> &energy,
               const std::map<Dof, double>        &given)
  {
    dealii::SparseMatrix<double> system(energy.get_sparsity_pattern());
    dealii::Vector<double>       v(energy.m());
    for (Dof row = 0; row < energy.m(); ++row)
      if (given.count(row) > 0 || energy.diag_element(row) == 0)
        {
          system.set(row, row, 1);
          v(row) = given.count(row) > 0 ? given.at(row) : 0;
        }
      else
        for (auto entry = energy.begin(row); entry != energy.end(row); ++entry)
          system.set(row, entry->column(), entry->value());
    dealii::SparseDirectUMFPACK().solve(system, v);
    return energy.matrix_norm_square(v);
  }

  template <int dim>
  void
  check_minimum(const std::string &name,
                Model              model,
                const unsigned int n_layers,
                const bool         with_boundary)
  {
    model.distribution = Distribution::serial;
    const Problem<dim>        problem(model, MPI_COMM_SELF);
    gosm::AdditionalData<dim> data           = problem.data(paper_options(0));
    data.impedance.n_layers                  = n_layers;
    data.impedance.include_physical_boundary = with_boundary;
    data.subdomain_of_cell                   = [&](const auto &cell) {
      const Position p = problem.center(cell);
      return p[0] + 0.3 * p[1] < 0.75 ? 0 : 1;
    };
    dealii::SolverControl   control;
    const OpenedSolver<dim> solver(control, problem, data);

    // The traces of subdomain 0, as the mesh has them.
    Cells<dim>       subdomain;
    std::set<Dof>    traces;
    std::vector<Dof> on_face(problem.dof_handler.get_fe().n_dofs_per_face());
    for (const auto &cell : problem.dof_handler.active_cell_iterators())
      if (data.subdomain_of_cell(cell) == 0)
        subdomain.insert(cell);
    for (const auto &cell : subdomain)
      for (const unsigned int f : cell->face_indices())
        if (cell->at_boundary(f) ? with_boundary :
                                   subdomain.count(cell->neighbor(f)) == 0)
          {
            cell->face(f)->get_dof_indices(on_face, cell->active_fe_index());
            traces.insert(on_face.begin(), on_face.end());
          }

    // On one rank, gosm's unknowns are numbered like the degrees of freedom.
    const auto &own = solver.method().system.decomposition.subdomains[0];
    check(name + " has the right traces",
          traces == std::set<Dof>(own.unknowns.begin(),
                                  own.unknowns.begin() + own.n_traces));
    Vectors               v = solver.random_traces();
    std::map<Dof, double> given;
    for (Index t = 0; t < own.n_traces; ++t)
      v(t) = given[own.unknowns[t]] = 1 + v(t).real();
    Vectors t_v;
    solver.method().impedance.vmult(t_v, v);
    const Complex quadratic_form =
      solver.method().models.scaling.factor *
      gosm::internal::dot(own.n_traces, v.column(0), t_v.column(0));

    dealii::SparseMatrix<double> energy(problem.pattern);
    assemble_energy(
      energy, problem, subdomain, layers_of<dim>(subdomain, traces, n_layers));
    check_at_most(
      name + " equals its minimum",
      std::abs(std::abs(quadratic_form) / least_energy(energy, given) - 1),
      1e-7);
  }

  void
  in_2d()
  {
    Model model      = box(2, 20);
    model.distortion = 0.15;
    check_minimum<2>("one layer", model, 1, false);
    check_minimum<2>("three layers with the boundary", model, 3, true);
    check_minimum<2>("more layers than cells", model, 50, false);
    model.degree  = 2;
    model.n_cells = 8;
    check_minimum<2>("degree 2", model, 2, false);
  }

  void
  in_3d()
  {
    check_minimum<3>("two layers", box(3, 5), 2, false);
  }


} // namespace

int
main(int argc, char **argv)
{
  return run_cases(argc, argv, {{"2D", in_2d}, {"3D", in_3d}});
}
