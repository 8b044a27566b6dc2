#include <adapter/matrix_rows.h>
#include <base/fail.h>
#include <parallel/runtime.h>

#include <mutex>
#include <optional>

namespace gosm::internal
{
  namespace
  {
    /** PETSc has global state, which the solvers of other threads share. */
    void
    read_row_of(const AssembledInput &matrix, const Dof row, DofRow &entries)
    {
      std::optional<LibrarySection> section;
      if (!matrix.is_thread_safe)
        section.emplace();
      matrix.read_row(row, entries);
    }

    /** A rank that assembled only its own cells holds partial sums. */
    void
    check_copies_agree(const Communicator   &communicator,
                       const AssembledInput &matrix)
    {
      // Threads assemble in any order, so equal copies may differ by rounding.
      double checksum = 0;
      DofRow entries;
      for (Dof row = 0; row < matrix.n_rows; ++row)
        {
          entries.clear();
          read_row_of(matrix, row, entries);
          double size = 0;
          for (const auto &entry : entries)
            size += magnitude(entry.second);
          checksum += size > 0 && std::isfinite(size) ?
                        (1. + row % 17) * (2000 + std::log(size)) :
                        0;
        }
      if (communicator.max(checksum) + communicator.max(-checksum) >
          1e-13 * checksum)
        fail(Cause::invalid_input,
             "The matrix has a serial type, but differs between the ranks. "
             "Assemble all cells on every rank, or pass a cell callable or a "
             "distributed matrix.");
    }
  } // namespace

  MatrixRows::MatrixRows(const Communicator   &communicator,
                         const AssembledInput &matrix,
                         const DofMap         &dofs)
    : imaginary_row_factor(dofs.imaginary_dofs.size())
    , kinds(dofs.n_owned_unknowns())
    , matrix(matrix)
    , dofs(dofs)
    , diagonals(kinds.size())
    , row_sizes(kinds.size())
    , copy_of_row(matrix.is_thread_safe ? 0 : kinds.size())
  {
    if (matrix.n_rows != dofs.n_dofs || matrix.n_columns != dofs.n_dofs)
      fail(Cause::invalid_input,
           "The matrix has size ",
           matrix.n_rows,
           " by ",
           matrix.n_columns,
           ", but the DoFHandler has ",
           dofs.n_dofs,
           " degrees of freedom. Assemble the matrix on this DoFHandler.");
    // Trilinos and PETSc matrices can be serial too.
    const bool has_all_rows = matrix.n_rows > 0 && matrix.stores_row(0) &&
                              matrix.stores_row(matrix.n_rows / 2) &&
                              matrix.stores_row(matrix.n_rows - 1);
    if (communicator.size() > 1 && !communicator.any(!has_all_rows))
      check_copies_agree(communicator, matrix);

    const ThreadLimit limit(matrix.is_thread_safe ? most_threads : 1);
    std::mutex        mutex;
    parallel_ranges(
      kinds.size(), 2048, [&](const Index first, const Index last) {
        Reader &reader = readers.get();
        for (Index unknown = first; unknown < last; ++unknown)
          if (read_checked(unknown, reader))
            record(unknown, reader);
          else
            {
              const std::lock_guard<std::mutex> lock(mutex);
              waiting.push_back(unknown);
              for (const DofRow *entries : {&reader.first, &reader.second})
                for (const auto &entry : *entries)
                  if (!dofs.owns(entry.first))
                    foreign_columns.push_back(entry.first);
            }

        // Growing by doubling would copy the matrix several times.
        if (!matrix.is_thread_safe && first == 0 && copies.size() > 0)
          copies.items.reserve(copies.items.size() / copies.size() *
                               kinds.size() * 3 / 2);
      });
    std::sort(waiting.begin(), waiting.end());
  }

  void
  MatrixRows::list_foreign(std::vector<Dof> &foreign) const
  {
    foreign.insert(
      foreign.end(), foreign_columns.begin(), foreign_columns.end());
  }

  void
  MatrixRows::finish()
  {
    const ThreadLimit limit(matrix.is_thread_safe ? most_threads : 1);
    parallel_ranges(
      waiting.size(), 2048, [&](const Index first, const Index last) {
        for (Index w = first; w < last; ++w)
          {
            read(waiting[w], readers.get());
            record(waiting[w], readers.get());
          }
      });
    waiting         = std::vector<Index>();
    foreign_columns = std::vector<Dof>();
  }

  Span<const RowEntry>
  MatrixRows::operator[](const Index unknown) const
  {
    if (!matrix.is_thread_safe)
      return copies[copy_of_row[unknown]];
    Reader &reader = readers.get();
    double  factor = 0;
    read(unknown, reader);
    return convert(reader, factor);
  }

  void
  MatrixRows::read(const Index unknown, Reader &reader) const
  {
    reader.first.clear();
    reader.second.clear();
    read_row_of(matrix, dofs.real_dofs[unknown], reader.first);
    if (dofs.real_form)
      read_row_of(matrix, dofs.imaginary_dofs[unknown], reader.second);
  }

  bool
  MatrixRows::read_checked(const Index unknown, Reader &reader) const
  {
    const Dof first  = dofs.real_dofs[unknown];
    const Dof second = dofs.real_form ? dofs.imaginary_dofs[unknown] : first;
    for (const Dof dof : {first, second})
      if (!matrix.stores_row(dof))
        fail(Cause::invalid_input,
             "Row ",
             dof,
             " of the matrix is not on the rank that owns that degree of "
             "freedom. Distribute the matrix by locally_owned_dofs(), on the "
             "triangulation's communicator.");
    read(unknown, reader);

    bool is_local = true;
    for (const DofRow *entries : {&reader.first, &reader.second})
      {
        for (const auto &[column, value] : *entries)
          if (!is_finite(value))
            fail(Cause::invalid_input,
                 "The matrix has a NaN or Inf in row ",
                 entries == &reader.first ? first : second,
                 ", column ",
                 column,
                 ". Check the coefficients and the assembly.");
        is_local = is_local &&
                   (dofs.owns_all() ||
                    std::all_of(
                      entries->begin(), entries->end(), [&](const auto &entry) {
                        return dofs.owns(entry.first);
                      }));
      }
    return is_local;
  }

  Span<const RowEntry>
  MatrixRows::convert(Reader &reader, double &factor) const
  {
    reader.entries.resize(std::max(reader.entries.size(),
                                   reader.first.size() + reader.second.size()));
    RowEntry  *next  = reader.entries.data();
    const auto store = [&](const Index column, const Complex &value) {
      next->column = column;
      next->value  = value;
      next += value != 0.;
    };

    if (dofs.real_form)
      {
        for (const bool is_second : {false, true})
          for (const auto &[dof, value] :
               is_second ? reader.second : reader.first)
            {
              const Location column = dofs.locate(dof);
              reader.real_row.add(
                column.unknown, is_second, column.is_imaginary, value.real());
            }
        factor = reader.real_row.convert(store);
      }
    else if (dofs.is_identity())
      for (const auto &[dof, value] : reader.first)
        store(static_cast<Index>(dof), value);
    else
      for (const auto &[dof, value] : reader.first)
        store(dofs.locate(dof).unknown, value);
    return {reader.entries.data(), next};
  }

  void
  MatrixRows::record(const Index unknown, Reader &reader)
  {
    double                     factor = 0;
    const Span<const RowEntry> row    = convert(reader, factor);
    const RowEntry *const      on_diagonal =
      std::find_if(row.first, row.last, [&](const RowEntry &entry) {
        return entry.column == unknown;
      });
    diagonals[unknown]     = on_diagonal != row.last ? on_diagonal->value : 0.;
    row_sizes[unknown]     = row.size();
    const bool is_diagonal = row.size() == 1 && on_diagonal != row.last;
    kinds[unknown]         = row.size() == 0 ?
                               Kind::zero :
                               (is_diagonal ? Kind::diagonal : Kind::coupled);

    if (dofs.real_form)
      {
        if (std::isnan(factor) || (!is_diagonal && factor != 0 &&
                                   std::abs(std::abs(factor) - 1) > 1e-13))
          fail(Cause::invalid_input,
               "In rows ",
               dofs.real_dofs[unknown],
               " and ",
               dofs.imaginary_dofs[unknown],
               ", the real matrix ",
               real_form_remedy);
        imaginary_row_factor[unknown] = factor == 0 ? 1 : factor;
      }
    if (!matrix.is_thread_safe)
      {
        copy_of_row[unknown] = copies.size();
        copies.items.insert(copies.items.end(), row.first, row.last);
        copies.close_list();
      }
  }
} // namespace gosm::internal
