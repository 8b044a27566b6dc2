#include <base/fail.h>

#include <adapter/numbered_input.h>

#include <unordered_set>

namespace gosm::internal
{
  namespace
  {
    /** The constraint on one complex unknown; `second` in the real form only.
     */
    struct Line
    {
      Dof    dof;
      DofRow first;
      DofRow second;
    };

    std::vector<Line>
    read_constraints(const RawMesh         &raw,
                     const DofMap          &dofs,
                     const ConstraintInput &constraints)
    {
      if (!constraints.is_closed())
        fail(Cause::invalid_input,
             "The constraints are not closed. Call constraints.close() before "
             "assembling and before initialize().");
      const Dof extent = constraints.extent();
      if (extent > raw.n_dofs)
        fail(Cause::invalid_input,
             "The constraints refer to index ",
             extent - 1,
             ", but the DoFHandler has only ",
             raw.n_dofs,
             " degrees of freedom. Build them anew after distribute_dofs().");

      std::vector<Line>       lines;
      std::vector<bool>       owned_is_seen(dofs.n_owned_unknowns(), false);
      std::unordered_set<Dof> foreign_seen;
      for (std::size_t i = 0; extent > 0 && i < raw.real_dofs.items.size(); ++i)
        {
          Line line{raw.real_dofs.items[i], {}, {}};
          if (dofs.owns(line.dof) ?
                owned_is_seen[dofs.locate(line.dof).unknown] :
                !foreign_seen.insert(line.dof).second)
            continue;
          if (dofs.owns(line.dof))
            owned_is_seen[dofs.locate(line.dof).unknown] = true;

          const auto read = [&](const Dof dof, DofRow &entries) {
            if (!constraints.covers(dof))
              fail(Cause::invalid_input,
                   "The constraints do not cover degree of freedom ",
                   dof,
                   " of a locally owned cell. Call constraints.reinit() with "
                   "the locally relevant indices.");
            const bool is_constrained = constraints.read(dof, entries);
            for (const auto &[master, weight] : entries)
              if (master >= raw.n_dofs || !is_finite(weight))
                fail(Cause::invalid_input,
                     "The constraint on degree of freedom ",
                     dof,
                     " has a NaN or Inf weight, or an index out of range. "
                     "Check how it is built.");
            return is_constrained;
          };
          const bool is_constrained = read(line.dof, line.first);
          if (raw.real_form &&
              read(raw.imaginary_dofs[i], line.second) != is_constrained)
            fail(Cause::invalid_input,
                 "Only one of the degrees of freedom ",
                 line.dof,
                 " and ",
                 raw.imaginary_dofs[i],
                 " is constrained, so the real system ",
                 real_form_remedy);
          if (is_constrained)
            lines.push_back(std::move(line));
        }
      return lines;
    }

    void
    tabulate_constraints(const std::vector<Line> &lines,
                         const DofMap            &dofs,
                         MeshTables              &mesh)
    {
      CsrBuilder<Complex> builder;
      RealFormRow         real_row;
      for (const Line &line : lines)
        {
          const Index unknown  = dofs.locate(line.dof).unknown;
          mesh.status[unknown] = Status::constrained;
          const auto store     = [&](const Index master, const Complex weight) {
            if (weight != 0.)
              builder.add(unknown, master, weight);
          };

          for (const bool is_second : {false, true})
            for (const auto &[dof, weight] :
                 is_second ? line.second : line.first)
              if (const Location master = dofs.locate(dof); dofs.real_form)
                real_row.add(master.unknown,
                             is_second,
                             master.is_imaginary,
                             weight.real());
              else
                store(master.unknown, weight);
          if (const double factor = real_row.convert(store);
              factor != 0 && !(std::abs(factor - 1) < 1e-12))
            fail(Cause::invalid_input,
                 "The constraint on degree of freedom ",
                 line.dof,
                 " ",
                 real_form_remedy);
        }
      mesh.constraints = builder.finish(static_cast<Index>(mesh.status.size()));
    }

    /** Find the rows that are diagonal, and check that the constrained ones
     * are. */
    void
    classify_rows(const MatrixRows &rows, const DofMap &dofs, MeshTables &mesh)
    {
      for (Index u = 0; u < dofs.n_owned_unknowns(); ++u)
        {
          const Span<const RowEntry> row = rows[u];
          const bool                 is_diagonal =
            row.size() == 0 || (row.size() == 1 && row[0].column == u);
          if (mesh.status[u] == Status::constrained && !is_diagonal)
            fail(Cause::invalid_input,
                 "Degree of freedom ",
                 dofs.real_dofs[u],
                 " is constrained, but its matrix row couples to others: the "
                 "matrix was not condensed with these constraints. Assemble it "
                 "through constraints.distribute_local_to_global(), or call "
                 "constraints.condense().");
          if (mesh.status[u] == Status::free && row.size() == 0)
            fail(Cause::singular_matrix,
                 "The matrix is singular: row ",
                 dofs.real_dofs[u],
                 " is zero and not constrained. Check that all cells were "
                 "assembled, and that a distributed matrix was compressed.");
          if (mesh.status[u] == Status::free && is_diagonal)
            mesh.status[u] = Status::prescribed;
        }
    }

    /** Take the ghosts' status from their owners, and check it against ours. */
    void
    share_status(const Layout &layout, MeshTables &mesh)
    {
      Matrix<GlobalIndex> owners_status(layout.n_local(), 1);
      for (Index u = 0; u < layout.n_owned(); ++u)
        owners_status(u) = static_cast<GlobalIndex>(mesh.status[u]);
      layout.update_ghosts(owners_status);

      const auto is_constrained = [&](const Index u) {
        return static_cast<Status>(owners_status(u)) == Status::constrained;
      };
      bool is_consistent = std::none_of(mesh.constraints.columns.begin(),
                                        mesh.constraints.columns.end(),
                                        is_constrained);
      for (const Index u : mesh.cell_unknowns.items)
        if (u >= layout.n_owned())
          is_consistent =
            is_consistent &&
            is_constrained(u) == (mesh.status[u] == Status::constrained);
      if (!is_consistent)
        fail(Cause::invalid_input,
             "The ranks disagree on which degrees of freedom are constrained. "
             "Build the constraints for all locally relevant indices, and call "
             "make_consistent_in_parallel() before assembling.");

      for (Index u = layout.n_owned(); u < layout.n_local(); ++u)
        mesh.status[u] = static_cast<Status>(owners_status(u));
    }
  } // namespace

  NumberedInput::NumberedInput(const Communicator    &communicator,
                               RawMesh               &raw,
                               const ConstraintInput &constraints,
                               const AssembledInput  *assembled)
    : dofs(std::make_unique<DofMap>(raw))
    , mesh(std::move(raw.tables))
  {
    const std::vector<Line> lines = read_constraints(raw, *dofs, constraints);

    std::vector<Dof> foreign;
    const auto       note = [&](const Dof dof) {
      if (!dofs->owns(dof))
        foreign.push_back(dof);
    };
    std::for_each(raw.real_dofs.items.begin(), raw.real_dofs.items.end(), note);
    for (const Line &line : lines)
      for (const DofRow *entries : {&line.first, &line.second})
        for (const auto &entry : *entries)
          note(entry.first);
    if (assembled != nullptr)
      {
        rows = std::make_unique<MatrixRows>(communicator, *assembled, *dofs);
        rows->list_foreign(foreign);
      }
    layout = dofs->add_ghosts(communicator, std::move(foreign));

    mesh.cell_unknowns.start = std::move(raw.real_dofs.start);
    mesh.cell_unknowns.items.reserve(raw.real_dofs.items.size());
    for (const Dof dof : raw.real_dofs.items)
      mesh.cell_unknowns.items.push_back(dofs->locate(dof).unknown);

    Matrix<double> component(layout->n_local(), 1);
    for (std::size_t i = 0; i < raw.components.size(); ++i)
      component(mesh.cell_unknowns.items[i]) = raw.components[i];
    layout->update_ghosts(component);
    mesh.component.assign(component.column(0), component.column(1));
    raw.real_dofs      = {};
    raw.imaginary_dofs = std::vector<Dof>();

    mesh.status.assign(layout->n_local(), Status::free);
    tabulate_constraints(lines, *dofs, mesh);
    if (rows)
      {
        rows->finish();
        classify_rows(*rows, *dofs, mesh);
      }
    share_status(*layout, mesh);
  }


} // namespace gosm::internal
