#ifndef GOSM_WAVES_MODEL_FIT_H
#define GOSM_WAVES_MODEL_FIT_H

#include <parallel/threads.h>
#include <system/cell_sum.h>
#include <system/split_system.h>

namespace gosm::internal
{
  /**
   * Fits the model m = stiffness - κ² mass to the user's matrix along the
   * skeleton: A ≈ α m, with a complex α for each trace of each subdomain. The
   * fit uses the couplings between a trace and the subdomain's interior, which
   * belong to that subdomain alone. So α is the coefficient on that side of the
   * interface, whatever the overall scale, and however the medium jumps.
   * Couplings along a wall are left out, for the model has no boundary term.
   */
  class ModelFit
  {
  public:
    /** Appends an interior row, with local columns in any order, to a matrix.
     */
    using RowReader = std::function<void(Index row, Csr<Complex> &rows)>;

    ModelFit(const Decomposition &decomposition,
             const MeshTables    &mesh,
             CellForms           &forms,
             Condensation         condensation,
             bool                 will_split);

    /** Assemble and fit subdomain @p j, whose unknowns @p numbering holds.
     * The threads of a parallel_for() may do so at once. */
    void
    add_subdomain(Index            j,
                  LocalNumbering  &numbering,
                  const RowReader &append_user_row);

    /**
     * Complete α. The user's @p diagonal, a skeleton vector with its ghosts,
     * serves for traces that have no interior neighbour. Collective.
     */
    void
    finish(const Vectors &diagonal);

    /**
     * Once the models have been overwritten with a split of the user's matrix:
     * the share of a sample of traces whose rows differ from α m by more than
     * ten times α κ² mass. On the stiffness's kernel that term is all there is,
     * so such a remainder decides the subdomain's response, and it was divided
     * blindly. Collective.
     */
    double
    poorly_split_share() const;

    /** The rows of the traces in each subdomain's model, with all cell
     * couplings, and not sorted. */
    std::vector<Csr<Complex>> models;
    /** α, as a multi-trace vector. */
    std::vector<Complex> coefficients;
    /** The largest entry of each trace's row in the model. */
    std::vector<double> model_size;
    /** The sum of that row, which for a nodal element is its mass term. */
    std::vector<Complex> model_sum;
    /** Whether each trace lies on the boundary. */
    std::vector<std::uint8_t> is_on_wall;

  private:
    /** A trace off the walls, with its row of m and its entry of κ² mass. */
    struct Sample
    {
      Index                trace;
      std::vector<Complex> model;
      double               mass;
    };

    /** Sample every @p stride-th trace, all of which lie in the @p cells. */
    void
    take_samples(Index                     j,
                 LocalNumbering           &numbering,
                 const std::vector<Index> &cells,
                 Index                     stride);

    /** For each subdomain; none if the system comes by cells. */
    std::vector<std::vector<Sample>> samples;

    const Decomposition &decomposition;
    const MeshTables    &mesh;
    CellForms           &forms;
    const Condensation   condensation;

    struct Scratch
    {
      explicit Scratch(const Condensation condensation)
        : sum(condensation)
      {}

      CellSum      sum;
      Csr<Complex> model;
      Csr<Complex> user_row;
    };

    PerThread<Scratch> scratch;
  };
} // namespace gosm::internal

#endif
