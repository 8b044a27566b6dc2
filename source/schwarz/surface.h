#ifndef GOSM_SCHWARZ_SURFACE_H
#define GOSM_SCHWARZ_SURFACE_H

#include <gosm/options.h>

#include <coarse/surface_modes.h>
#include <decomposition/decomposition.h>

namespace gosm::internal
{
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
    /** Per trace: the scale of the model's forms, and its row's size. */
    const double *coefficient;
    const double *row_size;
    /** Per trace: the mean diameter of the subdomains that share it. */
    const double *diameter;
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

  /** The multi-trace vector for SubdomainGeometry::diameter. Collective. */
  std::vector<double>
  mean_diameters(const Decomposition &decomposition, const MeshTables &mesh);
} // namespace gosm::internal

#endif
