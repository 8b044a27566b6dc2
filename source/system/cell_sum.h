#ifndef GOSM_SYSTEM_CELL_SUM_H
#define GOSM_SYSTEM_CELL_SUM_H

#include <gosm/options.h>

#include <decomposition/subdomain.h>

namespace gosm::internal
{
  /** Condenses the matrices of a subdomain's cells, and adds them up. */
  class CellSum
  {
  public:
    explicit CellSum(const Condensation condensation)
      : condensation(condensation)
    {}

    /** Add the rows below @p n_rows of a matrix, which is given @p transposed.
     */
    template <typename Number>
    void
    add(View<const Number>       transposed,
        const std::vector<Term> &terms,
        Index                    n_rows = no_index);

    /** Overwrite @p matrix with the sum, whose rows are not sorted, and start
     * anew. */
    void
    finish(Csr<Complex> &matrix, Index n_rows, Index n_columns);

    /**
     * Add the one cell that has been given to @p matrix, and start anew.
     * Returns whether it has the pattern and the symmetry of that matrix.
     */
    bool
    finish_into(SquareMatrix &matrix);

  private:
    /** One row of one cell. */
    struct Piece
    {
      Index       row;
      Index       size;
      std::size_t first_column;
      std::size_t first_value;
    };

    Condensation         condensation;
    std::vector<Piece>   pieces;
    std::vector<Index>   columns;
    std::vector<Complex> values;
    /** Where each column was last seen in its row of that matrix. */
    std::vector<Index> places;
  };
} // namespace gosm::internal

#endif
