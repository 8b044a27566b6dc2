#ifndef GOSM_MESH_IO_MESH_BUILDER_H
#define GOSM_MESH_IO_MESH_BUILDER_H

#include <mesh_io/node_order.h>
#include <mesh_io/raw_mesh.h>

#include <limits>
#include <optional>
#include <unordered_map>

namespace mesh_io
{
  /**
   * Makes a RawMesh of nodes, elements and groups that come in any order, under
   * the labels that a file gives them. Its size never depends on a count or a
   * label that the file merely claims.
   */
  class MeshBuilder
  {
  public:
    /** The label of a middle node that an element does without. */
    static constexpr long no_node = std::numeric_limits<long>::min();

    void
    add_node(long label, const std::array<double, 3> &x);

    /** The element with these @p nodes. Those beyond the order are left out. */
    Element
    element(const NodeOrder &order, const std::vector<long> &nodes);

    /** Put @p element into the mesh, and into the group of this @p number. */
    void
    add(unsigned int dim, Element element, std::optional<long> number = {});

    /** Put @p element into the mesh, and into a group that has only a name. */
    void
    add_to_named(unsigned int       dim,
                 const Element     &element,
                 const std::string &name);

    /** Groups that share a name become one more group of that name. */
    void
    name_group(unsigned int dim, long number, const std::string &name);

    /** Let the group @p name hold all of the group @p number. */
    void
    include_group(unsigned int dim, const std::string &name, long number);

    RawMesh
    finish();

    /** For notes and other findings. The rest is complete only in the end. */
    RawMesh raw;

  private:
    struct NamedGroup
    {
      /** How many of its dimension came before it. */
      unsigned int           rank = 0;
      std::vector<Element>   members;
      std::set<unsigned int> included;
    };

    unsigned int
    vertex(long label);

    NamedGroup &
    named(unsigned int dim, const std::string &name);

    void
    finish_groups(unsigned int dim);

    std::unordered_map<long, unsigned int> vertex_of;
    /** Edges and faces with their middle vertex, whose places were not known.
     */
    std::vector<std::pair<Element, unsigned int>>    open_bends;
    std::array<std::map<std::string, NamedGroup>, 4> named_groups;
    bool                                             has_dropped_nodes = false;
  };
} // namespace mesh_io

#endif
