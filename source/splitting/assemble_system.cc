#include <decomposition/fetch_ahead.h>
#include <splitting/assemble_system.h>
#include <splitting/cell_recovery.h>
#include <splitting/condensation.h>
#include <splitting/shared_rows.h>
#include <splitting/symmetric_shares.h>
#include <waves/scaling.h>
#include <waves/time_convention.h>

#include <atomic>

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
      std::vector<bool> marks(layout.n_local(), false);
      if (!layout.communicator().any(
            mesh.is_nodal && std::any_of(mesh.constraints.values.begin(),
                                         mesh.constraints.values.end(),
                                         is_phase)))
        return marks;

      Matrix<double> count(layout.n_local(), 1);
      for (Index cell = 0; cell < mesh.n_cells(); ++cell)
        {
          bool has_phase = false;
          for (const Index unknown : mesh.cell_unknowns[cell])
            mesh.constraints.for_row(unknown, [&](Index, const Complex weight) {
              has_phase = has_phase || is_phase(weight);
            });
          if (has_phase)
            mesh.for_free_unknowns(
              cell, [&](const Index unknown) { count(unknown) = 1; });
        }
      layout.accumulate(count);


      for (Index u = 0; u < layout.n_local(); ++u)
        marks[u] = count(u) > 0;
      return marks;
    }

    void
    assemble_from_cells(SplitSystem   &system,
                        const Problem &problem,
                        ModelFit      &fit)
    {
      const MeshTables         &mesh          = problem.mesh;
      const Decomposition      &decomposition = system.decomposition;
      const Skeleton           &skeleton      = *decomposition.skeleton;
      Vectors                   diagonals(skeleton.n_traces(), 1);
      PerThread<Csr<Complex>>   blocks;
      PerThread<LocalNumbering> numberings;
      const auto number = [&](const Index j) -> LocalNumbering & {
        numberings.get(mesh).reset(decomposition.subdomains[j].unknowns);
        return numberings.get(mesh);
      };

      const auto collect = [&](const Index j, CellSum &sum) {
        LocalNumbering           &numbering = number(j);
        const std::vector<Index> &cells     = decomposition.subdomains[j].cells;
        for (const Index &cell : cells)
          {
            fetch_ahead(mesh.cell_unknowns, cells, cell);
            sum.add(problem.user.transposed_system(cell),
                    numbering.expand(cell));
          }
      };
      const auto complete = [&](const Index j, CellSum &sum) {
        const Subdomain &subdomain = decomposition.subdomains[j];
        Csr<Complex>    &block     = blocks.get();
        sum.finish(block, subdomain.size(), subdomain.size());
        fit.add_subdomain(
          j, number(j), [&](const Index row, Csr<Complex> &rows) {
            block.for_row(row, [&](const Index k, const Complex value) {
              rows.append(k, value);
            });
            rows.close_row();
          });
        fit.models[j]    = {};
        system.blocks[j] = SquareMatrix::from_all_entries(block);
        for (Index i = 0; i < subdomain.n_traces; ++i)
          diagonals(skeleton.first_trace_of(j) + i) =
            system.blocks[j].entries(i, i);
      };

      PerThread<CellSum>   own_sums;
      std::vector<CellSum> sums(n_threads(), CellSum(problem.condensation));
      if (problem.user.are_thread_safe)
        parallel_for(decomposition.n_local(), [&](const Index j) {
          CellSum &sum = own_sums.get(problem.condensation);
          collect(j, sum);
          complete(j, sum);
        });
      else
        for (Index first = 0; first < decomposition.n_local();
             first += sums.size())
          {
            const Index count =
              std::min<Index>(sums.size(), decomposition.n_local() - first);
            for (Index s = 0; s < count; ++s)
              collect(first + s, sums[s]);
            parallel_for(count,
                         [&](const Index s) { complete(first + s, sums[s]); });
          }

      Vectors diagonal;
      skeleton.sum(diagonal, diagonals);
      skeleton.layout().update_ghosts(diagonal);
      fit.finish(diagonal);
    }

    /** The matrix's diagonal as a skeleton vector, with its ghosts. */
    Vectors
    skeleton_diagonal(const Decomposition &decomposition, const RowSource &rows)
    {
      const Skeleton &skeleton = *decomposition.skeleton;
      Vectors         diagonal(skeleton.layout().n_local(), 1);
      for (Index j = 0; j < decomposition.n_local(); ++j)
        for (Index i = 0; i < decomposition.subdomains[j].n_traces; ++i)
          if (const Index entry =
                skeleton.skeleton_index(skeleton.first_trace_of(j) + i);
              entry < skeleton.layout().n_owned())
            diagonal(entry) =
              rows.diagonal(decomposition.subdomains[j].unknowns[i]);
      skeleton.layout().update_ghosts(diagonal);
      return diagonal;
    }

    /**
     * Append an interior row to @p block, and its entries in fixed columns to
     * @p fixed_columns, if given. An interior unknown lies in one subdomain
     * only, so this rank owns its row.
     */
    void
    append_interior_row(const Problem                   &problem,
                        const LocalNumbering            &numbering,
                        const Index                      row,
                        Csr<Complex>                    &block,
                        std::vector<SplitSystem::Entry> *fixed_columns)
    {
      const Index unknown = numbering.unknowns()[row];
      for (const RowEntry &entry : (*problem.rows)[unknown])
        if (const Index column = numbering[entry.column]; column != no_index)
          block.append(column, entry.value);
        else if (problem.mesh.status[entry.column] == Status::free)
          fail_on_unexplained_entry(problem.rows->user_index(unknown));
        else if (fixed_columns != nullptr)
          fixed_columns->push_back({unknown, entry.column, entry.value});
      block.close_row();
    }

    /** The entries of this rank's rows that lie between traces. Collective. */
    SquareMatrix
    entries_between_traces(const SplitSystem &system, const RowSource &rows)
    {
      const Layout  &layout = system.layout;
      Matrix<double> n_copies(layout.n_local(), 1);
      for (const Subdomain &subdomain : system.decomposition.subdomains)
        for (Index i = 0; i < subdomain.n_traces; ++i)
          ++n_copies(subdomain.unknowns[i]);
      layout.accumulate(n_copies);

      constexpr Index                         grain = 8192;
      std::vector<std::vector<System::Entry>> found(layout.n_owned() / grain +
                                                    1);
      parallel_ranges(
        layout.n_owned(), grain, [&](const Index first, const Index last) {
          for (Index u = first; u < last; ++u)
            if (n_copies(u) > 0)
              for (const RowEntry &entry : rows[u])
                if (n_copies(entry.column) > 0)
                  found[first / grain].push_back(
                    {u, entry.column, entry.value});
        });
      CsrBuilder<Complex> builder;
      for (std::vector<System::Entry> &entries : found)
        for (const System::Entry &entry : std::exchange(entries, {}))
          builder.add(entry.row, entry.column, entry.value);
      return {builder.finish(layout.n_local()), false};
    }

    void
    assemble_from_rows(SplitSystem             &system,
                       const Problem           &problem,
                       const std::vector<bool> &has_phase,
                       ModelFit                &fit)
    {
      const MeshTables         &mesh          = problem.mesh;
      const Decomposition      &decomposition = system.decomposition;
      PerThread<LocalNumbering> numberings;
      parallel_for(decomposition.n_local(), [&](const Index j) {
        LocalNumbering &numbering = numberings.get(mesh);
        numbering.reset(decomposition.subdomains[j].unknowns);
        fit.add_subdomain(
          j, numbering, [&](const Index row, Csr<Complex> &rows) {
            append_interior_row(problem, numbering, row, rows, nullptr);
          });
      });
      fit.finish(skeleton_diagonal(decomposition, *problem.rows));

      std::vector<bool> keeps_row_sum = has_phase;
      keeps_row_sum.flip();
      if (!mesh.is_nodal)
        keeps_row_sum.assign(has_phase.size(), false);
      const auto alpha_of = [&](const Index j) {
        return fit.coefficients.data() +
               decomposition.skeleton->first_trace_of(j);
      };
      parallel_for(decomposition.n_local(), [&](const Index j) {
        stake_claims(fit.models[j],
                     decomposition.subdomains[j],
                     alpha_of(j),
                     mesh,
                     keeps_row_sum);
      });
      split_shared_rows(system, mesh, *problem.rows, keeps_row_sum, fit.models);
      system.poorly_split_share = fit.poorly_split_share();

      // For a scalar, the row sums have kept the whole kernel already.
      constexpr double share_to_recover = 0.01;
      if (system.poorly_split_share > share_to_recover &&
          mesh.equation != Equation::helmholtz)
        {
          const std::vector<Csr<Complex>> n_claims =
            count_claims(system, mesh, fit.models);
          parallel_for(decomposition.n_local(), [&](const Index j) {
            recover_cells(fit.models[j],
                          n_claims[j],
                          alpha_of(j),
                          decomposition.subdomains[j],
                          mesh,
                          *problem.forms,
                          numberings.get(mesh));
          });
          split_shared_rows(
            system, mesh, *problem.rows, keeps_row_sum, fit.models);
        }

      system.between_traces = entries_between_traces(system, *problem.rows);
      const bool is_mirrored =
        is_symmetric_over_ranks(system.between_traces->entries, system.layout);

      PerThread<Csr<Complex>>                      blocks;
      std::vector<std::vector<SplitSystem::Entry>> fixed_columns(
        decomposition.n_local());
      parallel_for(decomposition.n_local(), [&](const Index j) {
        const Subdomain &subdomain = decomposition.subdomains[j];
        LocalNumbering  &numbering = numberings.get(mesh);
        numbering.reset(subdomain.unknowns);
        Csr<Complex> &block = blocks.get();
        block               = fit.models[j];
        fit.models[j]       = {};
        for (Index &column : block.columns)
          column = numbering[column];
        if (is_mirrored)
          symmetrize_shares(block, subdomain, mesh, keeps_row_sum);
        for (Index i = subdomain.n_traces; i < subdomain.size(); ++i)
          append_interior_row(problem, numbering, i, block, &fixed_columns[j]);
        system.blocks[j] = SquareMatrix::from_all_entries(block);
      });
      for (const std::vector<SplitSystem::Entry> &entries : fixed_columns)
        system.fixed_columns.insert(
          system.fixed_columns.end(), entries.begin(), entries.end());
    }
  } // namespace

  Scaling
  assemble_system(SplitSystem         &system,
                  const Problem       &problem,
                  const TimeConvention convention)
  {

    const std::vector<bool> has_phase =
      find_phase_jumps(system.layout, problem.mesh);
    ModelFit fit(system.decomposition,
                 problem.mesh,
                 *problem.forms,
                 find_condensation(problem),
                 problem.rows != nullptr);
    if (problem.rows)
      assemble_from_rows(system, problem, has_phase, fit);
    else
      assemble_from_cells(system, problem, fit);

    system.fixed_diagonal = problem.fixed_diagonal();

    Scaling scaling = find_scaling(system, fit);

    scaling.conjugate = convention == TimeConvention::plus_i_omega_t;
    if (convention == TimeConvention::automatic)
      scaling.conjugate =
        absorbs_with_plus_sign(system, problem, has_phase, scaling.factor);
    return scaling;
  }

  bool
  refill_system(SplitSystem &system, const Problem &problem)
  {
    if (!problem.forms)
      return false;
    const ThreadLimit  limit(problem.user.are_thread_safe ? most_threads : 1);
    PerThread<CellSum> sums;
    PerThread<LocalNumbering> numberings;
    std::atomic<bool>         fits(true);
    system.forget_transposes();
    parallel_for(system.blocks.size(), [&](const Index j) {
      const Subdomain &subdomain = system.decomposition.subdomains[j];
      SquareMatrix    &block     = system.blocks[j];
      CellSum         &sum       = sums.get(problem.condensation);
      LocalNumbering  &numbering = numberings.get(problem.mesh);
      numbering.reset(subdomain.unknowns);
      std::fill(block.entries.values.begin(), block.entries.values.end(), 0.);
      for (const Index cell : subdomain.cells)
        if (fits)
          {
            sum.add(problem.user.transposed_system(cell),
                    numbering.expand(cell));
            if (!sum.finish_into(block))
              fits = false;
          }
    });
    return !system.layout.communicator().any(!fits);
  }
} // namespace gosm::internal
