#ifndef GOSM_DIRECT_DETOURS_H
#define GOSM_DIRECT_DETOURS_H

#include <direct/dense_front.h>
#include <direct/triangular_factors.h>

namespace gosm::internal
{
  /** What became of a front in which pivots were swapped or delayed. */
  template <typename Number>
  struct Detour
  {
    Detour() = default;

    Detour(const DenseFront<Number> &front, Index n_sides);

    Index n_pivots   = 0;
    Index n_delayed  = 0;
    Index n_searches = 0;
    /** The planned steps of the pivots, and then of the delayed ones. */
    std::array<std::vector<Index>, 2>     labels;
    std::vector<Number>                   inverse_pivots;
    std::vector<std::pair<Index, Number>> inverse_couplings;
    /** The delayed columns, in the delayed rows and the border. */
    std::array<std::vector<Number>, 2> delayed;
    /** The front's factors, if they have outgrown the room for them. */
    std::vector<Number> overflow;
  };

  /** For each front; null if it followed the plan. */
  template <typename Number>
  using Detours = std::vector<std::unique_ptr<Detour<Number>>>;

  /** Renumber the steps of the @p factors as they were taken. */
  template <typename Number>
  void
  record_detours(TriangularFactors<Number> &factors, Detours<Number> detours);
} // namespace gosm::internal

#endif
