#ifndef GOSM_DIRECT_MUMPS_ROWS_H
#define GOSM_DIRECT_MUMPS_ROWS_H

#include <parallel/layout.h>

#include <optional>

namespace gosm::internal
{
  /**
   * The rows of the vectors of a distributed MUMPS. It takes each rank's own
   * rows of a right-hand side, but leaves each row of the solution on the rank
   * that has its pivot. Rows are counted from one.
   */
  class MumpsRows
  {
  public:
    /** Rank r owns rows [offsets[r], offsets[r + 1]). */
    MumpsRows(const Communicator      &communicator,
              std::vector<GlobalIndex> offsets);

    /**
     * Send the @p solution, which has the rows `solved`, to its owners. Those
     * rows differ between A and Aᵀ only. Collective.
     */
    template <typename Number>
    void
    deliver(View<Complex> x, View<const Number> solution, bool is_transposed);

    const Communicator &comm;
    std::vector<int>    owned;
    std::vector<int>    solved;

  private:
    void
    find_places();

    const std::vector<GlobalIndex> offsets;
    /** Its ghosts are the rows that are solved here and owned elsewhere. */
    std::optional<Layout> layout;
    std::vector<Index>    places;
    bool                  are_places_transposed = false;
    Vectors               values;
  };
} // namespace gosm::internal

#endif
