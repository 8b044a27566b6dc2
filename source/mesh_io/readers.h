#ifndef GOSM_MESH_IO_READERS_H
#define GOSM_MESH_IO_READERS_H

#include <mesh_io/raw_mesh.h>
#include <mesh_io/scratch_directory.h>

// One function for each format. A reader understands every record that could
// change the mesh or its groups, or names it in RawMesh::passed_over, or
// refuses the file. So it lists the records that do no harm, never those that
// do.
//
// dealii::GridIn reads none of them. It skips records without a word, and the
// tasks of its Triangulation never run in a forked process.
namespace mesh_io
{
  /** The mesh in an MSH file of version 4. */
  RawMesh
  read_msh(const std::string &path);

  /** The mesh in an MSH file of version 1 or 2. */
  RawMesh
  read_old_msh(const std::string &path);

  /** Note those sections in the @p bytes of an MSH file that are not used. */
  void
  note_msh_sections(const std::string &bytes, RawMesh &raw);

  /** The mesh of the script in the file @p path. */
  RawMesh
  run_gmsh_script(const std::string &path);

  /** The mesh of the model that @p build makes. */
  RawMesh
  run_gmsh(const std::function<void()> &build);

  /** The mesh in a file for computer graphics, such as OBJ. */
  RawMesh
  read_with_assimp(const std::string &path);

  /** The triangulation that deal.II has serialised into the @p text of a .vtu.
   */
  RawMesh
  read_dealii_vtu(const std::string &text, unsigned int dim);

  /** The @p format is "vtu", "vtk", "xdmf", "exodus" or "med". */
  RawMesh
  read_with_python(const std::string      &path,
                   const std::string      &format,
                   const MeshOptions      &options,
                   const ScratchDirectory &scratch);

  /** An unstructured grid in VTK's legacy format, text or binary. */
  RawMesh
  read_legacy_vtk(const std::string &bytes, const MeshOptions &options);

  // These take the decoded text, with any included files in place.

  RawMesh
  read_abaqus(const std::string &text);

  RawMesh
  read_comsol(const std::string &text);

  RawMesh
  read_medit(const std::string &text);

  RawMesh
  read_mfem(const std::string &text);

  RawMesh
  read_nastran(const std::string &text);

  RawMesh
  read_netgen(const std::string &text);

  RawMesh
  read_tecplot(const std::string &text);

  RawMesh
  read_ucd(const std::string &text);

  RawMesh
  read_unv(const std::string &text);

  RawMesh
  read_xda(const std::string &text);
} // namespace mesh_io

#endif
