// A serial program that never starts MPI. It solves a lossy Helmholtz problem
// through the installed headers and checks the residual itself.

#include <deal.II/base/quadrature_lib.h>

#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>

#include <deal.II/grid/grid_generator.h>

#include <gosm/solver.h>

#include <iostream>

using namespace dealii;
using Complex = std::complex<double>;

int
main()
{
  constexpr double wavenumber = 10;
  const Complex    lossy_square(wavenumber * wavenumber, wavenumber);

  Triangulation<2> triangulation;
  GridGenerator::subdivided_hyper_cube(triangulation, 16);
  const FE_Q<2> fe(1);
  DoFHandler<2> dof_handler(triangulation);
  dof_handler.distribute_dofs(fe);
  AffineConstraints<Complex> constraints;
  constraints.close();

  FEValues<2> values(
    fe, QGauss<2>(2), update_values | update_gradients | update_JxW_values);
  const auto assemble = [&](const DoFHandler<2>::active_cell_iterator &cell,
                            FullMatrix<Complex>                       &matrix) {
    values.reinit(cell);
    for (const unsigned int q : values.quadrature_point_indices())
      for (const unsigned int i : values.dof_indices())
        for (const unsigned int j : values.dof_indices())
          matrix(i, j) += (values.shape_grad(i, q) * values.shape_grad(j, q) -
                           lossy_square * values.shape_value(i, q) *
                             values.shape_value(j, q)) *
                          values.JxW(q);
  };

  Vector<Complex> solution(dof_handler.n_dofs());
  Vector<Complex> rhs(dof_handler.n_dofs());
  rhs[rhs.size() / 2] = 1;

  gosm::Solver<2>::AdditionalData data;
  data.wavenumber   = wavenumber;
  data.n_subdomains = 4;
  SolverControl   control(100, 1e-8);
  gosm::Solver<2> solver(control, data);
  solver.initialize(dof_handler, constraints, assemble);
  solver.solve(solution, rhs);

  Vector<Complex>                      residual = rhs;
  std::vector<types::global_dof_index> dofs(fe.n_dofs_per_cell());
  for (const auto &cell : dof_handler.active_cell_iterators())
    {
      FullMatrix<Complex> matrix(dofs.size(), dofs.size());
      assemble(cell, matrix);
      cell->get_dof_indices(dofs);
      for (const unsigned int i : values.dof_indices())
        for (const unsigned int j : values.dof_indices())
          residual[dofs[i]] -= matrix(i, j) * solution[dofs[j]];
    }
  std::cout << "residual " << residual.l2_norm() << " after "
            << control.last_step() << " steps\n";
  return residual.l2_norm() < 1.01 * control.tolerance() ? 0 : 1;
}
