#include <support/regions.h>

#include <array>
#include <map>

namespace tests
{
  template <int dim>
  std::vector<unsigned int>
  parts_of(const Problem<dim> &problem, const Region &region)
  {
    std::vector<unsigned int> parts(problem.rhs.size(), 0);
    for (const auto &cell : problem.dof_handler.active_cell_iterators())
      {
        const std::vector<Dof> &dofs =
          problem.contributions.cells[cell->active_cell_index()].dofs;
        for (unsigned int i = 0; i < dofs.size(); ++i)
          {
            const auto        &element = cell->get_fe();
            const unsigned int field =
              element.is_primitive() ?
                element.system_to_component_index(i).first :
                0;
            parts[dofs[i]] =
              std::max(parts[dofs[i]],
                       2 * field + (region(problem.center(cell)) ? 1 : 0));
          }
      }
    MPI_Allreduce(MPI_IN_PLACE,
                  parts.data(),
                  static_cast<int>(parts.size()),
                  MPI_UNSIGNED,
                  MPI_MAX,
                  MPI_COMM_WORLD);
    return parts;
  }

  double
  worst_error(const ComplexVector                      &x,
              const ComplexVector                      &exact,
              const std::vector<unsigned int>          &parts,
              const dealii::AffineConstraints<Complex> &constraints)
  {
    std::map<unsigned int, std::array<double, 2>> squares;
    for (Dof row = 0; row < x.size(); ++row)
      if (!constraints.can_store_line(row) || !constraints.is_constrained(row))
        {
          squares[parts[row]][0] += std::norm(x[row] - exact[row]);
          squares[parts[row]][1] += std::norm(exact[row]);
        }
    double worst = 0;
    for (const auto &[part, sums] : squares)
      if (sums[0] != 0)
        worst = std::isnan(sums[0]) ?
                  HUGE_VAL :
                  std::max(worst, std::sqrt(sums[0] / sums[1]));
    return worst;
  }

  template <int dim>
  void
  penalize_wall(Problem<dim> &problem,
                const double  penalty,
                const Complex value)
  {
    ComplexVector masses(problem.rhs.size());
    for (const auto &cell : problem.dof_handler.active_cell_iterators())
      if (cell->is_locally_owned() && cell->face(0)->at_boundary())
        {
          std::vector<Dof> dofs(cell->get_fe().n_dofs_per_face(0));
          cell->face(0)->get_dof_indices(dofs, cell->active_fe_index());
          for (const Dof dof : dofs)
            if (!problem.constraints.is_constrained(dof))
              masses[dof] +=
                cell->face(0)->measure() / static_cast<double>(dofs.size());
        }
    problem.sum(masses);
    for (Dof dof = 0; dof < masses.size(); ++dof)
      {
        problem.matrix.add(dof, dof, penalty * masses[dof]);
        problem.rhs[dof] += penalty * masses[dof] * value;
      }
  }

  void
  refine_corner(Model &model, const unsigned int n_times)
  {
    for (unsigned int level = 0; level < n_times; ++level)
      model.local_refinements.emplace_back(
        [size = std::ldexp(1. / model.n_cells, -static_cast<int>(level))](
          const Position &p) {
          return std::max({p[0], p[1], p[2]}) < size;
        });
  }

  std::vector<NamedSettings>
  all_methods(const unsigned int n_subdomains)
  {
    std::vector<NamedSettings> all = {
      {"schwarz", without_fallback(n_subdomains)},
      {"balancing", without_fallback(n_subdomains)},
      {"compression", {}},
      {"direct", subdomains(1)}};
    all[1].settings.method             = gosm::IterativeMethod::balancing;
    all[2].settings.method             = gosm::IterativeMethod::compression;
    all[2].settings.allow_direct_solve = false;
    return all;
  }

  template std::vector<unsigned int>
  parts_of(const Problem<2> &, const Region &);
  template std::vector<unsigned int>
  parts_of(const Problem<3> &, const Region &);
  template void
  penalize_wall(Problem<2> &, double, Complex);
  template void
  penalize_wall(Problem<3> &, double, Complex);
} // namespace tests
