#ifndef GOSM_SYSTEM_SPLIT_SYSTEM_H
#define GOSM_SYSTEM_SPLIT_SYSTEM_H

#include <decomposition/decomposition.h>
#include <system/system.h>

namespace gosm::internal
{
  /** A System with one block for each subdomain. */
  struct SplitSystem : System
  {
    SplitSystem(const Layout &layout, const Decomposition &decomposition)
      : System(layout, decomposition.n_local())
      , decomposition(decomposition)
    {
      for (const Subdomain &subdomain : decomposition.subdomains)
        placements.push_back({&subdomain.unknowns, subdomain.n_traces});
    }

    const Decomposition &decomposition;
  };

  /** The mass term that a subdomain's model lacks, relative to its own. */
  struct MissingMass
  {
    /** Its size, whatever its phase. */
    double total = 0;
    /** The part that makes waves shorter, and not decay. */
    double propagating = 0;
  };

  /**
   * How the user's matrix relates to the model equation. The method works on
   * A / factor, conjugated for exp(+iωt), whose entries are of order one.
   */
  struct Scaling
  {
    /** The matrix entry or vector entry in the other time convention, if need
     * be. */
    Complex
    oriented(const Complex value) const
    {
      return conjugate ? std::conj(value) : value;
    }

    Complex factor    = 1;
    bool    conjugate = false;
    /** For each trace, what turns the model's forms into the method's units. */
    std::vector<double> coefficient;
    /** For each trace, the largest entry of its row in the model, in those
     * units, and its wall_term. */
    std::vector<double> row_size;
    /** For each trace, the size of a boundary term that dominates its row. */
    std::vector<double> wall_term = {};
    /** For each subdomain, as seen on its traces. */
    std::vector<MissingMass> missing_mass = {};
  };
} // namespace gosm::internal

#endif
