#ifndef GOSM_MESH_IO_RAW_MESH_H
#define GOSM_MESH_IO_RAW_MESH_H

#include <mesh_io/mesh.h>

#include <map>
#include <set>

namespace mesh_io
{
  /** The names of records, by their kind in the plural, such as "keywords". */
  using PassedOver = std::map<std::string, std::set<std::string>>;

  constexpr long max_group_number = (1L << 31) - 1;

  /** The id in a RawMesh of a group with the number 0, as 0 is for no group. */
  constexpr unsigned int group_zero = ~0U - 1;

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
    PassedOver               passed_over;
  };

  /** Gmsh's corner of a square or cube for deal.II's, and the reverse. */
  constexpr std::array<unsigned int, 8> other_corner{{0, 1, 3, 2, 4, 5, 7, 6}};

  /** Make @p raw fit for deal.II, or refuse it with the cause. */
  Mesh
  repair(RawMesh raw);

  /** The notes of @p raw, and one for each kind of record that it passed over.
   */
  std::vector<std::string>
  notes_of(const RawMesh &raw);

  /** The @p notes as further lines of a message. */
  std::string
  as_appendix(const std::vector<std::string> &notes);

  /** Add a note for each distinct one of the @p warnings of a library. */
  void
  note_warnings(const std::string              &source,
                const std::vector<std::string> &warnings,
                RawMesh                        &raw);
} // namespace mesh_io

#endif
