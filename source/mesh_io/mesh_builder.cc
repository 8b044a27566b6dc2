#include <mesh_io/cell_shapes.h>
#include <mesh_io/curvature.h>
#include <mesh_io/input_error.h>
#include <mesh_io/mesh_builder.h>
#include <mesh_io/text_file.h>

#include <algorithm>
#include <cmath>

namespace mesh_io
{
  namespace
  {
    // A group with a negative or a huge number has that as its name.
    std::optional<unsigned int>
    id_of_number(const long number)
    {
      if (number < 0 || number > max_group_number)
        return std::nullopt;
      return number == 0 ? group_zero : static_cast<unsigned int>(number);
    }
  } // namespace

  unsigned int
  MeshBuilder::vertex(const long label)
  {
    const auto [entry, is_new] =
      vertex_of.try_emplace(label, raw.vertices.size());
    if (is_new)
      raw.vertices.push_back({{NAN, 0, 0}});
    return entry->second;
  }

  void
  MeshBuilder::add_node(const long label, const std::array<double, 3> &x)
  {
    if (!std::isfinite(x[0] + x[1] + x[2]))
      refuse(
        "Node ", label, " has no finite coordinates. Export the file again.");
    const unsigned int v = vertex(label);
    if (!std::isnan(raw.vertices[v][0]) && raw.vertices[v] != x)
      refuse("Two nodes have the number ", label, ". Number the nodes anew.");
    raw.vertices[v] = x;
  }

  Element
  MeshBuilder::element(const NodeOrder &order, const std::vector<long> &nodes)
  {
    if (nodes.size() < order.size())
      refuse("An element has ",
             nodes.size(),
             " nodes, but its type needs ",
             order.size(),
             ". Export the file again.");
    has_dropped_nodes =
      has_dropped_nodes || (order.dim > 1 && nodes.size() > order.size());

    const auto for_each_node = [&](const auto &function) {
      std::string_view rest = order.nodes;
      for (auto node = nodes.begin(); !rest.empty(); ++node)
        {
          const std::string_view corners = rest.substr(0, rest.find(' '));
          rest.remove_prefix(std::min(corners.size() + 1, rest.size()));
          if (corners != "-")
            function(corners, *node);
        }
    };

    Element element;
    bool    is_placed = true;
    for_each_node([&](const std::string_view corners, const long node) {
      if (node == no_node && corners.size() == 1)
        refuse("An element lacks a corner. Export the file again.");
      if (node == no_node)
        return;
      const unsigned int v = vertex(node);
      is_placed            = is_placed && !std::isnan(raw.vertices[v][0]);
      if (corners.size() == 1)
        {
          element.vertices[corners[0] - '0'] = v;
          ++element.n_vertices;
        }
    });
    for_each_node([&](const std::string_view corners, const long node) {
      if (order.dim < 2 || corners.size() == 1 || node == no_node)
        return;
      Element part;
      for (const char corner : corners)
        part.vertices[part.n_vertices++] = element.vertices[corner - '0'];
      if (is_placed)
        bend(raw, part, raw.vertices[vertex(node)]);
      else
        open_bends.emplace_back(part, vertex(node));
    });
    return element;
  }

  MeshBuilder::NamedGroup &
  MeshBuilder::named(const unsigned int dim, const std::string &name)
  {
    const auto [entry, is_new] = named_groups.at(dim).try_emplace(name);
    if (is_new)
      entry->second.rank = named_groups[dim].size() - 1;
    return entry->second;
  }

  void
  MeshBuilder::add(const unsigned int        dim,
                   Element                   element,
                   const std::optional<long> number)
  {
    if (const auto id = number ? id_of_number(*number) : 0U)
      raw.elements[dim].emplace_back(element).id = *id;
    else
      add_to_named(dim, element, std::to_string(*number));
  }

  void
  MeshBuilder::add_to_named(const unsigned int dim,
                            const Element     &element,
                            const std::string &name)
  {
    named(dim, name).members.push_back(element);
  }

  void
  MeshBuilder::name_group(const unsigned int dim,
                          const long         number,
                          const std::string &name)
  {
    if (const auto id = id_of_number(number))
      raw.names.at(dim)[*id] = name;
    else if (!name.empty())
      for (const Element &member :
           std::vector(named(dim, std::to_string(number)).members))
        add_to_named(dim, member, name);
  }

  void
  MeshBuilder::include_group(const unsigned int dim,
                             const std::string &name,
                             const long         number)
  {
    if (const auto id = id_of_number(number))
      named(dim, name).included.insert(*id);
  }

  void
  MeshBuilder::finish_groups(const unsigned int dim)
  {
    std::map<unsigned int, std::string> &names    = raw.names[dim];
    std::vector<Element>                &elements = raw.elements[dim];
    const bool has_group_zero = names.count(group_zero) != 0;

    std::map<std::string, unsigned int> n_uses;
    for (const auto &[id, name] : names)
      ++n_uses[name];
    for (auto &[id, name] : names)
      if (!name.empty() &&
          (n_uses[name] > 1 || named_groups[dim].count(name) != 0))
        {
          named(dim, name).included.insert(id);
          name.clear();
        }

    std::multimap<unsigned int, NamedGroup *> includers;
    for (auto &[name, group] : named_groups[dim])
      for (const unsigned int id : group.included)
        includers.emplace(id, &group);
    unsigned int last = 0;
    for (Element &element : elements)
      {
        for (auto [entry, end] = includers.equal_range(element.id);
             entry != end;
             ++entry)
          entry->second->members.push_back(element);
        if (element.id != group_zero)
          last = std::max(last, element.id);
        else if (!has_group_zero)
          element.id = 0;
      }

    raw.first_own_number[dim] = last + 1;
    for (const auto &[name, group] : named_groups[dim])
      {
        const unsigned int id = last + 1 + group.rank;
        names[id]             = name;
        for (const Element &member : group.members)
          elements.emplace_back(member).id = id;
      }
    for (auto &[id, name] : names)
      name = valid_utf8(name);
  }

  RawMesh
  MeshBuilder::finish()
  {
    std::optional<long> missing;
    for (const auto &[label, v] : vertex_of)
      if (std::isnan(raw.vertices[v][0]))
        missing = std::min(label, missing.value_or(label));
    if (missing)
      refuse("An element names node ",
             *missing,
             ", which is missing. Export the file again.",
             as_appendix(notes_of(raw)));

    for (const auto &[part, middle] : open_bends)
      bend(raw, part, raw.vertices[middle]);
    for (unsigned int dim = 1; dim <= 3; ++dim)
      finish_groups(dim);
    if (has_dropped_nodes)
      raw.notes.emplace_back(
        "Some cells have more nodes than are read, and were made straight. "
        "Cells of second order stay curved.");
    return std::move(raw);
  }
} // namespace mesh_io
