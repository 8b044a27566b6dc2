#include "problem.h"

#include <deal.II/dofs/dof_tools.h>

#include <deal.II/fe/fe_nedelec.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_system.h>

#include <deal.II/grid/filtered_iterator.h>

#include <deal.II/lac/dynamic_sparsity_pattern.h>

#include <map>

#include "meshes.h"

namespace benchmark
{
  using namespace dealii;

  namespace
  {
    using Indices = std::vector<types::global_dof_index>;

    template <int dim>
    std::unique_ptr<FiniteElement<dim>>
    make_element(const ProblemKind &kind, const unsigned int degree)
    {
      if (kind.equation == Equation::maxwell)
        return std::make_unique<FE_Nedelec<dim>>(degree - 1);
      if (kind.equation == Equation::elasticity)
        return std::make_unique<FESystem<dim>>(FE_Q<dim>(degree), dim);
      if (kind.shape == Shape::obstacle)
        return std::make_unique<FE_SimplexP<dim>>(degree);
      return std::make_unique<FE_Q<dim>>(degree);
    }

    /** Evenly scattered, on no plane of symmetry, and clear of the obstacle. */
    template <int dim>
    std::vector<Point<dim>>
    source_positions(const Case &job, const unsigned int count)
    {
      constexpr std::array<double, 3> squares = {{2, 3, 7}};
      std::vector<Point<dim>>         positions;
      for (unsigned int n = 1; positions.size() < count; ++n)
        {
          Point<dim> offset;
          Point<dim> position;
          for (unsigned int d = 0; d < dim; ++d)
            {
              offset[d] =
                0.7 * (std::fmod(n * std::sqrt(squares[d]), 1.) - 0.5);
              position[d] =
                (0.5 + offset[d]) * job.cells * job.copies_by_axis()[d];
            }
          if (offset.norm() > 1.4 * obstacle_radius)
            positions.push_back(position);
        }
      return positions;
    }

    template <int dim>
    auto
    owned_cells(const DoFHandler<dim> &dofs)
    {
      return filter_iterators(dofs.active_cell_iterators(),
                              IteratorFilters::LocallyOwnedCell());
    }
  } // namespace

  Batch::Batch(const Vectors &loads)
    : loads(loads)
    , solutions(loads)
  {
    for (DistributedVector &solution : solutions)
      solution = Complex();
  }

  template <int dim>
  Problem<dim>::Problem(const Case &job)
    : job(job)
    , degree(job.degree > 0 ? job.degree : job.problem.default_degree)
    , triangulation(make_mesh<dim>(job))
    , dofs(*triangulation)
  {
    dofs.distribute_dofs(*make_element<dim>(job.problem, degree));
    ghosted_layout = std::make_shared<Utilities::MPI::Partitioner>(
      dofs.locally_owned_dofs(),
      DoFTools::extract_locally_active_dofs(dofs),
      MPI_COMM_WORLD);

    Forms<dim> forms(job.problem.equation, dofs.get_fe(), wavenumber());
    compute_cell_matrices(forms);
    compute_loads(forms);
  }

  template <int dim>
  double
  Problem<dim>::wavenumber() const
  {
    constexpr double nodes_per_wavelength = 10;
    return 2 * numbers::PI * degree / nodes_per_wavelength;
  }

  template <int dim>
  const DoFHandler<dim> &
  Problem<dim>::dof_handler() const
  {
    return dofs;
  }

  template <int dim>
  const Vectors &
  Problem<dim>::loads() const
  {
    return right_hand_sides;
  }

  template <int dim>
  const Vectors &
  Problem<dim>::further_loads() const
  {
    return further_right_hand_sides;
  }

  template <int dim>
  void
  Problem<dim>::compute_cell_matrices(Forms<dim> &forms)
  {
    // The cells of a grid differ only in which of their faces are walls.
    const bool is_grid = job.problem.shape != Shape::obstacle;
    std::map<unsigned int, unsigned int> matrix_with_walls;
    unsigned int                         n_matrices = 0;

    matrix_of_cell.resize(triangulation->n_active_cells());
    for (const auto &cell : owned_cells(dofs))
      {
        unsigned int walls = 0;
        for (const unsigned int face : cell->face_indices())
          if (cell->at_boundary(face) &&
              cell->face(face)->boundary_id() != obstacle_id)
            walls |= 1U << face;

        if (!is_grid || matrix_with_walls.count(walls) == 0)
          {
            const FullMatrix<Complex> matrix = forms.matrix(cell, walls);
            const Complex *const      first  = &matrix(0, 0);
            matrix_entries.insert(
              matrix_entries.end(), first, first + matrix.n_elements());
            matrix_with_walls[walls] = n_matrices++;
          }
        matrix_of_cell[cell->active_cell_index()] = matrix_with_walls[walls];
      }
  }

  template <int dim>
  void
  Problem<dim>::compute_loads(Forms<dim> &forms)
  {
    const bool has_further_solve = job.sources == 1 &&
                                   job.solver.method != Method::paper_exact &&
                                   job.solver.method != Method::paper_recycled;
    const unsigned int count = job.sources + (has_further_solve ? 1 : 0);
    const double       width = 1. / degree;
    const std::vector<Point<dim>> positions = source_positions<dim>(job, count);
    Vectors ghosted(count, DistributedVector(ghosted_layout));
    Indices indices(dofs.get_fe().n_dofs_per_cell());
    for (const auto &cell : owned_cells(dofs))
      {
        const Point<dim> center = cell->center();
        for (unsigned int s = 0; s < count; ++s)
          if (center.distance(positions[s]) < 1 + 3 * width)
            {
              cell->get_dof_indices(indices);
              const Vector<Complex> load =
                forms.load(cell, positions[s], width);
              for (unsigned int i = 0; i < indices.size(); ++i)
                ghosted[s](indices[i]) += load[i];
            }
      }

    right_hand_sides.assign(
      count, DistributedVector(dofs.locally_owned_dofs(), MPI_COMM_WORLD));
    for (unsigned int s = 0; s < count; ++s)
      {
        ghosted[s].compress(VectorOperation::add);
        ghosted[s] /= ghosted[s].l2_norm();
        right_hand_sides[s].copy_locally_owned_data_from(ghosted[s]);
      }
    further_right_hand_sides.assign(right_hand_sides.begin() + job.sources,
                                    right_hand_sides.end());
    right_hand_sides.resize(job.sources);
  }

  template <int dim>
  void
  Problem<dim>::fill_cell_matrix(const Cell          &cell,
                                 FullMatrix<Complex> &matrix) const
  {
    const std::size_t size = matrix.n_elements();
    std::copy_n(
      &matrix_entries[size * matrix_of_cell[cell->active_cell_index()]],
      size,
      &matrix(0, 0));
  }

  template <int dim>
  template <typename Action>
  void
  Problem<dim>::for_each_cell(const Action &action) const
  {
    Indices             indices(dofs.get_fe().n_dofs_per_cell());
    FullMatrix<Complex> matrix(indices.size());
    for (const auto &cell : owned_cells(dofs))
      {
        cell->get_dof_indices(indices);
        fill_cell_matrix(cell, matrix);
        action(indices, matrix);
      }
  }

  template <int dim>
  std::unique_ptr<AssembledMatrix>
  Problem<dim>::assemble() const
  {
    auto                   result = std::make_unique<AssembledMatrix>();
    DynamicSparsityPattern couplings(dofs.n_dofs());
    DoFTools::make_sparsity_pattern(dofs, couplings);
    result->pattern.copy_from(couplings);
    result->entries.reinit(result->pattern);
    for_each_cell(
      [&](const Indices &indices, const FullMatrix<Complex> &matrix) {
        result->entries.add(indices, matrix);
      });
    return result;
  }

  template <int dim>
  double
  Problem<dim>::residual(const Batch &batch) const
  {
    Vectors x(batch.loads.size(), DistributedVector(ghosted_layout));
    Vectors r = x;
    for (unsigned int s = 0; s < x.size(); ++s)
      {
        x[s].copy_locally_owned_data_from(batch.solutions[s]);
        x[s].update_ghost_values();
        r[s].copy_locally_owned_data_from(batch.loads[s]);
      }

    Indices local(dofs.get_fe().n_dofs_per_cell());
    for_each_cell(
      [&](const Indices &indices, const FullMatrix<Complex> &matrix) {
        for (unsigned int i = 0; i < indices.size(); ++i)
          local[i] = ghosted_layout->global_to_local(indices[i]);
        for (unsigned int s = 0; s < x.size(); ++s)
          for (unsigned int i = 0; i < local.size(); ++i)
            for (unsigned int j = 0; j < local.size(); ++j)
              r[s].local_element(local[i]) -=
                matrix(i, j) * x[s].local_element(local[j]);
      });

    double largest = 0;
    for (unsigned int s = 0; s < x.size(); ++s)
      {
        r[s].compress(VectorOperation::add);
        const double relative = r[s].l2_norm() / batch.loads[s].l2_norm();
        if (std::isnan(relative) || relative > largest)
          largest = relative;
      }
    return largest;
  }

  template class Problem<2>;
  template class Problem<3>;
} // namespace benchmark
