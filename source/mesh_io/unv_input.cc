#include <mesh_io/mesh_builder.h>
#include <mesh_io/readers.h>
#include <mesh_io/tokens.h>

#include <algorithm>

// The universal file of I-deas: numbered datasets, each between two lines "-1".
// Gmsh drops some of its groups, and mixes others with material numbers.
namespace mesh_io
{
  namespace
  {
    class UnvReader
    {
    public:
      explicit UnvReader(const std::string &text)
        : in(text)
      {}

      RawMesh
      read()
      {
        while (!in.peek().empty())
          {
            if (in.word() != "-1")
              in.refuse_damage("A dataset must start with -1");
            if (in.peek().empty())
              break;
            read_dataset(in.word());
            in.word();
          }
        make_groups();
        return mesh.finish();
      }

    private:
      struct Member
      {
        unsigned int dim = 0;
        Element      element;
        long         material = 0;
      };

      struct FileGroup
      {
        long              number = 0;
        std::string       name;
        std::vector<long> labels;
      };

      void
      read_dataset(const std::string_view name)
      {
        const long number = to_integer(name).value_or(0);
        const auto is_in  = [&](const std::initializer_list<long> numbers) {
          return std::count(numbers.begin(), numbers.end(), number) != 0;
        };
        if (number == 164)
          read_units();
        else if (number == 2420)
          read_frames();
        else if (is_in({781, 2411}))
          while (in.peek() != "-1")
            {
              const long label = in.integers(4)[0];
              mesh.add_node(label, {{in.real(), in.real(), in.real()}});
            }
        else if (number == 2412)
          while (in.peek() != "-1")
            read_element();
        else if (is_in({2435, 2452, 2467, 2477, 2417, 2429, 2430, 2432}))
          while (in.peek() != "-1")
            read_group(number >= 2435 ? 4 : 2);
        else if (number != 151) // the header
          mesh.raw.passed_over["datasets"].emplace(name);

        // Data may start with -1 too.
        for (Tokens ahead = in; ahead.word() != "-1" || ahead.line_goes_on();
             in           = ahead)
          ahead.rest_of_line();
      }

      void
      read_units()
      {
        in.word();
        in.rest_of_line();
        if (const double per_metre = in.real(); per_metre != 1)
          mesh.raw.notes.push_back(text_of(
            "The file says that ",
            per_metre,
            " of its units make a metre. Its coordinates are not converted."));
      }

      // Nodes are in the part's own frame, but Salome applies the others.
      void
      read_frames()
      {
        in.word();
        in.rest_of_line();
        in.rest_of_line();
        while (in.peek() != "-1")
          {
            const std::vector<long> record = in.integers(3);
            in.rest_of_line();
            in.rest_of_line();
            bool is_plain = record[1] == 0;
            for (unsigned int i = 0; i < 12; ++i)
              is_plain = in.real() == (i % 4 == 0 ? 1 : 0) && is_plain;
            if (!is_plain)
              mesh.raw.passed_over["coordinate systems"].insert(
                std::to_string(record[0]));
          }
      }

      // The tens of a type tell its use, and the number of nodes its shape.
      static std::optional<NodeOrder>
      order_of(const long type, const long n_nodes)
      {
        static const std::map<std::pair<unsigned int, long>, NodeOrder> shapes{
          {{1, 2}, orders::line},
          {{1, 3}, {1, "0 01 1"}},
          {{2, 3}, orders::triangle},
          {{2, 4}, orders::quadrilateral},
          {{2, 6}, {2, "0 01 1 12 2 20"}},
          {{2, 8}, {2, "0 01 1 12 2 23 3 30"}},
          {{3, 4}, orders::tetrahedron},
          {{3, 5}, orders::pyramid},
          {{3, 6}, orders::prism},
          {{3, 8}, orders::hexahedron},
          {{3, 10}, {3, "0 01 1 12 2 20 03 13 23 3"}},
          {{3, 13}, {3, "0 01 1 12 2 23 3 30 04 14 24 34 4"}},
          {{3, 15}, {3, "0 01 1 12 2 20 03 14 25 3 34 4 45 5 53"}},
          {{3, 20},
           {3, "0 01 1 12 2 23 3 30 04 15 26 37 4 45 5 56 6 67 7 74"}}};
        const unsigned int dim = type < 40                 ? 1 :
                                 type < 100                ? 2 :
                                 type < 120 || type == 312 ? 3 :
                                                             0;
        if (const auto shape = shapes.find({dim, n_nodes});
            shape != shapes.end())
          return shape->second;
        if (dim > 1)
          refuse("Elements of the type \"",
                 type,
                 "\" with ",
                 n_nodes,
                 " nodes are not supported. Mesh with simplices instead.");
        return std::nullopt;
      }

      void
      read_element()
      {
        const std::vector<long> record  = in.integers(5);
        const std::size_t       n_nodes = in.count();
        const long              type    = record[1];
        if (type < 40)
          in.integers(3); // the orientation and the sections of a beam
        const std::vector<long> nodes = in.integers(n_nodes);
        const auto              order = order_of(type, n_nodes);
        if (!order)
          mesh.raw.passed_over["types of elements"].insert(
            std::to_string(type));
        else if (position_by_label.emplace(record[0], members.size()).second)
          members.push_back(
            {order->dim, mesh.element(*order, nodes), record[3]});
        else
          in.refuse("Two elements have the number ",
                    record[0],
                    ". Number the elements anew.");
      }

      void
      read_group(const unsigned int n_fields)
      {
        constexpr long    of_element = 8;
        FileGroup         group{in.integers(7)[0], "", {}};
        const std::size_t n_entities = in.count();
        in.rest_of_line();
        group.name = in.rest_of_line();
        for (std::size_t n = 0; n < n_entities; ++n)
          if (const std::vector<long> entity = in.integers(n_fields);
              entity[0] == of_element)
            group.labels.push_back(entity[1]);
        if (!group.labels.empty())
          groups.push_back(std::move(group));
        else if (n_entities > 0)
          mesh.raw.passed_over["groups without elements"].insert(group.name);
      }

      // As for deal.II, a name that is a number is the group's number.
      void
      make_groups()
      {
        for (const Member &member : members)
          mesh.add(member.dim,
                   member.element,
                   groups.empty() ? std::optional(member.material) :
                                    std::nullopt);

        std::map<long, std::string> name_of;
        for (const FileGroup &group : groups)
          if (const auto number = to_integer(group.name))
            name_of[*number] = "";
        for (const FileGroup &group : groups)
          {
            const auto spelt = to_integer(group.name);
            const bool owns_number =
              !spelt &&
              name_of.try_emplace(group.number, group.name).first->second ==
                group.name;
            for (const long label : group.labels)
              if (const auto position = position_by_label.find(label);
                  position == position_by_label.end())
                mesh.raw.passed_over["unknown elements in groups"].insert(
                  std::to_string(label));
              else if (const Member &member = members[position->second];
                       spelt || owns_number)
                mesh.add(
                  member.dim, member.element, spelt.value_or(group.number));
              else
                mesh.add_to_named(member.dim, member.element, group.name);
            for (unsigned int dim = 1; owns_number && dim <= 3; ++dim)
              mesh.name_group(dim, group.number, group.name);
          }
      }

      Tokens                                in;
      MeshBuilder                           mesh;
      std::vector<Member>                   members;
      std::unordered_map<long, std::size_t> position_by_label;
      std::vector<FileGroup>                groups;
    };
  } // namespace

  RawMesh
  read_unv(const std::string &text)
  {
    return UnvReader(text).read();
  }
} // namespace mesh_io
