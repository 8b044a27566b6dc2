#ifndef GOSM_SCHWARZ_SURFACE_H
#define GOSM_SCHWARZ_SURFACE_H

#include <gosm/options.h>

#include <coarse/surface_modes.h>
#include <decomposition/decomposition.h>
#include <system/split_system.h>

namespace gosm::internal
{
  /** The lengths of a subdomain, or their means over those that share a trace.
   */
  struct Surroundings
  {
    double diameter = 0;
    /** The root mean square over the cells, or more if the matrix says so. */
    double wavenumber = 0;
    /** The size of the wavenumber that the matrix has besides, as in a metal.
     */
    double decay = 0;
    /** As SubdomainModels::angles; find_surroundings() leaves it zero. */
    double angle = 0;
  };

  /** What the impedances and the coarse space of one subdomain are built from.
   */
  struct SubdomainGeometry
  {
    const MeshTables    &mesh;
    const Decomposition &decomposition;
    Index                j;
    CellForms           &forms;
    const UserForms     &user;
    LocalNumbering      &numbering;
    /** Per trace: these entries of the Scaling, and its surroundings. */
    const double       *coefficient;
    const double       *row_size;
    const double       *wall_term;
    const Surroundings *surroundings;
    /** The scale of the user's own impedance forms. */
    double user_scale;

    const Subdomain &
    subdomain() const
    {
      return decomposition.subdomains[j];
    }
  };


  struct Surface
  {
    SurfacePencil pencil;
    /** T, of the given kind or from the user's face matrices. */
    Csr<double> impedance;
  };

  Surface
  assemble_surface(const SubdomainGeometry &geometry, ImpedanceKind kind);

  /** For SubdomainGeometry, as a multi-trace vector. Collective. */
  std::vector<Surroundings>
  find_surroundings(const Decomposition            &decomposition,
                    const MeshTables               &mesh,
                    const CellForms                &forms,
                    const std::vector<MissingMass> &missing_mass);
} // namespace gosm::internal

#endif
