#ifndef GOSM_INPUT_MATRIX_ROWS_H
#define GOSM_INPUT_MATRIX_ROWS_H

#include <input/dof_map.h>
#include <input/real_form.h>

namespace gosm::internal
{
  /** The locally owned rows of the user's matrix, read once and made complex.
   */
  class MatrixRows
  {
  public:
    struct Entry
    {
      Index   column;
      Complex value;
    };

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

    /** The nonzero entries of an owned unknown's row, in no particular order.
     */
    Span<const Entry>
    operator[](const Index unknown) const
    {
      return rows[list_of_row[unknown]];
    }

    /** In the real form, the factor s of each row's second equation. */
    std::vector<double> second_equation;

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
    Ragged<Entry>        rows;
    std::vector<Index>   list_of_row;
    std::vector<Pending> waiting;
    RealFormRow          real_row;
  };
} // namespace gosm::internal

#endif
