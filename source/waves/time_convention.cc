#include <parallel/threads.h>
#include <waves/time_convention.h>

namespace gosm::internal
{
  namespace
  {
    /** The coefficients of a constant field in an edge element. */
    Matrix<double>
    constant_edge_field(const Layout     &layout,
                        const MeshTables &mesh,
                        CellForms        &forms)
    {
      std::vector<Index> cell_of(layout.n_local(), no_index);
      for (Index cell = 0; cell < mesh.n_cells(); ++cell)
        for (const Index unknown : mesh.cell_unknowns[cell])
          cell_of[unknown] = std::min(cell_of[unknown], cell);

      Matrix<double> field(layout.n_local(), 1);
      parallel_ranges(
        mesh.n_cells(), 2048, [&](const Index first, const Index last) {
          std::vector<double> coefficients;
          forms.start_subdomain();
          for (Index cell = first; cell < last; ++cell)
            {
              const Span<const Index> unknowns = mesh.cell_unknowns[cell];
              coefficients.clear();
              for (Index i = 0; i < unknowns.size(); ++i)
                if (cell_of[unknowns[i]] == cell)
                  {
                    if (coefficients.empty())
                      forms.constant_field(cell, coefficients);
                    field(unknowns[i]) = coefficients[i];
                  }
            }
        });
      layout.update_ghosts(field);
      return field;
    }
  } // namespace

  bool
  absorbs_with_plus_sign(const SplitSystem       &system,
                         const Problem           &problem,
                         const std::vector<bool> &has_phase,
                         const Complex            factor)
  {
    const bool           has_edges = problem.mesh.equation == Equation::maxwell;
    const Matrix<double> edge_field =
      has_edges ?
        constant_edge_field(system.layout, problem.mesh, *problem.forms) :
        Matrix<double>();

    std::vector<Complex> energies(system.blocks.size());
    parallel_for(system.blocks.size(), [&](const Index j) {
      const SquareMatrix &block = system.blocks[j];
      Complex             energy;
      if (has_edges || problem.mesh.is_nodal)
        {
          std::vector<double> field;
          std::vector<double> test;
          for (const Index u : system.decomposition.subdomains[j].unknowns)
            {
              field.push_back(has_edges ? edge_field(u) : 1.);
              test.push_back(has_phase[u] ? 0. : field.back());
            }
          block.entries.for_each(
            [&](const Index i, const Index k, const Complex value) {
              const double mirrored =
                block.symmetric && i != k ? test[k] * field[i] : 0.;
              energy += (test[i] * field[k] + mirrored) * value;
            });
        }
      else
        // The element's constant is not known, so the diagonal has to tell.
        for (Index i = 0; i < block.size(); ++i)
          energy += block.entries(i, i);
      energies[j] = energy;
    });
    const Complex energy = system.layout.communicator().sum(
      std::accumulate(energies.begin(), energies.end(), Complex()) / factor);
    return energy.imag() > 1e-10 * std::abs(energy);
  }
} // namespace gosm::internal
