#ifndef GOSM_MESH_IO_RAW_MESH_H
#define GOSM_MESH_IO_RAW_MESH_H

#include <mesh_io/mesh.h>

#include <map>

namespace mesh_io
{
  /**
   * A mesh as a file has it. Elements list their corners in Gmsh's order and
   * occur once for each of their groups, whose number is Element::id.
   */
  struct RawMesh
  {
    std::vector<std::array<double, 3>> vertices;
    /** The elements, by dimension. */
    std::array<std::vector<Element>, 4> elements;
    /** The names of groups, by dimension and number. */
    std::array<std::map<unsigned int, std::string>, 4> names;
    /** The dimension of the geometry if Gmsh has read the file, else 0. */
    unsigned int model_dim = 0;
    /** By dimension: from this number on, it was the reader who gave it. */
    std::array<unsigned int, 4> first_own_number{{~0U, ~0U, ~0U, ~0U}};
    Bulges                      bulges;
    /** Whether the file ties some of its boundaries to others. */
    bool is_periodic = false;
    /** What else the reader has to tell the user. */
    std::vector<std::string> notes;
  };

  /** Gmsh's corner of a square or cube for deal.II's, and the reverse. */
  constexpr std::array<unsigned int, 8> other_corner{{0, 1, 3, 2, 4, 5, 7, 6}};

  /** Make @p raw fit for deal.II, or refuse it with the cause. */
  Mesh
  repair(RawMesh raw);

  /** What Gmsh makes of the numbers that a file gives to its elements. */
  enum class GroupSource
  {
    physical_tags,
    entity_tags
  };

  /** The mesh in a file that Gmsh opens as data. */
  RawMesh
  read_with_gmsh(const std::string &path, GroupSource source);

  /** The mesh in an MSH file of version 1 or 2. */
  RawMesh
  read_old_msh(const std::string &path);

  /** The mesh of the script in the file @p path. */
  RawMesh
  run_gmsh_script(const std::string &path);

  /** The mesh of the model that @p build makes. */
  RawMesh
  run_gmsh(const std::function<void()> &build);

  /** The mesh in a file for computer graphics, such as OBJ. */
  RawMesh
  read_with_assimp(const std::string &path);

  /** The mesh in the @p text of an Abaqus input file. */
  RawMesh
  read_abaqus(const std::string &text);

  /** The mesh in a @p text of MFEM's own format. */
  RawMesh
  read_mfem(const std::string &text);

  /** The mesh in a file of a @p format that Python's meshio knows by that name.
   */
  RawMesh
  read_with_meshio(const std::string &path, const std::string &format);

  /** The formats that are read through dealii::GridIn. */
  enum class GridInFormat
  {
    vtk,
    vtu,
    unv,
    ucd,
    xda,
    tecplot,
    comsol,
    exodus
  };

  /** What the text of a file tells before GridIn reads it. */
  struct GridInSurvey
  {
    /** The dimensions that its cells may have, in the order to try. */
    std::vector<unsigned int> dimensions;
    std::vector<std::string>  notes;
  };

  /** Refuses a file of which GridIn would read only a part. */
  GridInSurvey
  survey_for_grid_in(const std::string &text, GridInFormat format);

  /** The mesh in the file @p path, if its cells have the dimension @p dim. */
  RawMesh
  read_with_grid_in(const std::string &path,
                    GridInFormat       format,
                    unsigned int       dim);
} // namespace mesh_io

#endif
