#ifndef GOSM_MESH_IO_MESH_H
#define GOSM_MESH_IO_MESH_H

#include <mpi.h>

#include <array>
#include <functional>
#include <map>
#include <string>
#include <vector>

/** The readers of meshes and speed tables. They are no part of the library. */
namespace mesh_io
{
  /** A cell or a face. */
  struct Element
  {
    /** The first n_vertices entries count, in deal.II's order. */
    std::array<unsigned int, 8> vertices{};
    unsigned int                n_vertices = 0;
    /**
     * The material or boundary id: the number of the element's group, 0 if it
     * is in none, and a number that no group has if it is in several.
     */
    unsigned int id = 0;
  };

  /** A physical group of cells or of faces. */
  struct Group
  {
    unsigned int number = 0;
    /** Empty for an unnamed group. */
    std::string name;
    /** The ids of its elements. Empty if all its faces are interior. */
    std::vector<unsigned int> ids;
    /** False if the file gives it only a name. */
    bool has_number_in_file = true;
    /** The ids of those of its faces that are in Mesh::interior_faces. */
    std::vector<unsigned int> interior_ids = {};
  };

  /**
   * How far the middle of a curved edge, face or cell is from the mean of its
   * corners. The key is Element::vertices, sorted by number.
   */
  using Bulges = std::map<std::array<unsigned int, 8>, std::array<double, 3>>;

  /**
   * A mesh that deal.II accepts: only simplices or only quadrilaterals or
   * hexahedra, positively oriented, with every vertex in use.
   */
  struct Mesh
  {
    unsigned int                       dim = 0;
    std::vector<std::array<double, 3>> vertices;
    std::vector<Element>               cells;
    /** All faces on the boundary, with their vertices sorted by number. */
    std::vector<Element> boundary_faces;
    /** The faces between two cells that are in a group, sorted in that way. */
    std::vector<Element> interior_faces;
    /** Empty if all cells are straight. */
    Bulges             bulges;
    std::vector<Group> regions;
    std::vector<Group> boundaries;
    /** What the user should know about repairs and oddities, as sentences. */
    std::vector<std::string> notes;

    bool
    has_simplices() const
    {
      return cells.front().n_vertices == dim + 1;
    }
  };

  /** What a user may say about a mesh file. Empty entries are not given. */
  struct MeshOptions
  {
    /** A second XDMF file with tags for the same mesh, as FEniCS has them. */
    std::string tags_file;
    /** The cell data of a VTK or XDMF file that gives the regions. */
    std::string cell_array;
    /** That which gives the boundaries. */
    std::string face_array;
  };

  // The three functions below are collective. The first rank does the work and
  // all ranks get the same mesh, or all throw an InputError that names
  // the cause. They also work in a program that never starts MPI.

  /** Read a mesh in any format of doc/mesh-files.md, or run a Gmsh .geo. */
  Mesh
  read_mesh(const std::string &path,
            MPI_Comm           communicator,
            const MeshOptions &options = {});

  /** Mesh the model that the Gmsh @p script, the text of a .geo, describes. */
  Mesh
  mesh_from_geo(const std::string &script, MPI_Comm communicator);

  /**
   * Mesh the model that @p build makes with Gmsh's API. It is called in a
   * GmshSession, and must synchronize its model.
   * Unless it generates the mesh itself, that is done afterwards.
   */
  Mesh
  mesh_from_gmsh(const std::function<void()> &build, MPI_Comm communicator);
} // namespace mesh_io

#endif
