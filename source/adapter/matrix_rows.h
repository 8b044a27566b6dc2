#ifndef GOSM_ADAPTER_MATRIX_ROWS_H
#define GOSM_ADAPTER_MATRIX_ROWS_H

#include <adapter/dof_map.h>
#include <adapter/real_form.h>
#include <parallel/threads.h>
#include <system/problem.h>

namespace gosm::internal
{
  /**
   * The locally owned rows of the user's matrix, made complex. They are read
   * when they are needed, and copied only if threads may not read the matrix.
   */
  class MatrixRows final : public RowSource
  {
  public:
    enum class Kind : std::uint8_t
    {
      zero,
      diagonal,
      coupled
    };

    /** Check the rows. Those with foreign columns wait for finish().
     * Collective. */
    MatrixRows(const Communicator   &communicator,
               const AssembledInput &matrix,
               const DofMap         &dofs);

    /** Append the foreign degrees of freedom that the rows refer to. */
    void
    list_foreign(std::vector<Dof> &foreign) const;

    /** Check the waiting rows, once the DofMap has its ghosts. */
    void
    finish();

    Span<const RowEntry>
    operator[](Index unknown) const override;

    Complex
    diagonal(const Index unknown) const override
    {
      return diagonals[unknown];
    }

    Index
    row_size(const Index unknown) const override
    {
      return row_sizes[unknown];
    }

    GlobalIndex
    user_index(const Index unknown) const override
    {
      return dofs.real_dofs[unknown];
    }

    /** In the real form, the factor s of each row's second equation. */
    std::vector<double> imaginary_row_factor;

    std::vector<Kind> kinds;

  private:
    struct Reader
    {
      DofRow                first;
      DofRow                second;
      RealFormRow           real_row;
      std::vector<RowEntry> entries;
    };

    /** Fill the reader's two rows from the matrix. */
    void
    read(Index unknown, Reader &reader) const;

    /** The complex row of what was read; @p factor is as RealFormRow gives it.
     */
    Span<const RowEntry>
    convert(Reader &reader, double &factor) const;

    /** Read and check a row, and tell whether its columns are all owned. */
    bool
    read_checked(Index unknown, Reader &reader) const;

    /** Note what the row that was read is like, and copy it if need be. */
    void
    record(Index unknown, Reader &reader);

    const AssembledInput     &matrix;
    const DofMap             &dofs;
    mutable PerThread<Reader> readers;
    std::vector<Complex>      diagonals;
    std::vector<Index>        row_sizes;
    std::vector<Index>        waiting;
    std::vector<Dof>          foreign_columns;
    Ragged<RowEntry>          copies;
    std::vector<Index>        copy_of_row;
  };
} // namespace gosm::internal

#endif
