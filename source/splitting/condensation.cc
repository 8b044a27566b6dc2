#include <splitting/condensation.h>

#include <array>

namespace gosm::internal
{
  Condensation
  find_condensation(const Problem &problem)
  {
    const Layout               &layout  = *problem.layout;
    const MeshTables           &mesh    = problem.mesh;
    const std::vector<Complex> &weights = mesh.constraints.values;
    const auto is_phase = [](const Complex w) { return w.imag() != 0; };
    if (!layout.communicator().any(
          problem.rows &&
          std::any_of(weights.begin(), weights.end(), is_phase)))
      return problem.condensation;

    // For each unknown, the phases w with which others follow it, and whether
    // it shares a cell with such a follower.
    Vectors marks(layout.n_local(), 2);
    for (Index cell = 0; cell < mesh.n_cells(); ++cell)
      for (const Index unknown : mesh.cell_unknowns[cell])
        mesh.constraints.for_row(
          unknown, [&](const Index master, const Complex weight) {
            if (!is_phase(weight))
              return;
            marks(master, 0) += weight;
            mesh.for_free_unknowns(cell,
                                   [&](const Index u) { marks(u, 1) = 1; });
          });
    layout.accumulate(marks);
    const auto is_master = [&](const Index u) { return marks(u, 0) != 0.; };

    // A coupling a across the seam is a w in a master's column. In its row it
    // is w a, or conj(w) a. The two may lie on different ranks, so sums compare
    // them: each is a with its presumed phase taken out.
    std::array<Complex, 3> sums                      = {};
    auto &[in_columns, if_transposed, if_conjugated] = sums;
    for (Index u = 0; u < layout.n_owned(); ++u)
      if (marks(u, 1) != 0.)
        for (const RowEntry &entry : (*problem.rows)[u])
          {
            if (marks(entry.column, 1) == 0. ||
                is_master(u) == is_master(entry.column))
              continue;
            in_columns += entry.value * std::conj(marks(entry.column, 0));
            if_transposed += entry.value * std::conj(marks(u, 0));
            if_conjugated += entry.value * marks(u, 0);
          }
    layout.communicator().sum(sums.data(), sums.size());
    const double transposed = std::abs(if_transposed - in_columns);
    const double conjugated = std::abs(if_conjugated - in_columns);
    return 4 * transposed < conjugated ? Condensation::transpose :
           4 * conjugated < transposed ? Condensation::conjugate_transpose :
                                         problem.condensation;
  }
} // namespace gosm::internal
