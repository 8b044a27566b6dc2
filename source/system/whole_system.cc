#include <direct/work_array.h>
#include <parallel/threads.h>
#include <system/cell_sum.h>
#include <system/mirror_finder.h>
#include <system/whole_system.h>

#include <atomic>

namespace gosm::internal
{
  namespace
  {
    constexpr Index rows_in_range = 2048;

    /** Sorted rows, in which entries may be zero. */
    struct FullRows
    {
      /** Call f(row, the place of its entry) for all entries, in threads. */
      template <typename Function>
      void
      for_each(const Function &f) const
      {
        parallel_ranges(start.size() - 1,
                        rows_in_range,
                        [&](const Index first, const Index last) {
                          for (Index i = first; i < last; ++i)
                            for (std::size_t e = start[i]; e < start[i + 1];
                                 ++e)
                              f(i, e);
                        });
      }

      const std::vector<std::size_t> &start;
      const Index                    *columns;
      const Complex                  *values;
    };

    /** As SquareMatrix::from_all_entries(), for large matrices. */
    SquareMatrix
    compact(const FullRows &all)
    {
      const auto           n = static_cast<Index>(all.start.size() - 1);
      std::vector<RowSize> sizes(n);
      std::vector<Index>   n_lower(n);
      std::vector<Index>   n_mirrored(n);
      all.for_each([&](const Index i, const std::size_t e) {
        sizes[i].largest = std::max(sizes[i].largest, magnitude(all.values[e]));
        if (all.columns[e] == i)
          sizes[i].root_of_diagonal = std::sqrt(magnitude(all.values[e]));
        n_lower[i] += all.columns[e] < i && all.values[e] != 0.;
      });
      std::atomic<bool>       is_symmetric(true);
      PerThread<MirrorFinder> mirrors;
      const auto compare = [&](const Index i, const std::size_t e) {
        if (!is_symmetric.load(std::memory_order_relaxed) ||
            all.values[e] == 0.)
          return;
        const Index   k = all.columns[e];
        const Complex mirror =
          mirrors.get(all.start, all.columns, all.values)(i, k);
        n_mirrored[i] += mirror != 0.;
        if (!are_mirrored(all.values[e], mirror, sizes[i], sizes[k]))
          is_symmetric = false;
      };
      all.for_each([&](const Index i, const std::size_t e) {
        if (all.columns[e] > i)
          compare(i, e);
      });
      if (std::accumulate(n_lower.begin(), n_lower.end(), std::size_t(0)) !=
          std::accumulate(n_mirrored.begin(), n_mirrored.end(), std::size_t(0)))
        all.for_each([&](const Index i, const std::size_t e) {
          if (all.columns[e] < i)
            compare(i, e);
        });

      SquareMatrix  matrix{{}, is_symmetric};
      Csr<Complex> &kept    = matrix.entries;
      const auto    is_kept = [&](const Index i, const std::size_t e) {
        return all.values[e] != 0. &&
               (!matrix.symmetric || all.columns[e] >= i);
      };
      kept.start.assign(n + 1, 0);
      all.for_each([&](const Index i, const std::size_t e) {
        kept.start[i + 1] += is_kept(i, e);
      });
      std::partial_sum(
        kept.start.begin(), kept.start.end(), kept.start.begin());
      resize_large(kept.columns, kept.start.back());
      resize_large(kept.values, kept.start.back());
      std::vector<std::size_t> next = kept.start;
      all.for_each([&](const Index i, const std::size_t e) {
        if (is_kept(i, e))
          {
            kept.columns[next[i]]  = all.columns[e];
            kept.values[next[i]++] = all.values[e];
          }
      });
      return matrix;
    }

    /** On one rank the rows are the block, and threads can read them. */
    std::unique_ptr<WholeSystem>
    copy_rows(const Problem &problem, const MemoryBudget &budget)
    {
      const std::vector<Status> &status = problem.mesh.status;
      const Index                n      = problem.layout->n_owned();
      std::vector<std::size_t>   start(n + 1, 0);
      for (Index u = 0; u < n; ++u)
        start[u + 1] =
          start[u] +
          (status[u] == Status::free ? problem.rows->row_size(u) : 0);
      budget.require(2 * start[n] * (sizeof(Index) + sizeof(Complex)),
                     "a copy of the matrix");
      WorkArray<Index>   columns;
      WorkArray<Complex> values;
      columns.reserve(start[n]);
      values.reserve(start[n]);

      std::vector<std::vector<System::Entry>> fixed(n / rows_in_range + 1);
      parallel_ranges(
        n, rows_in_range, [&](const Index first, const Index last) {
          std::vector<RowEntry> row;
          const auto by_column = [](const RowEntry &a, const RowEntry &b) {
            return a.column < b.column;
          };
          for (Index u = first; u < last; ++u)
            if (status[u] == Status::free)
              {
                const Span<const RowEntry> given = (*problem.rows)[u];
                row.assign(given.begin(), given.end());
                // deal.II stores the diagonal ahead of a sorted row.
                if (std::is_sorted(row.begin() + 1, row.end(), by_column))
                  std::rotate(row.begin(),
                              row.begin() + 1,
                              std::lower_bound(
                                row.begin() + 1, row.end(), row[0], by_column));
                else
                  std::sort(row.begin(), row.end(), by_column);
                for (Index i = 0; i < row.size(); ++i)
                  {
                    const bool is_free = status[row[i].column] == Status::free;
                    columns.data()[start[u] + i] = row[i].column;
                    values.data()[start[u] + i]  = is_free ? row[i].value : 0.;
                    if (!is_free)
                      fixed[first / rows_in_range].push_back(
                        {u, row[i].column, row[i].value});
                  }
              }
        });

      auto system       = std::make_unique<WholeSystem>(problem.layout);
      system->blocks[0] = compact({start, columns.data(), values.data()});
      for (const std::vector<System::Entry> &entries : fixed)
        system->fixed_columns.insert(
          system->fixed_columns.end(), entries.begin(), entries.end());
      return system;
    }

    /**
     * Sum the entries that @p visit gives to its argument, each on its rank.
     * The @p fixed columns move to the new layout.
     */
    template <typename Visitor>
    std::unique_ptr<WholeSystem>
    collect(const Layout               &source,
            const Visitor              &visit,
            std::vector<System::Entry> &fixed)
    {
      struct Parcel
      {
        GlobalIndex row;
        GlobalIndex column;
        Complex     value;
      };
      const Communicator &comm    = source.communicator();
      const Index         n_owned = source.n_owned();
      CsrBuilder<Complex> builder;
      ByRank<Parcel>      mail;
      visit([&](const Index i, const Index k, const Complex value) {
        if (const int rank = i < n_owned && k < n_owned ?
                               comm.rank() :
                               std::max(source.owner(i), source.owner(k));
            rank == comm.rank())
          builder.add(i, k, value);
        else
          mail[rank].push_back(
            {source.global_index(i), source.global_index(k), value});
      });
      mail = comm.exchange(std::move(mail));

      std::vector<GlobalIndex> ghosts;
      for (Index u = n_owned; u < source.n_local(); ++u)
        ghosts.push_back(source.global_index(u));
      for (const auto &[rank, parcels] : mail)
        for (const Parcel &parcel : parcels)
          if (const GlobalIndex lower = std::min(parcel.row, parcel.column);
              lower < source.first_owned())
            ghosts.push_back(lower);
      sort_unique(ghosts);
      const auto local = [&](const GlobalIndex index) {
        return index - source.first_owned() < n_owned ?
                 Index(index - source.first_owned()) :
                 n_owned + position_in(ghosts, index);
      };
      if (comm.size() > 1)
        builder.renumber(
          [&](const Index u) { return local(source.global_index(u)); });
      for (const auto &[rank, parcels] : mail)
        for (const Parcel &parcel : parcels)
          builder.add(local(parcel.row), local(parcel.column), parcel.value);
      for (System::Entry &entry : fixed)
        entry.column = local(source.global_index(entry.column));

      auto system = std::make_unique<WholeSystem>(
        std::make_shared<const Layout>(comm, comm.offsets(n_owned), ghosts));
      const Csr<Complex> all =
        std::exchange(builder, {}).finish(system->layout.n_local());
      system->blocks[0] =
        compact({all.start, all.columns.data(), all.values.data()});
      system->fixed_columns = std::move(fixed);
      return system;
    }

    /** Call add(row, column, value) for the sums of a few cells at a time. */
    template <typename Add>
    void
    visit_cells(const Problem &problem, const Add &add)
    {
      const MeshTables &mesh = problem.mesh;
      LocalNumbering    numbering(mesh);
      CellSum           sum(problem.condensation);
      Csr<Complex>      block;
      for (Index first = 0, last = 0; first < mesh.n_cells(); first = last)
        {
          numbering.reset();
          for (; last < mesh.n_cells() && numbering.size() < 2000; ++last)
            {
              mesh.for_free_unknowns(
                last, [&](const Index unknown) { numbering.insert(unknown); });
              sum.add(problem.user.transposed_system(last),
                      numbering.expand(last));
            }
          sum.finish(block, numbering.size(), numbering.size());
          block.for_each(
            [&](const Index i, const Index k, const Complex value) {
              add(numbering.unknowns()[i], numbering.unknowns()[k], value);
            });
        }
      for (const System::Entry &entry : problem.couplings)
        add(entry.row, entry.column, entry.value);
    }

    /** A builder's entry, its place in the sum, and that in the block. */
    constexpr std::size_t bytes_to_collect_an_entry = 60;
  } // namespace

  std::unique_ptr<WholeSystem>
  make_whole_system(const Problem &problem, const MemoryBudget &budget)
  {
    const Layout                &layout = *problem.layout;
    const std::vector<Status>   &status = problem.mesh.status;
    std::unique_ptr<WholeSystem> system;
    std::vector<System::Entry>   fixed;
    if (problem.rows && layout.communicator().size() == 1)
      system = copy_rows(problem, budget);
    else if (problem.rows)
      {
        std::size_t n_entries = 0;
        for (Index u = 0; u < layout.n_owned(); ++u)
          n_entries += problem.rows->row_size(u);
        budget.require(n_entries * bytes_to_collect_an_entry,
                       "a copy of the matrix");
        system = collect(
          layout,
          [&](const auto &add) {
            for (Index u = 0; u < layout.n_owned(); ++u)
              if (status[u] == Status::free)
                for (const RowEntry &entry : (*problem.rows)[u])
                  {
                    if (status[entry.column] == Status::free)
                      add(u, entry.column, entry.value);
                    else
                      fixed.push_back({u, entry.column, entry.value});
                  }
          },
          fixed);
      }
    else
      {
        // The cells' entries overlap, but the builder's storage doubles.
        constexpr std::size_t bytes_of_a_cell_entry = 68;
        std::size_t           n_entries             = problem.couplings.size();
        for (Index cell = 0; cell < problem.mesh.n_cells(); ++cell)
          {
            const std::size_t n = problem.mesh.cell_unknowns[cell].size();
            n_entries += n * n;
          }
        budget.require(n_entries * bytes_of_a_cell_entry,
                       "the sum of the cell matrices");
        system = collect(
          layout, [&](const auto &add) { visit_cells(problem, add); }, fixed);
      }
    system->fixed_diagonal = problem.fixed_diagonal();
    return system;
  }

  std::unique_ptr<WholeSystem>
  make_whole_system(const System &system, const MemoryBudget &budget)
  {
    std::size_t n_entries = 0;
    for (const SquareMatrix &block : system.blocks)
      n_entries += (block.symmetric ? 2 : 1) * block.entries.values.size();
    budget.require(n_entries * bytes_to_collect_an_entry,
                   "a copy of the matrix");
    std::vector<System::Entry>   none;
    std::unique_ptr<WholeSystem> whole = collect(
      system.layout, [&](const auto &add) { system.for_each(add); }, none);
    whole->fixed_diagonal = system.fixed_diagonal;
    whole->is_transposed  = system.is_transposed;
    return whole;
  }

  std::vector<Coordinates>
  locate_owned_unknowns(const Problem &problem)
  {
    const MeshTables &mesh = problem.mesh;
    if (mesh.dim == 0)
      return {};
    std::vector<std::array<double, 4>> sums(problem.layout->n_local());
    for (Index cell = 0; cell < mesh.n_cells(); ++cell)
      for (const Index unknown : mesh.cell_unknowns[cell])
        for (unsigned int d = 0; d < 4; ++d)
          sums[unknown][d] += d < 3 ? mesh.centers[cell][d] : 1;
    std::vector<Coordinates> points(problem.layout->n_owned());
    for (Index u = 0; u < points.size(); ++u)
      for (unsigned int d = 0; d < 3; ++d)
        points[u][d] =
          static_cast<float>(sums[u][d] / std::max(sums[u][3], 1.));
    return points;
  }
} // namespace gosm::internal
