#include <splitting/assemble_system.h>
#include <splitting/scaling.h>
#include <splitting/shared_rows.h>

namespace gosm::internal
{
  namespace
  {
    /** Mark the unknowns of cells with a Bloch phase, where no constant is
     * smooth. */
    std::vector<bool>
    find_phase_jumps(const Layout &layout, const MeshTables &mesh)
    {
      const auto is_phase = [](const Complex weight) {
        return weight.imag() != 0 || weight.real() == -1;
      };
      Matrix<double> count(layout.n_local(), 1);
      if (mesh.is_nodal && std::any_of(mesh.constraints.values.begin(),
                                       mesh.constraints.values.end(),
                                       is_phase))
        for (Index cell = 0; cell < mesh.n_cells(); ++cell)
          {
            bool has_phase = false;
            for (const Index unknown : mesh.cell_unknowns[cell])
              mesh.constraints.for_row(
                unknown, [&](Index, const Complex weight) {
                  has_phase = has_phase || is_phase(weight);
                });
            if (has_phase)
              mesh.for_free_unknowns(
                cell, [&](const Index unknown) { count(unknown) = 1; });
          }
      layout.accumulate(count);

      std::vector<bool> marks(layout.n_local());
      for (Index u = 0; u < layout.n_local(); ++u)
        marks[u] = count(u) > 0;
      return marks;
    }

    void
    assemble_from_cells(SplitSystem       &system,
                        const MeshTables  &mesh,
                        const UserForms   &user,
                        const Condensation condensation,
                        ModelFit          &fit)
    {
      LocalNumbering      numbering(mesh);
      CsrBuilder<Complex> builder;
      Vectors             diagonal(system.layout.n_local(), 1);
      for (Index j = 0; j < system.decomposition.n_local(); ++j)
        {
          const Subdomain &subdomain = system.decomposition.subdomains[j];
          numbering.reset(subdomain.unknowns);
          for (const Index cell : subdomain.cells)
            add_condensed(
              builder, user.system(cell), numbering.expand(cell), condensation);
          const Csr<Complex> block = builder.finish(subdomain.size());

          fit.add_subdomain(j, numbering, [&](const Index row, const auto &f) {
            block.for_row(row, f);
          });
          for (Index i = 0; i < subdomain.size(); ++i)
            diagonal(subdomain.unknowns[i]) += block(i, i);
          system.blocks[j] = SquareMatrix::from_all_entries(block);
        }

      for (Index u = 0; u < system.layout.n_owned(); ++u)
        if (mesh.status[u] != Status::free)
          system.fixed_diagonal.push_back({u, u, 1.});
      system.layout.accumulate(diagonal);
      fit.finish(diagonal);
    }

    /** List what belongs to no block, and return the diagonal of the rest. */
    Vectors
    extract_fixed_unknowns(SplitSystem      &system,
                           const MeshTables &mesh,
                           const RowSource  &rows)
    {
      Vectors diagonal(system.layout.n_local(), 1);
      for (Index u = 0; u < system.layout.n_owned(); ++u)
        if (mesh.status[u] != Status::free)
          system.fixed_diagonal.push_back(
            {u, u, rows[u].size() > 0 ? rows[u][0].value : 1.});
        else
          for (const RowEntry &entry : rows[u])
            if (entry.column == u)
              diagonal(u) = entry.value;
            else if (mesh.status[entry.column] != Status::free)
              system.fixed_columns.push_back({u, entry.column, entry.value});
      system.layout.update_ghosts(diagonal);
      return diagonal;
    }

    void
    assemble_from_rows(SplitSystem             &system,
                       const Problem           &problem,
                       const std::vector<bool> &has_phase,
                       ModelFit                &fit)
    {
      const MeshTables    &mesh          = problem.mesh;
      const Decomposition &decomposition = system.decomposition;
      LocalNumbering       numbering(mesh);
      // An interior unknown lies in one subdomain only, so this rank owns its
      // row.
      const auto for_interior_row = [&](const Index row, const auto &f) {
        const Index unknown = numbering.unknowns()[row];
        for (const RowEntry &entry : (*problem.rows)[unknown])
          if (const Index column = numbering[entry.column]; column != no_index)
            f(column, entry.value);
          else if (mesh.status[entry.column] == Status::free)
            fail_on_unexplained_entry(problem.rows->user_index(unknown));
      };

      for (Index j = 0; j < decomposition.n_local(); ++j)
        {
          numbering.reset(decomposition.subdomains[j].unknowns);
          fit.add_subdomain(j, numbering, for_interior_row);
        }
      fit.finish(extract_fixed_unknowns(system, mesh, *problem.rows));

      std::vector<bool> keeps_row_sum(has_phase.size());
      for (Index u = 0; u < has_phase.size(); ++u)
        keeps_row_sum[u] = mesh.is_nodal && !has_phase[u];
      split_shared_rows(system, mesh, *problem.rows, keeps_row_sum, fit);

      Csr<Complex>          block;
      std::vector<RowEntry> row;
      for (Index j = 0; j < decomposition.n_local(); ++j)
        {
          const Subdomain &subdomain = decomposition.subdomains[j];
          numbering.reset(subdomain.unknowns);
          block         = fit.models[j];
          fit.models[j] = {};
          for (Index i = subdomain.n_traces; i < subdomain.size(); ++i)
            {
              row.clear();
              for_interior_row(i, [&](const Index column, const Complex value) {
                row.push_back({column, value});
              });
              std::sort(
                row.begin(), row.end(), [](const auto &a, const auto &b) {
                  return a.column < b.column;
                });
              for (const RowEntry &entry : row)
                block.append(entry.column, entry.value);
              block.close_row();
            }
          system.blocks[j] = SquareMatrix::from_all_entries(block);
        }
    }

    /** The coefficients of a constant field; empty if the element's are
     * unknown. */
    std::vector<double>
    constant_field(const Layout     &layout,
                   const MeshTables &mesh,
                   CellForms        &forms)
    {
      if (mesh.equation != Equation::maxwell)
        return std::vector<double>(mesh.is_nodal ? layout.n_local() : 0, 1.);

      Matrix<double>      field(layout.n_local(), 1);
      std::vector<bool>   is_known(layout.n_local(), false);
      std::vector<double> coefficients;
      for (Index cell = 0; cell < mesh.n_cells(); ++cell)
        {
          const Span<const Index> unknowns = mesh.cell_unknowns[cell];
          if (std::all_of(unknowns.begin(), unknowns.end(), [&](const Index u) {
                return is_known[u];
              }))
            continue;
          forms.constant_field(cell, coefficients);
          for (Index i = 0; i < unknowns.size(); ++i)
            {
              field(unknowns[i])    = coefficients[i];
              is_known[unknowns[i]] = true;
            }
        }
      layout.update_ghosts(field);
      return {field.column(0), field.column(1)};
    }

    /**
     * A constant field has no stiffness, so the imaginary part of its energy is
     * absorption alone: negative for exp(-iωt), in a PML too. Rows next to a
     * fixed unknown count as well, as their stiffness has the phase of the
     * factor.
     */
    bool
    absorbs_with_plus_sign(const SplitSystem         &system,
                           const std::vector<double> &field,
                           const std::vector<bool>   &has_phase,
                           const Complex              factor)
    {
      Complex energy;
      for (Index j = 0; j < system.blocks.size(); ++j)
        {
          const std::vector<Index> &unknowns =
            system.decomposition.subdomains[j].unknowns;
          system.blocks[j].for_each(
            [&](const Index i, const Index k, const Complex value) {
              if (field.empty())
                energy += i == k ? value : 0.;
              else if (!has_phase[unknowns[i]])
                energy += field[unknowns[i]] * field[unknowns[k]] * value;
            });
        }
      energy = system.layout.communicator().sum(energy / factor);
      return energy.imag() > 1e-10 * std::abs(energy);
    }
  } // namespace

  Scaling
  assemble_system(SplitSystem         &system,
                  const Problem       &problem,
                  const TimeConvention convention)
  {
    CellForms              &forms = *problem.forms;
    const std::vector<bool> has_phase =
      find_phase_jumps(system.layout, problem.mesh);
    ModelFit fit(
      system.decomposition, problem.mesh, forms, problem.condensation);
    if (problem.rows)
      assemble_from_rows(system, problem, has_phase, fit);
    else
      assemble_from_cells(
        system, problem.mesh, problem.user, problem.condensation, fit);

    Scaling scaling = find_scaling(system, fit);

    scaling.conjugate = convention == TimeConvention::plus_i_omega_t;
    if (convention == TimeConvention::automatic)
      scaling.conjugate = absorbs_with_plus_sign(
        system,
        constant_field(system.layout, problem.mesh, forms),
        has_phase,
        scaling.factor);
    return scaling;
  }
} // namespace gosm::internal
