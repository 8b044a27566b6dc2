#include <mesh_io/abaqus_deck.h>
#include <mesh_io/abaqus_shapes.h>
#include <mesh_io/cell_shapes.h>
#include <mesh_io/curvature.h>
#include <mesh_io/input_error.h>
#include <mesh_io/text_file.h>

#include <algorithm>
#include <iterator>
#include <optional>
#include <regex>
#include <set>

// GridIn reads no simplices from these files. meshio reads no surfaces, and
// lets an assembly's reference points replace the nodes of its part.
namespace mesh_io
{
  namespace
  {
    template <typename Number>
    Number
    abaqus_number(std::string field)
    {
      std::replace(
        field.begin(), field.end(), 'D', 'E'); // as Fortran writes it
      std::istringstream in(field);
      Number             number{};
      if (!(in >> number) || !in.eof())
        refuse(
          "\"",
          field,
          "\" is neither a number nor a known set. Export the file again.");
      return number;
    }

    /** The first group of @p pattern in @p text as a number, or 0. */
    unsigned int
    number_by(const char *pattern, const std::string &text)
    {
      std::smatch match;
      return std::regex_search(text, match, std::regex(pattern)) ?
               std::stoul(match[1]) :
               0;
    }

    class AbaqusReader
    {
    public:
      explicit AbaqusReader(const std::string &text)
        : blocks(parse_abaqus(text))
      {}

      RawMesh
      read()
      {
        const unsigned int scope = find_meshed_scope();
        for (const AbaqusBlock &block : blocks)
          if (block.keyword == "node" && block.scope == scope)
            read_nodes(block);
        for (const AbaqusBlock &block : blocks)
          if (block.keyword == "element" && block.scope == scope)
            read_elements(block);
          else if (block.keyword == "elset" || block.keyword == "nset")
            read_set(block);
        for (const AbaqusBlock &block : blocks)
          if (block.keyword == "surface")
            read_surface(block);
          else if (block.keyword == "solidsection")
            for (const long label :
                 labels_in(sets["elset"], block, block["elset"]))
              if (const unsigned int number =
                    number_by("-(\\d{1,9})", block["material"]);
                  number > 0)
                numbers[label] = number;
        make_groups();
        note_omissions();
        return std::move(raw);
      }

    private:
      struct Set
      {
        std::string    name;
        std::set<long> labels;
        /** Whether it exists only to define something else. */
        bool is_internal = false;
      };
      using Sets = std::map<std::string, Set>;

      unsigned int
      find_meshed_scope() const
      {
        std::set<unsigned int>     scopes;
        std::multiset<std::string> instances;
        std::string                part;
        std::string                meshed_part;
        for (const AbaqusBlock &block : blocks)
          {
            part = block.keyword == "part" ? lower_case(block["name"]) : part;
            if (block.keyword == "instance" && !block["part"].empty())
              instances.insert(lower_case(block["part"]));
            if (block.keyword == "element" && !block.is_in_assembly &&
                !block.lines.empty())
              {
                scopes.insert(block.scope);
                meshed_part = part;
              }
          }
        if (scopes.empty())
          refuse("The file has no cells, and included files are not read. Save "
                 "the mesh into the file itself.");
        if (scopes.size() > 1 || instances.count(meshed_part) > 1)
          refuse(
            "The file has several parts or instances, but only one is read. "
            "Merge them, or export the mesh in Gmsh's MSH format.");
        return *scopes.begin();
      }

      void
      read_nodes(const AbaqusBlock &block)
      {
        for (const std::vector<std::string> &line : block.lines)
          {
            vertex_of[abaqus_number<long>(line[0])] = raw.vertices.size();
            std::array<double, 3> &x = raw.vertices.emplace_back();
            for (unsigned int d = 0; d < 3 && d + 1 < line.size(); ++d)
              x[d] = abaqus_number<double>(line[d + 1]);
          }
      }

      void
      read_elements(const AbaqusBlock &block)
      {
        const std::string  type     = lower_case(block["type"]);
        const unsigned int expected = number_by("c3d(\\d\\d)", type);
        const unsigned int number =
          number_by("^eb(\\d{1,9})", lower_case(block["elset"]));
        if (type.find("ax") != std::string::npos)
          is_axisymmetric = true;
        std::optional<std::pair<unsigned int, unsigned int>> kind;
        std::vector<long>                                    labels;
        for (const std::vector<std::string> &line : block.lines)
          {
            std::transform(line.begin(),
                           line.end(),
                           std::back_inserter(labels),
                           abaqus_number<long>);
            if (labels.size() <= expected && &line != &block.lines.back())
              continue;
            kind = kind ? kind : classify_abaqus(type, labels.size() - 1);
            if (kind->first > 0)
              add_element(labels, kind->first, kind->second);
            numbers[labels[0]] = number;
            if (!block["elset"].empty())
              set_named("elset", block).labels.insert(labels[0]);
            labels.clear();
          }
      }

      void
      add_element(const std::vector<long> &labels,
                  const unsigned int       own_dim,
                  const unsigned int       n_corners)
      {
        const auto vertex = [&](const std::size_t i) {
          if (i + 1 >= labels.size() || vertex_of.count(labels[i + 1]) == 0)
            refuse("A node of element ",
                   labels[0],
                   " is missing. Export the file again.");
          return vertex_of[labels[i + 1]];
        };
        Element element;
        for (; element.n_vertices < n_corners; ++element.n_vertices)
          element.vertices[element.n_vertices] = vertex(element.n_vertices);
        if (own_dim == 1)
          element.vertices[1] = vertex(labels.size() - 2);
        std::size_t next = n_corners;
        if (next + 1 < labels.size())
          for (const auto &edge : abaqus_shape(own_dim, n_corners).edges)
            bend(raw, face_of(element, edge), raw.vertices[vertex(next++)]);
        elements[labels[0]] = {own_dim, element};
        order.push_back(labels[0]);
        dim = std::max(dim, own_dim);
      }

      // A part and the assembly may each have a set of the same name.
      static std::string
      prefix_of(const AbaqusBlock &block)
      {
        return block.is_in_assembly ? "assembly." : "";
      }

      Set &
      set_named(const std::string &kind, const AbaqusBlock &block)
      {
        const std::string name = block[kind];
        Set              &set = sets[kind][prefix_of(block) + lower_case(name)];
        if (set.name.empty())
          set.name =
            block.is_in_assembly && sets[kind].count(lower_case(name)) != 0 ?
              "assembly." + name :
              name;
        return set;
      }

      static Set *
      find_set(Sets &of_kind, const AbaqusBlock &block, const std::string &word)
      {
        const std::string name = lower_case(word);
        for (const std::string &key :
             {prefix_of(block) + name, name, name.substr(name.rfind('.') + 1)})
          if (of_kind.count(key) != 0)
            return &of_kind[key];
        return nullptr;
      }

      /** A set's name or a label, either of them perhaps after an instance's.
       */
      static std::set<long>
      labels_in(Sets              &of_kind,
                const AbaqusBlock &block,
                const std::string &word)
      {
        if (const Set *const set = find_set(of_kind, block, word))
          return set->labels;
        // A set that is unknown belongs to an included file, or has no cells.
        const std::string last = word.substr(word.rfind('.') + 1);
        if (last.empty() ||
            last.find_first_not_of("0123456789") != std::string::npos)
          return {};
        return {abaqus_number<long>(last)};
      }

      void
      read_set(const AbaqusBlock &block)
      {
        Set &set        = set_named(block.keyword, block);
        set.is_internal = !block["internal"].empty();
        for (const std::vector<std::string> &line : block.lines)
          if (!block["generate"].empty() && line.size() > 1)
            {
              const long step = line.size() > 2 ?
                                  std::max(1L, abaqus_number<long>(line[2])) :
                                  1;
              const long last = abaqus_number<long>(line[1]);
              for (long label = abaqus_number<long>(line[0]); label <= last;
                   label += step)
                set.labels.insert(label);
            }
          else
            for (const std::string &word : line)
              set.labels.merge(labels_in(sets[block.keyword], block, word));
      }

      std::vector<Element>
      sides_on(const std::set<long> &nodes) const
      {
        std::vector<bool> is_chosen(raw.vertices.size());
        for (const long label : nodes)
          if (vertex_of.count(label) != 0)
            is_chosen[vertex_of.at(label)] = true;
        std::vector<Element> sides;
        for (const auto &[label, entry] : elements)
          if (const Element &cell = entry.second; entry.first == dim)
            for (const auto &corners : abaqus_shape(dim, cell.n_vertices).sides)
              if (std::all_of(
                    corners.begin(), corners.end(), [&](const unsigned int c) {
                      return is_chosen[cell.vertices[c]];
                    }))
                sides.push_back(face_of(cell, corners));
        return sides;
      }

      void
      read_surface(const AbaqusBlock &block)
      {
        std::vector<Element> &faces    = surfaces[block["name"]];
        const bool            on_nodes = lower_case(block["type"]) == "node";
        Sets                 &of_kind  = sets[on_nodes ? "nset" : "elset"];
        std::set<long>        nodes;
        for (const std::vector<std::string> &line : block.lines)
          {
            std::set<long> labels = labels_in(of_kind, block, line[0]);
            if (Set *const set = find_set(of_kind, block, line[0]);
                set != nullptr && (on_nodes || line.size() > 1))
              set->is_internal =
                set->is_internal ||
                lower_case(set->name).find(lower_case(block["name"])) !=
                  std::string::npos;
            if (on_nodes)
              nodes.merge(labels);
            else
              add_sides(faces,
                        labels,
                        line.size() > 1 ? number_by("^[sSeE](\\d)$", line[1]) :
                                          0);
          }
        if (on_nodes)
          faces = sides_on(nodes);
      }

      /** Side 0 stands for all, of which those on the boundary will count. */
      void
      add_sides(std::vector<Element> &faces,
                const std::set<long> &labels,
                const unsigned int    side) const
      {
        for (const long label : labels)
          if (const auto found = elements.find(label); found != elements.end())
            {
              const auto &[own_dim, element] = found->second;
              if (own_dim + 1 == dim)
                faces.push_back(element);
              const CornerLists &sides =
                abaqus_shape(own_dim, element.n_vertices).sides;
              for (unsigned int s = 0; own_dim == dim && s < sides.size(); ++s)
                if (side == 0 || side == s + 1)
                  faces.push_back(face_of(element, sides[s]));
            }
      }

      void
      add_group(const unsigned int          group_dim,
                const unsigned int          number,
                const std::string          &name,
                const std::vector<Element> &members)
      {
        raw.names[group_dim].try_emplace(number, valid_utf8(name));
        for (const Element &member : members)
          raw.elements[group_dim].emplace_back(member).id = number;
      }

      unsigned int
      free_number(const unsigned int group_dim) const
      {
        return raw.names[group_dim].empty() ?
                 1 :
                 raw.names[group_dim].rbegin()->first + 1;
      }

      // The numbers in names count as they do for GridIn. Other groups are
      // numbered after those.
      void
      make_groups()
      {
        if (dim == 0)
          return;
        std::map<unsigned int, std::set<long>> numbered;
        for (const long label : order)
          if (const auto &[own_dim, element] = elements[label]; own_dim == dim)
            {
              add_group(dim, numbers[label], "", {element});
              numbered[numbers[label]].insert(label);
            }
        for (const auto &[name, faces] : surfaces)
          if (const unsigned int number =
                number_by("^(\\d{1,9})$",
                          std::regex_replace(name, std::regex("\\D"), ""));
              number > 0)
            {
              const bool is_shared = raw.names[dim - 1].count(number) != 0;
              add_group(dim - 1, number, name, faces);
              if (is_shared)
                raw.names[dim - 1][number] = "";
            }
        for (const unsigned int group_dim : {dim - 1, dim})
          raw.first_own_number[group_dim] = free_number(group_dim);
        for (const auto &[name, faces] : surfaces)
          if (std::none_of(raw.names[dim - 1].begin(),
                           raw.names[dim - 1].end(),
                           [&name = name](const auto &entry) {
                             return entry.second == name;
                           }))
            add_group(dim - 1, free_number(dim - 1), name, faces);

        for (const auto &[key, set] : sets["elset"])
          if (!set.is_internal)
            add_element_set(set, numbered);
        for (const auto &[key, set] : sets["nset"])
          if (!set.is_internal && sets["elset"].count(key) == 0 &&
              surfaces.count(set.name) == 0 &&
              set.labels.size() < vertex_of.size())
            add_group(
              dim - 1, free_number(dim - 1), set.name, sides_on(set.labels));
      }

      void
      add_element_set(const Set                                    &set,
                      const std::map<unsigned int, std::set<long>> &numbered)
      {
        for (const auto &[number, labels] : numbered)
          if (number > 0 && labels == set.labels &&
              raw.names[dim][number].empty())
            {
              raw.names[dim][number] = valid_utf8(set.name);
              return;
            }
        std::array<std::vector<Element>, 4> members;
        for (const long label : set.labels)
          if (const auto found = elements.find(label); found != elements.end())
            members[found->second.first].push_back(found->second.second);
        for (const unsigned int group_dim : {dim - 1, dim})
          if (!members[group_dim].empty())
            add_group(
              group_dim, free_number(group_dim), set.name, members[group_dim]);
      }

      void
      note_omissions()
      {
        std::set<std::string> notes;
        if (is_axisymmetric)
          notes.insert("The elements are axisymmetric, but the mesh is solved "
                       "as a plane one.");
        static const std::set<std::string> ignored{"tie",
                                                   "equation",
                                                   "mpc",
                                                   "system",
                                                   "nmap",
                                                   "ngen",
                                                   "elgen",
                                                   "acousticmedium",
                                                   "impedance",
                                                   "simpedance"};
        for (const AbaqusBlock &block : blocks)
          if (block.keyword == "include")
            notes.insert("Included files are not read.");
          else if (block.keyword == "instance" && !block.lines.empty())
            notes.insert(
              "The translation and rotation of an instance are ignored, so "
              "coordinates are those of the part.");
          else if (ignored.count(block.keyword) != 0)
            notes.insert("The keyword *" + block.keyword + " is ignored.");
        raw.notes.assign(notes.begin(), notes.end());
      }

      const std::vector<AbaqusBlock> blocks;
      RawMesh                        raw;
      unsigned int                   dim             = 0;
      bool                           is_axisymmetric = false;
      std::map<long, unsigned int>   vertex_of;
      /** By label: the dimension and the corners, and the number in a name. */
      std::map<long, std::pair<unsigned int, Element>> elements;
      std::map<long, unsigned int>                     numbers;
      std::vector<long>                                order;
      /** By "elset" or "nset". */
      std::map<std::string, Sets>                 sets;
      std::map<std::string, std::vector<Element>> surfaces;
    };
  } // namespace

  RawMesh
  read_abaqus(const std::string &text)
  {
    return AbaqusReader(text).read();
  }
} // namespace mesh_io
