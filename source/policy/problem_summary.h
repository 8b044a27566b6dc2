#ifndef GOSM_POLICY_PROBLEM_SUMMARY_H
#define GOSM_POLICY_PROBLEM_SUMMARY_H

#include <decomposition/mesh_tables.h>

namespace gosm::internal
{
  /** What the choices depend on before anything is set up. All ranks hold the
   * same. */
  struct ProblemSummary
  {
    GlobalIndex n_unknowns = 0;
    /** The matrix's entries; an estimate if it comes by cells. */
    double n_entries = 0;
    /** The number of ranks that own cells, or rows if there is no mesh. */
    GlobalIndex n_ranks = 1;
    /** 0 without a mesh, and then what follows means nothing. */
    unsigned int dim = 0;

    /** Whether gosm can model the waves, as the Schwarz method and balancing
     * need. */
    bool         has_wave_model      = false;
    Equation     equation            = Equation::helmholtz;
    unsigned int n_polarizations     = 1;
    bool         is_cartesian        = false;
    bool         comes_by_cells      = false;
    bool         has_user_impedance  = false;
    bool         has_user_subdomains = false;
    /** Roughly, across a square or a cube of the same volume. */
    double n_wavelengths = 0;
    /** The size of the boundary, over that of a square or a cube of as many
     * cells. */
    double thinness = 1;
    /** The share of the cells that are far longer than wide, */
    double stretched_share = 0;
    /** that have very many points a wavelength, */
    double fine_share = 0;
    /** that have so many that single precision loses the mass term, */
    double static_share = 0;
    /** whose solid is nearly incompressible, */
    double incompressible_share = 0;
    /** and that have a face with hanging nodes. */
    double hanging_share = 0;
    /** The share of an assembled matrix's diagonal whose phase is turned, as in
     * a PML. */
    double turned_share = 0;
  };
} // namespace gosm::internal

#endif
