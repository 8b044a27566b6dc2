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

      if (extent == 0)
        return {};

      std::vector<Line> lines;
      const auto        read = [&](const Dof dof, DofRow &entries) {
        return read_constraint(constraints, raw.n_dofs, dof, entries);
      };
      const auto read_line = [&](const Dof real, const Dof imaginary) {
        Line       line{real, {}, {}};
        const bool is_constrained = read(real, line.first);
        if (raw.real_form && read(imaginary, line.second) != is_constrained)
          fail(Cause::invalid_input,
               "Only one of the degrees of freedom ",
               real,
               " and ",
               imaginary,
               " is constrained, so the real system ",
               real_form_remedy);
        if (is_constrained)
          lines.push_back(std::move(line));
      };

      for (Index u = 0; u < dofs.n_owned_unknowns(); ++u)
        read_line(dofs.real_dofs[u],
                  raw.real_form ? dofs.imaginary_dofs[u] : 0);
      std::unordered_set<Dof> seen;
      for (std::size_t i = 0;
           !dofs.owns_all() && i < raw.real_dofs.items.size();
           ++i)
        if (const Dof dof = raw.real_dofs.items[i];
            !dofs.owns(dof) && seen.insert(dof).second)
          read_line(dof, raw.real_form ? raw.imaginary_dofs[i] : 0);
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
          const MatrixRows::Kind kind = rows.kinds[u];
          const bool is_diagonal      = kind != MatrixRows::Kind::coupled;
          if (mesh.status[u] == Status::constrained && !is_diagonal)
            fail(Cause::invalid_input,
                 "Degree of freedom ",
                 dofs.real_dofs[u],
                 " is constrained, but its matrix row couples to others: the "
                 "matrix was not condensed with these constraints. Assemble it "
                 "through constraints.distribute_local_to_global(), or call "
                 "constraints.condense().");
          if (mesh.status[u] == Status::free && kind == MatrixRows::Kind::zero)
            fail(Cause::singular_matrix,
                 "The matrix is singular: row ",
                 dofs.real_dofs[u],
                 " is zero and not constrained. Check that all cells were "
                 "assembled, and that a distributed matrix was compressed.");
          if (mesh.status[u] == Status::free && is_diagonal)
            mesh.status[u] = Status::prescribed;
        }
    }

    /** Small @p values, with the ghosts' replaced by their owners'. Collective.
     */
    template <typename T>
    std::vector<T>
    with_owners_ghosts(const Layout &layout, std::vector<T> values)
    {
      if (layout.communicator().size() == 1)
        return values;
      Matrix<GlobalIndex> codes(layout.n_local(), 1);
      for (Index u = 0; u < layout.n_owned(); ++u)
        codes(u) = static_cast<GlobalIndex>(values[u]);
      layout.update_ghosts(codes);
      for (Index u = layout.n_owned(); u < layout.n_local(); ++u)
        values[u] = static_cast<T>(codes(u));
      return values;
    }

    /** Take the ghosts' status from their owners, and check it against ours. */
    void
    share_status(const Layout &layout, MeshTables &mesh)
    {
      const std::vector<Status> owners_status =
        with_owners_ghosts(layout, mesh.status);

      const auto is_constrained = [&](const Index u) {
        return owners_status[u] == Status::constrained;
      };
      bool is_consistent = std::none_of(mesh.constraints.columns.begin(),
                                        mesh.constraints.columns.end(),
                                        is_constrained);
      if (layout.n_local() > layout.n_owned())
        for (const Index u : mesh.cell_unknowns.items)
          if (u >= layout.n_owned())
            is_consistent =
              is_consistent &&
              is_constrained(u) == (mesh.status[u] == Status::constrained);
      if (!is_consistent)
        fail_on_inconsistent_constraints();

      mesh.status = owners_status;
    }

    /** Turn the degrees of freedom of the cells into unknowns. */
    template <typename Number>
    std::vector<Index>
    to_unknowns(std::vector<Number> items, const DofMap &dofs)
    {
      if (!dofs.is_identity())
        parallel_ranges(items.size(),
                        1 << 16,
                        [&](const std::size_t first, const std::size_t last) {
                          for (std::size_t i = first; i < last; ++i)
                            items[i] = dofs.locate(items[i]).unknown;
                        });
      if constexpr (std::is_same_v<Number, Index>)
        return items;
      else
        return {items.begin(), items.end()};
    }
  } // namespace

  bool
  read_constraint(const ConstraintInput &constraints,
                  const Dof              n_dofs,
                  const Dof              dof,
                  DofRow                &entries)
  {
    if (!constraints.covers(dof))
      fail(Cause::invalid_input,
           "The constraints do not cover degree of freedom ",
           dof,
           ", which this rank has a term for. Call constraints.reinit() with "
           "the locally relevant indices.");
    const bool is_constrained = constraints.read(dof, entries);
    for (const auto &[master, weight] : entries)
      if (master >= n_dofs || !is_finite(weight))
        fail(Cause::invalid_input,
             "The constraint on degree of freedom ",
             dof,
             " has a NaN or Inf weight, or an index out of range. "
             "Check how it is built.");
    return is_constrained;
  }

  void
  fail_on_inconsistent_constraints()
  {
    fail(Cause::invalid_input,
         "The ranks disagree on which degrees of freedom are constrained. "
         "Build the constraints for all locally relevant indices, and call "
         "make_consistent_in_parallel() before assembling.");
  }

  NumberedInput::NumberedInput(const Communicator          &communicator,
                               RawMesh                     &raw,
                               const ConstraintInput       &constraints,
                               const AssembledInput        *assembled,
                               const std::vector<Coupling> *terms_between_cells)
    : dofs(std::make_unique<DofMap>(raw))
    , mesh(std::move(raw.tables))
  {
    const std::vector<Line> lines = read_constraints(raw, *dofs, constraints);

    std::vector<Dof> foreign;
    const auto       note = [&](const Dof dof) {
      if (!dofs->owns(dof))
        foreign.push_back(dof);
    };
    if (!dofs->owns_all())
      std::for_each(
        raw.real_dofs.items.begin(), raw.real_dofs.items.end(), note);
    for (const Line &line : lines)
      for (const DofRow *entries : {&line.first, &line.second})
        for (const auto &entry : *entries)
          note(entry.first);
    if (assembled != nullptr)
      {
        rows = std::make_unique<MatrixRows>(communicator, *assembled, *dofs);
        rows->list_foreign(foreign);
      }
    if (terms_between_cells != nullptr)
      for (const Dof dof :
           couplings.emplace(*terms_between_cells, constraints, raw.n_dofs)
             .dofs_in_use())
        note(dof);
    layout = dofs->add_ghosts(communicator, std::move(foreign));

    mesh.cell_unknowns.start = std::move(raw.real_dofs.start);
    mesh.cell_unknowns.items =
      to_unknowns(std::move(raw.real_dofs.items), *dofs);

    mesh.component.assign(layout->n_local(), 0);
    for (std::size_t i = 0; i < raw.components.size(); ++i)
      mesh.component[mesh.cell_unknowns.items[i]] = raw.components[i];
    mesh.component     = with_owners_ghosts(*layout, std::move(mesh.component));
    raw.components     = std::vector<std::uint8_t>();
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
