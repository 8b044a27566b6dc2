#ifndef GOSM_ADAPTER_MATRIX_ROWS_H
#define GOSM_ADAPTER_MATRIX_ROWS_H

#include <adapter/dof_map.h>
#include <adapter/real_form.h>
#include <splitting/problem.h>

namespace gosm::internal
{
  /** The locally owned rows of the user's matrix, read once and made complex.
   */
  class MatrixRows final : public RowSource
  {
  public:
    /** Read the rows. Those with foreign columns wait for finish(). Collective.
     */
    MatrixRows(const Communicator   &communicator,
               const AssembledInput &matrix,
               const DofMap         &dofs);

    /** Append the foreign degrees of freedom that the rows refer to. */
    void
    list_foreign(std::vector<Dof> &foreign) const;

    /** Convert the waiting rows, once the DofMap has its ghosts. */
    void
    finish();

    Span<const RowEntry>
    operator[](const Index unknown) const override
    {
      return rows[list_of_row[unknown]];
    }

    GlobalIndex
    user_index(const Index unknown) const override
    {
      return dofs.real_dofs[unknown];
    }

    /** In the real form, the factor s of each row's second equation. */
    std::vector<double> imaginary_row_factor;

  private:
    struct Pending
    {
      Index  unknown;
      DofRow first;
      DofRow second;
    };

    void
    convert(const Pending &row);

    const DofMap        &dofs;
    Ragged<RowEntry>     rows;
    std::vector<Index>   list_of_row;
    std::vector<Pending> waiting;
    RealFormRow          real_row;
  };
} // namespace gosm::internal

#endif
