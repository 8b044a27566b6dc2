#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_direct.h>

#include <deal.II/numerics/matrix_tools.h>

#include <gosm/internal/compatibility.h>

#include "linear_system.h"

#include <numeric>
#include <random>

namespace gosm_problems
{
  using namespace dealii;

  namespace
  {
    // Safe in a program that never starts MPI.
    bool
    is_alone(const MPI_Comm communicator)
    {
      return communicator == MPI_COMM_SELF ||
             Utilities::MPI::n_mpi_processes(communicator) == 1;
    }

    template <typename Number, typename Conversion>
    void
    convert(const AffineConstraints<Complex> &from,
            AffineConstraints<Number>        &to,
            const Conversion                 &conversion)
    {
      gosm::compatibility::reinit_constraints(
        to, from.get_local_lines(), from.get_local_lines());
      for (const auto &line : from.get_lines())
        {
          to.add_line(line.index);
          for (const auto &[master, weight] : line.entries)
            to.add_entry(
              line.index, master, narrow<Number>(conversion(weight)));
          to.set_inhomogeneity(line.index, narrow<Number>(line.inhomogeneity));
        }
      to.close();
    }

    void
    add_entries_of_other_ranks(DynamicSparsityPattern &pattern,
                               const MPI_Comm          communicator)
    {
      std::vector<Dof> own;
      for (const auto &entry : pattern)
        own.insert(own.end(), {entry.row(), entry.column()});

      const int        n_own = static_cast<int>(own.size());
      std::vector<int> counts(Utilities::MPI::n_mpi_processes(communicator));
      MPI_Allgather(
        &n_own, 1, MPI_INT, counts.data(), 1, MPI_INT, communicator);
      std::vector<int> offsets(counts.size() + 1);
      std::partial_sum(counts.begin(), counts.end(), offsets.begin() + 1);
      std::vector<Dof> all(offsets.back());
      MPI_Allgatherv(own.data(),
                     n_own,
                     DEAL_II_DOF_INDEX_MPI_TYPE,
                     all.data(),
                     counts.data(),
                     offsets.data(),
                     DEAL_II_DOF_INDEX_MPI_TYPE,
                     communicator);
      for (std::size_t e = 0; e < all.size(); e += 2)
        pattern.add(all[e], all[e + 1]);
    }
  } // namespace

  template <typename Number>
  void
  LinearSystem<Number>::reinit(const Model         &model,
                               const Contributions &contributions)
  {
    communicator            = contributions.communicator;
    judges_constrained_rows = model.is_assembled();
    convert(contributions.constraints, constraints, [](const Complex w) {
      return w;
    });
    for (Vector *vector : {&rhs, &guess, &is_constrained})
      vector->reinit(contributions.owned.size());
    for (const Dof dof : contributions.owned)
      is_constrained[dof] = constraints.is_constrained(dof) ? 1 : 0;
    sum(is_constrained);

    make_pattern(contributions);
    add_cells(model, contributions);
    sum(rhs);
    if (model.source == Source::scattered)
      {
        std::mt19937 random(model.seed);
        for (unsigned int n = 0; n < 20; ++n)
          if (const Dof dof = random() % rhs.size(); is_constrained[dof] == 0.)
            rhs[dof] = 1;
      }
    std::vector<Number> entries;
    for (const auto &entry : std::as_const(matrix))
      entries.push_back(entry.value());
    sum(entries);
    auto next = entries.begin();
    for (auto entry = matrix.begin(); entry != matrix.end(); ++entry)
      entry->value() = *next++;

    apply_boundary_values(model, contributions);
  }

  template <typename Number>
  void
  LinearSystem<Number>::make_pattern(const Contributions &contributions)
  {
    DynamicSparsityPattern entries(rhs.size());
    for (const CellSystem &cell : contributions.cells)
      if (!cell.dofs.empty())
        constraints.add_entries_local_to_global(cell.dofs, entries);
    if (!is_alone(communicator))
      add_entries_of_other_ranks(entries, communicator);
    matrix.clear();
    pattern.copy_from(entries);
    matrix.reinit(pattern);
  }

  template <typename Number>
  void
  LinearSystem<Number>::add_cells(const Model         &model,
                                  const Contributions &contributions)
  {
    AffineConstraints<Number> conjugated;
    convert(contributions.constraints, conjugated, [](const Complex w) {
      return std::conj(w);
    });

    for (const CellSystem &cell : contributions.cells)
      {
        const unsigned int n = cell.dofs.size();
        if (n == 0)
          continue;
        FullMatrix<Number> block(n);
        Vector             load(n);
        std::transform(&cell.matrix(0, 0),
                       &cell.matrix(0, 0) + std::size_t(n) * n,
                       &block(0, 0),
                       narrow<Number>);
        std::transform(
          cell.load.begin(), cell.load.end(), load.begin(), narrow<Number>);

        if (model.condensation == gosm::Condensation::transpose)
          constraints.distribute_local_to_global(
            block,
            load,
            cell.dofs,
            matrix,
            rhs,
            model.dirichlet == Dirichlet::constraints_with_values_in_rhs);
        else
          {
            // CᴴAC, for homogeneous constraints.
            conjugated.distribute_local_to_global(
              block, cell.dofs, constraints, cell.dofs, matrix);
            conjugated.distribute_local_to_global(load, cell.dofs, rhs);
            for (unsigned int i = 0; i < n; ++i)
              if (constraints.is_constrained(cell.dofs[i]))
                matrix.add(cell.dofs[i], cell.dofs[i], std::abs(block(i, i)));
          }
      }
  }

  template <typename Number>
  void
  LinearSystem<Number>::apply_boundary_values(
    const Model         &model,
    const Contributions &contributions)
  {
    Vector values(rhs.size());
    Vector is_given(rhs.size());
    for (const auto &[dof, value] : contributions.boundary_values)
      if (contributions.owned.is_element(dof))
        {
          values[dof]   = narrow<Number>(value);
          is_given[dof] = 1;
        }
    sum(values);
    sum(is_given);

    std::map<Dof, Number> all;
    for (Dof dof = 0; dof < rhs.size(); ++dof)
      if (is_given[dof] != 0.)
        all[dof] = values[dof];
    MatrixTools::apply_boundary_values(all,
                                       matrix,
                                       guess,
                                       rhs,
                                       model.dirichlet ==
                                         Dirichlet::apply_boundary_values);
  }

  template <typename Number>
  void
  LinearSystem<Number>::sum(std::vector<Number> &values) const
  {
    if (is_alone(communicator))
      return;
    // One rank adds, so that all copies agree to the last bit.
    const int n =
      static_cast<int>(values.size() * sizeof(Number) / sizeof(double));
    const std::vector<Number> own = values;
    MPI_Reduce(
      own.data(), values.data(), n, MPI_DOUBLE, MPI_SUM, 0, communicator);
    MPI_Bcast(values.data(), n, MPI_DOUBLE, 0, communicator);
  }

  template <typename Number>
  void
  LinearSystem<Number>::sum(Vector &vector) const
  {
    std::vector<Number> values(vector.begin(), vector.end());
    sum(values);
    std::copy(values.begin(), values.end(), vector.begin());
  }

  template <typename Number>
  double
  LinearSystem<Number>::residual(const Vector &x, const Vector &b) const
  {
    Vector product(b.size());
    matrix.vmult(product, x);
    double squares = 0;
    for (Dof row = 0; row < b.size(); ++row)
      if (judges_constrained_rows || is_constrained[row] == 0.)
        squares += std::norm(b[row] - product[row]);
    return std::sqrt(squares);
  }

  template <typename Number>
  Vector<Number>
  LinearSystem<Number>::direct_solution(const Vector &b) const
  {
    Vector x(b.size());
    if (is_alone(communicator) ||
        Utilities::MPI::this_mpi_process(communicator) == 0)
      {
        x = b;
        SparseDirectUMFPACK umfpack;
        umfpack.factorize(matrix);
        umfpack.solve(x);
      }
    sum(x);
    return x;
  }

  template <typename Number>
  double
  LinearSystem<Number>::error(const Vector &x, const Vector &b) const
  {
    const Vector exact      = direct_solution(b);
    double       difference = 0;
    double       size       = 0;
    for (Dof row = 0; row < b.size(); ++row)
      if (is_constrained[row] == 0.)
        {
          difference += std::norm(x[row] - exact[row]);
          size += std::norm(exact[row]);
        }
    return std::sqrt(difference / size);
  }

  template <typename Number>
  Vector<Number>
  LinearSystem<Number>::another_rhs(const unsigned int number) const
  {
    if (number == 0)
      return rhs;
    Vector       b(rhs.size());
    const double size = rhs.l2_norm() * std::sqrt(2. / rhs.size());
    for (Dof row = 0; row < b.size(); ++row)
      if (is_constrained[row] == 0.)
        b[row] = narrow<Number>(std::polar(size, 0.37 * number * row * row));
    return b;
  }

  template class LinearSystem<double>;
  template class LinearSystem<Complex>;
} // namespace gosm_problems
