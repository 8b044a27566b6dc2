#include "problem.h"

#include <deal.II/dofs/dof_tools.h>

#include <deal.II/fe/fe_nedelec.h>
#include <deal.II/fe/fe_nedelec_sz.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_system.h>

#include <deal.II/grid/filtered_iterator.h>

#include <deal.II/lac/dynamic_sparsity_pattern.h>

#include <map>
#include <tuple>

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
      // FE_Nedelec relies on the orientation that the cells of a grid have.
      if (kind.equation == Equation::maxwell && kind.is_grid())
        return std::make_unique<FE_Nedelec<dim>>(degree - 1);
      if (kind.equation == Equation::maxwell)
        return std::make_unique<FE_NedelecSZ<dim>>(degree - 1);
      auto scalar = kind.has_tetrahedra() ? FE_SimplexP<dim>(degree).clone() :
                                            FE_Q<dim>(degree).clone();
      if (kind.equation == Equation::elasticity)
        return std::make_unique<FESystem<dim>>(*scalar, dim);
      return scalar;
    }

    /** Points that fill the unit cube evenly, on no plane of symmetry. */
    template <int dim>
    Point<dim>
    scattered_point(const unsigned int n)
    {
      constexpr std::array<double, 3> squares = {{2, 3, 7}};
      Point<dim>                      point;
      for (unsigned int d = 0; d < dim; ++d)
        point[d] = std::fmod(n * std::sqrt(squares[d]), 1.);
      return point;
    }

    /** Clear of the obstacle or the ball, and of the layer. */
    template <int dim>
    std::vector<Point<dim>>
    source_positions(const Case &job, const unsigned int count)
    {
      const double spread =
        std::min(0.7, 1 - 2 * job.layer_depth() / job.cells);
      std::vector<Point<dim>> positions;
      for (unsigned int n = 1; positions.size() < count; ++n)
        {
          Point<dim> offset;
          Point<dim> position;
          for (unsigned int d = 0; d < dim; ++d)
            {
              offset[d] = spread * (scattered_point<dim>(n)[d] - 0.5);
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

    Forms<dim> forms(job, dofs.get_fe(), wavenumber());
    compute_cell_matrices(forms);
    compute_loads(forms);
  }

  template <int dim>
  double
  Problem<dim>::wavenumber() const
  {
    return 2 * numbers::PI * degree / job.problem.nodes_per_wavelength;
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
    // The cells of a grid differ only in their walls, their material and, along
    // each axis, their place in the layer.
    using Places = std::array<long, dim>;
    std::map<std::tuple<unsigned int, types::material_id, Places>, unsigned int>
                 matrix_of_kind;
    unsigned int n_matrices = 0;

    matrix_of_cell.resize(triangulation->n_active_cells());
    for (const auto &cell : owned_cells(dofs))
      {
        unsigned int walls = 0;
        for (const unsigned int face : cell->face_indices())
          if (job.problem.walls == Walls::absorbing &&
              cell->at_boundary(face) &&
              cell->face(face)->boundary_id() != obstacle_id)
            walls |= 1U << face;

        Places places{};
        for (unsigned int d = 0; d < dim && job.problem.is_grid(); ++d)
          if (const double x = cell->center()[d];
              job.layer_depth() > 0 &&
              std::min(x, job.cells - x) < job.layer_depth() + 0.5)
            places[d] = std::lround(x + 0.5);

        const std::tuple kind(walls, cell->material_id(), places);
        if (!job.problem.is_grid() || matrix_of_kind.count(kind) == 0)
          {
            const FullMatrix<Complex> matrix = forms.matrix(cell, walls);
            const Complex *const      first  = &matrix(0, 0);
            matrix_entries.insert(
              matrix_entries.end(), first, first + matrix.n_elements());
            matrix_of_kind[kind] = n_matrices++;
          }
        matrix_of_cell[cell->active_cell_index()] = matrix_of_kind[kind];
      }
  }

  template <int dim>
  void
  Problem<dim>::add_gaussians(Forms<dim> &forms, Vectors &ghosted) const
  {
    const unsigned int            count     = ghosted.size();
    const double                  width     = 1. / degree;
    const std::vector<Point<dim>> positions = source_positions<dim>(job, count);
    Indices                       indices(dofs.get_fe().n_dofs_per_cell());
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
  }

  template <int dim>
  void
  Problem<dim>::add_scattered_loads(Vectors &ghosted) const
  {
    constexpr unsigned int per_source = 20;
    // Places choose the unknowns, since their numbers depend on the ranks.
    std::vector<Point<dim>> positions(per_source * ghosted.size());
    for (unsigned int n = 0; n < positions.size(); ++n)
      positions[n] = scattered_point<dim>(n + 1) * job.cells;

    Indices indices(dofs.get_fe().n_dofs_per_cell());
    for (const auto &cell : owned_cells(dofs))
      {
        const BoundingBox<dim> box = cell->bounding_box();
        for (unsigned int n = 0; n < positions.size(); ++n)
          if (box.point_inside(positions[n]))
            {
              cell->get_dof_indices(indices);
              ghosted[n / per_source](indices[n % indices.size()]) += 1;
            }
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
    Vectors            ghosted(count, DistributedVector(ghosted_layout));
    if (job.problem.load == Load::scattered)
      add_scattered_loads(ghosted);
    else
      add_gaussians(forms, ghosted);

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
