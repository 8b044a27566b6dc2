#include <mesh_io/cell_shapes.h>
#include <mesh_io/curvature.h>
#include <mesh_io/gmsh_session.h>
#include <mesh_io/input_error.h>
#include <mesh_io/readers.h>
#include <mesh_io/text_file.h>

#include <algorithm>
#include <cstdlib>
#include <optional>
#include <set>
#include <unordered_map>

namespace mesh_io
{
  namespace
  {
    /** What Gmsh makes of the numbers that a file gives to its elements. */
    enum class GroupSource
    {
      physical_tags,
      entity_tags
    };

    class GmshLibrary
    {
    public:
      GmshLibrary()
      {
        // An exception from within Gmsh's OpenMP loops would end the program,
        // so errors only stop the mesher and are taken from the log.
        gmsh::option::setNumber("General.AbortOnError", 1);
        // Otherwise Gmsh asks whether a very fine mesh is intended.
        gmsh::option::setNumber("General.ExpertMode", 1);
        gmsh::logger::start();
      }

      GmshLibrary(const GmshLibrary &) = delete;

      GmshLibrary &
      operator=(const GmshLibrary &) = delete;

      ~GmshLibrary()
      {
        gmsh::logger::stop();
      }

      /** Those of its lines that start with @p prefix, without that. */
      static std::vector<std::string>
      log(const std::string &prefix)
      {
        std::vector<std::string> all;
        std::vector<std::string> chosen;
        gmsh::logger::get(all);
        for (const std::string &line : all)
          if (line.rfind(prefix, 0) == 0)
            chosen.push_back(line.substr(prefix.size()));
        return chosen;
      }

      static void
      refuse_after_error()
      {
        if (const std::vector<std::string> errors = log("Error: ");
            !errors.empty())
          refuse("Gmsh reports: ",
                 errors[0],
                 ". Correct the file, or export it again.");
      }

    private:
      GmshSession session;
    };

    using VertexNumbers = std::unordered_map<std::size_t, unsigned int>;

    // Vertices are numbered in the order of their tags, which unlike the order
    // by entity is the same in all formats.
    VertexNumbers
    extract_vertices(RawMesh &raw)
    {
      std::vector<std::size_t> tags;
      std::vector<double>      x;
      std::vector<double>      unused;
      gmsh::model::mesh::getNodes(tags, x, unused, -1, -1, false, false);

      std::vector<std::pair<std::size_t, std::size_t>> order;
      order.reserve(tags.size());
      for (std::size_t i = 0; i < tags.size(); ++i)
        order.emplace_back(tags[i], 3 * i);
      std::sort(order.begin(), order.end());

      VertexNumbers numbers(tags.size());
      for (const auto &[tag, start] : order)
        {
          numbers.emplace(tag, raw.vertices.size());
          raw.vertices.push_back({{x[start], x[start + 1], x[start + 2]}});
        }
      return numbers;
    }

    /** The edges, faces and cells that a curved element has a middle node in.
     */
    class Middles
    {
    public:
      Middles(const int                  type,
              const int                  dim,
              const int                  n_corners,
              const std::vector<double> &local_nodes,
              const int                  n_nodes)
      {
        Element cell;
        for (int v = 0; v < n_corners; ++v)
          cell.vertices[cell.n_vertices++] = v;
        add_parts(cell, dim);

        const std::size_t   stride = local_nodes.size() / n_nodes;
        std::vector<double> places;
        for (const std::vector<unsigned int> &part : parts)
          for (std::size_t d = 0; d < 3; ++d)
            {
              double &x = places.emplace_back(0);
              for (const unsigned int v : part)
                x += d < stride ? local_nodes[v * stride + d] /
                                    static_cast<double>(part.size()) :
                                  0;
            }
        int n_components   = 0;
        int n_orientations = 0;
        gmsh::model::mesh::getBasisFunctions(
          type, places, "Lagrange", n_components, weights, n_orientations);
      }

      void
      bend_all(const Element           &element,
               const std::size_t *const nodes,
               const VertexNumbers     &numbers,
               RawMesh                 &raw) const
      {
        const std::size_t n_nodes = weights.size() / parts.size();
        const double     *weight  = weights.data();
        for (const std::vector<unsigned int> &part : parts)
          {
            std::array<double, 3> middle{};
            for (std::size_t i = 0; i < n_nodes; ++i, ++weight)
              for (unsigned int d = 0; std::abs(*weight) > 1e-12 && d < 3; ++d)
                middle[d] += *weight * raw.vertices[numbers.at(nodes[i])][d];
            bend(raw, face_of(element, part), middle);
          }
      }

    private:
      void
      add_parts(const Element &part, const unsigned int dim)
      {
        if (part.n_vertices == 1U << dim)
          parts.emplace(part.vertices.begin(),
                        part.vertices.begin() + part.n_vertices);
        if (dim > 1)
          for (const auto &corners : faces_of(part, dim))
            add_parts(sorted_if_edge(face_of(part, corners)), dim - 1);
      }

      static Element
      sorted_if_edge(const Element &part)
      {
        return part.n_vertices == 2 ? sorted(part) : part;
      }

      std::set<std::vector<unsigned int>> parts;
      std::vector<double>                 weights;
    };

    void
    extract_elements(const int            dim,
                     const int            entity,
                     const unsigned int   group,
                     const VertexNumbers &numbers,
                     RawMesh             &raw)
    {
      std::vector<int>                      types;
      std::vector<std::vector<std::size_t>> tags;
      std::vector<std::vector<std::size_t>> nodes;
      gmsh::model::mesh::getElements(types, tags, nodes, dim, entity);
      for (std::size_t t = 0; t < types.size(); ++t)
        {
          std::string         name;
          std::vector<double> local_nodes;
          int                 type_dim  = 0;
          int                 order     = 0;
          int                 n_nodes   = 0;
          int                 n_corners = 0;
          gmsh::model::mesh::getElementProperties(
            types[t], name, type_dim, order, n_nodes, local_nodes, n_corners);
          if (n_corners <= dim || n_corners > 8)
            refuse("Elements of the type \"",
                   name,
                   "\" are not supported. Mesh with simplices instead.");
          std::optional<Middles> middles;
          if (order > 1 && dim > 1)
            middles.emplace(types[t], dim, n_corners, local_nodes, n_nodes);
          if (order > 2 && raw.notes.empty())
            raw.notes.emplace_back("Cells of an order above two are "
                                   "approximated by cells of second order.");

          Element element;
          element.n_vertices = n_corners;
          element.id         = group;
          for (std::size_t start = 0; start < nodes[t].size(); start += n_nodes)
            {
              for (int v = 0; v < n_corners; ++v)
                element.vertices[v] = numbers.at(nodes[t][start + v]);
              raw.elements[dim].push_back(element);
              if (middles)
                middles->bend_all(element, &nodes[t][start], numbers, raw);
            }
        }
    }

    // A partitioned mesh has pieces of the original entities, and new entities
    // where the pieces meet.
    std::vector<int>
    groups_of(const int dim, const int entity, const GroupSource source)
    {
      int parent_dim = -1;
      int parent     = -1;
      gmsh::model::getParent(dim, entity, parent_dim, parent);
      if (parent_dim > dim)
        return {};
      if (source == GroupSource::entity_tags)
        return {parent_dim == dim ? parent : entity};
      std::vector<int> groups;
      gmsh::model::getPhysicalGroupsForEntity(dim, entity, groups);
      return groups.empty() ? std::vector<int>{0} : groups;
    }

    bool
    has_master(const int dim, const int entity)
    {
      int                      master = entity;
      std::vector<std::size_t> nodes;
      std::vector<std::size_t> master_nodes;
      std::vector<double>      transformation;
      gmsh::model::mesh::getPeriodicNodes(
        dim, entity, master, nodes, master_nodes, transformation);
      return master != entity;
    }

    RawMesh
    extract(const GroupSource source)
    {
      GmshLibrary::refuse_after_error();
      RawMesh             raw;
      const VertexNumbers numbers = extract_vertices(raw);

      gmsh::vectorpair entities;
      gmsh::model::getEntities(entities);
      for (const auto &[dim, entity] : entities)
        {
          raw.model_dim = std::max<unsigned int>(raw.model_dim, dim);
          if (dim == 0)
            continue;
          raw.is_periodic = raw.is_periodic || has_master(dim, entity);
          for (const int signed_group : groups_of(dim, entity, source))
            {
              const int   group = std::abs(signed_group);
              std::string name;
              gmsh::model::getPhysicalName(dim, group, name);
              raw.names[dim][group] = valid_utf8(name);
              extract_elements(dim, entity, group, numbers, raw);
            }
        }
      note_warnings("Gmsh", GmshLibrary::log("Warning: "), raw);
      return raw;
    }

    // Once there are regions, Gmsh saves no cell outside them. A script must
    // give the same mesh as the file that it would save.
    void
    drop_unsaved_cells(std::vector<Element>     &cells,
                       std::vector<std::string> &notes)
    {
      double save_all = 0;
      gmsh::option::getNumber("Mesh.SaveAll", save_all);
      const auto ungrouped = [](const Element &cell) { return cell.id == 0; };
      const std::size_t n =
        std::count_if(cells.begin(), cells.end(), ungrouped);
      if (save_all != 0 || n == 0 || n == cells.size())
        return;
      cells.erase(std::remove_if(cells.begin(), cells.end(), ungrouped),
                  cells.end());
      notes.push_back(text_of("Cells that are in no physical group were passed "
                              "over, as Gmsh would not save them: ",
                              n,
                              "."));
    }
  } // namespace

  RawMesh
  read_msh(const std::string &path)
  {
    const GmshLibrary library;
    gmsh::merge(path);
    return extract(GroupSource::physical_tags);
  }

  // These versions give each element its group, but Gmsh keeps groups by
  // entity. Other programs write one entity tag for all elements, which would
  // put them all in every group. So the groups are read as entities.
  RawMesh
  read_old_msh(const std::string &path)
  {
    const GmshLibrary library;
    gmsh::option::setNumber("Mesh.SwitchElementTags", 1);
    gmsh::merge(path);
    return extract(GroupSource::entity_tags);
  }

  // Gmsh skips a section that it does not know without a word.
  void
  note_msh_sections(const std::string &bytes, RawMesh &raw)
  {
    static const std::set<std::string> known{"MeshFormat",
                                             "Comments",
                                             "PhysicalNames",
                                             "Entities",
                                             "PartitionedEntities",
                                             "Nodes",
                                             "ParametricNodes",
                                             "Elements",
                                             "GhostElements",
                                             "Parametrizations"};
    const std::string                  mark = "\n$End";
    for (std::size_t at = 0; (at = bytes.find(mark, at)) != std::string::npos;)
      {
        at += mark.size();
        const std::string name =
          bytes.substr(at, bytes.find_first_of(" \t\r\n", at) - at);
        if (name == "Periodic")
          raw.is_periodic = true;
        else if (known.count(name) == 0)
          raw.passed_over["sections"].insert("$" + name);
      }
  }

  RawMesh
  run_gmsh_script(const std::string &path)
  {
    return run_gmsh([&path] { gmsh::open(path); });
  }

  RawMesh
  run_gmsh(const std::function<void()> &build)
  {
    const GmshLibrary library;
    build();
    GmshLibrary::refuse_after_error();

    const int dim = gmsh::model::getDimension();
    if (dim < 2)
      refuse("The model has no surface and no volume. Add a Plane Surface or "
             "a Volume.");
    std::vector<int> types;
    gmsh::model::mesh::getElementTypes(types, dim);
    if (types.empty())
      gmsh::model::mesh::generate(dim);

    RawMesh raw = extract(GroupSource::physical_tags);
    if (raw.elements[dim].empty())
      refuse("Gmsh made no cells. Check that the model's loops are closed.");
    drop_unsaved_cells(raw.elements[dim], raw.notes);
    return raw;
  }
} // namespace mesh_io
