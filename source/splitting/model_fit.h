#ifndef GOSM_SPLITTING_MODEL_FIT_H
#define GOSM_SPLITTING_MODEL_FIT_H

#include <splitting/split_system.h>

namespace gosm::internal
{
  /** Add a cell's matrix to @p builder, condensed, in the rows below @p n_rows.
   */
  template <typename Number>
  void
  add_condensed(CsrBuilder<Complex>     &builder,
                const Matrix<Number>    &cell_matrix,
                const std::vector<Term> &terms,
                const Condensation       condensation,
                const Index              n_rows = no_index)
  {
    for (const Term &column : terms)
      for (const Term &row : terms)
        if (row.local < n_rows)
          {
            const Complex test_weight =
              condensation == Condensation::transpose ? row.weight :
                                                        std::conj(row.weight);
            builder.add(row.local,
                        column.local,
                        times(cell_matrix(row.function, column.function),
                              times(test_weight, column.weight)));
          }
  }

  /**
   * Fits the model m = stiffness - κ² mass to the user's matrix along the
   * skeleton: A ≈ α m, with a complex α for each trace of each subdomain. The
   * fit uses the couplings between a trace and the subdomain's interior, which
   * belong to that subdomain alone. So α is the coefficient on that side of the
   * interface, whatever the overall scale, and however the medium jumps.
   */
  class ModelFit
  {
  public:
    /** Calls f(local column, value) for the entries of an interior row. */
    using RowVisitor =
      std::function<void(Index                                      row,
                         const std::function<void(Index, Complex)> &f)>;

    ModelFit(const Decomposition &decomposition,
             const MeshTables    &mesh,
             CellForms           &forms,
             Condensation         condensation);

    /** Assemble and fit subdomain @p j, whose unknowns @p numbering holds. */
    void
    add_subdomain(Index             j,
                  LocalNumbering   &numbering,
                  const RowVisitor &user_row);

    /**
     * Complete α. The user's @p diagonal, with its
     * ghosts, serves for traces that have no interior neighbour. Collective.
     */
    void
    finish(const Vectors &diagonal);

    /** The rows of the traces in each subdomain's model, with all cell
     * couplings. */
    std::vector<Csr<Complex>> models;
    /** α, as a multi-trace vector. */
    std::vector<Complex> coefficients;
    /** The largest entry of each trace's row in the model. */
    std::vector<double> model_size;

  private:
    const Decomposition &decomposition;
    const MeshTables    &mesh;
    CellForms           &forms;
    const Condensation   condensation;
    CsrBuilder<Complex>  builder;
  };
} // namespace gosm::internal

#endif
