#include <adapter/matrix_rows.h>
#include <base/fail.h>
#include <base/fingerprint.h>

namespace gosm::internal
{
  namespace
  {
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
          matrix.read_row(row, entries);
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
    , dofs(dofs)
    , list_of_row(dofs.n_owned_unknowns())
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
    const bool has_all_rows = matrix.stores_row(0) &&
                              matrix.stores_row(matrix.n_rows / 2) &&
                              matrix.stores_row(matrix.n_rows - 1);
    if (communicator.size() > 1 && !communicator.any(!has_all_rows))
      check_copies_agree(communicator, matrix);

    bool       is_local = true;
    const auto read     = [&](const Dof dof, DofRow &entries) {
      if (!matrix.stores_row(dof))
        fail(Cause::invalid_input,
             "Row ",
             dof,
             " of the matrix is not on the rank that owns that degree of "
                 "freedom. Distribute the matrix by locally_owned_dofs(), on the "
                 "triangulation's communicator.");
      entries.clear();
      matrix.read_row(dof, entries);
      for (const auto &[column, value] : entries)
        {
          if (!is_finite(value))
            fail(Cause::invalid_input,
                 "The matrix has a NaN or Inf in row ",
                 dof,
                 ", column ",
                 column,
                 ". Check the coefficients and the assembly.");
          is_local = is_local && dofs.owns(column);
        }
    };

    Pending row;
    for (row.unknown = 0; row.unknown < dofs.n_owned_unknowns(); ++row.unknown)
      {
        is_local = true;
        read(dofs.real_dofs[row.unknown], row.first);
        if (dofs.real_form)
          read(dofs.imaginary_dofs[row.unknown], row.second);
        if (is_local)
          convert(row);
        else
          waiting.push_back(row);

        // Growing by doubling would copy the matrix several times.
        if (constexpr Index n_samples = 20000;
            rows.size() == n_samples && is_local)
          rows.items.reserve(rows.items.size() / n_samples *
                             dofs.n_owned_unknowns() * 3 / 2);
      }
  }

  void
  MatrixRows::list_foreign(std::vector<Dof> &foreign) const
  {
    for (const Pending &row : waiting)
      for (const DofRow *entries : {&row.first, &row.second})
        for (const auto &entry : *entries)
          if (!dofs.owns(entry.first))
            foreign.push_back(entry.first);
  }

  void
  MatrixRows::finish()
  {
    for (const Pending &row : waiting)
      convert(row);
    waiting = std::vector<Pending>();
  }

  void
  MatrixRows::convert(const Pending &row)
  {
    const auto store = [&](const Index column, const Complex value) {
      if (value != 0.)
        rows.items.push_back({column, value});
    };

    if (dofs.real_form)
      {
        for (const bool is_second : {false, true})
          for (const auto &[dof, value] : is_second ? row.second : row.first)
            {
              const Location column = dofs.locate(dof);
              real_row.add(
                column.unknown, is_second, column.is_imaginary, value.real());
            }
        const double factor      = real_row.convert(store);
        const bool   is_diagonal = rows.items.size() == rows.start.back() + 1 &&
                                 rows.items.back().column == row.unknown;
        if (std::isnan(factor) || (!is_diagonal && factor != 0 &&
                                   std::abs(std::abs(factor) - 1) > 1e-13))
          fail(Cause::invalid_input,
               "In rows ",
               dofs.real_dofs[row.unknown],
               " and ",
               dofs.imaginary_dofs[row.unknown],
               ", the real matrix ",
               real_form_remedy);
        imaginary_row_factor[row.unknown] = factor == 0 ? 1 : factor;
      }
    else
      for (const auto &[dof, value] : row.first)
        store(dofs.locate(dof).unknown, value);

    list_of_row[row.unknown] = rows.size();
    rows.close_list();
  }
} // namespace gosm::internal
