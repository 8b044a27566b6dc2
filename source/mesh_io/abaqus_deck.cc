#include <mesh_io/abaqus_deck.h>
#include <mesh_io/numbers.h>
#include <mesh_io/text_file.h>
#include <mesh_io/tokens.h>

#include <algorithm>
#include <sstream>

namespace mesh_io
{
  namespace
  {
    std::string
    key_of(std::string text)
    {
      text.erase(std::remove(text.begin(), text.end(), ' '), text.end());
      return lower_case(text);
    }

    void
    assign_parts(std::vector<AbaqusBlock> &blocks)
    {
      std::map<std::string, std::string> part_of_instance;
      std::string                        part;
      for (AbaqusBlock &block : blocks)
        {
          if (block.keyword == "part")
            part = lower_case(block["name"]);
          else if (block.keyword == "instance")
            part = part_of_instance[lower_case(block["name"])] =
              lower_case(block["part"]);
          else if (block.keyword == "endpart" || block.keyword == "endinstance")
            part.clear();
          block.part = block["instance"].empty() ?
                         part :
                         part_of_instance[lower_case(block["instance"])];
        }
    }
  } // namespace

  std::vector<AbaqusBlock>
  parse_abaqus(const std::string &text)
  {
    std::vector<AbaqusBlock> blocks;
    unsigned int             scope       = 0;
    bool                     in_assembly = false;
    bool                     in_instance = false;
    std::istringstream       in(text);
    for (std::string line; std::getline(in, line);)
      {
        std::vector<std::string> fields = split(line, ',');
        if (line.find_first_not_of(" \t,") == std::string::npos ||
            fields[0].rfind("**", 0) == 0)
          continue;
        const bool is_keyword = fields[0][0] == '*';
        if (is_keyword)
          {
            const std::string keyword = key_of(fields[0].substr(1));
            if (keyword == "assembly" || keyword == "endassembly")
              in_assembly = keyword == "assembly";
            if (keyword == "instance" || keyword == "endinstance")
              in_instance = keyword == "instance";
            if (keyword == "part" || keyword == "instance" ||
                keyword.rfind("end", 0) == 0)
              ++scope;
            blocks.push_back(
              {keyword, {}, {}, "", scope, in_assembly && !in_instance});
            fields.erase(fields.begin());
          }
        if (blocks.empty())
          continue;
        AbaqusBlock &block = blocks.back();
        // Parameters may go on in the next line.
        if (is_keyword || (block.lines.empty() && block.keyword != "heading" &&
                           line.find('=') != std::string::npos))
          for (const std::string &field : fields)
            {
              const std::size_t equals = field.find('=');
              if (!field.empty())
                block.parameters[key_of(field.substr(0, equals))] =
                  equals == std::string::npos ?
                    "yes" :
                    unquoted(field.substr(equals + 1));
            }
        else
          block.lines.push_back(std::move(fields));
      }
    assign_parts(blocks);
    return blocks;
  }

  long
  abaqus_label(const std::string &field)
  {
    const auto label = to_integer(field);
    if (!label)
      refuse('"', excerpt(field), "\" is not a label. Export the file again.");
    return *label;
  }

  double
  abaqus_coordinate(const std::string &field)
  {
    const auto x = field.empty() ? 0 : to_real(field);
    if (!x)
      refuse('"', excerpt(field), "\" is not a number. Export the file again.");
    return *x;
  }

  void
  note_unused(const std::vector<AbaqusBlock> &blocks, RawMesh &raw)
  {
    static const std::map<std::string, std::set<std::string>> used{
      {"node", {"nset", "system"}},
      {"element", {"type", "elset"}},
      {"nset", {"nset", "generate", "internal", "instance", "unsorted"}},
      {"elset", {"elset", "generate", "internal", "instance", "unsorted"}},
      {"surface", {"name", "type", "internal"}},
      {"instance", {"name", "part"}}};
    // They arrange the file, or steer a run of Abaqus.
    static const std::set<std::string> harmless{"heading",
                                                "preprint",
                                                "part",
                                                "endpart",
                                                "assembly",
                                                "endassembly",
                                                "endinstance",
                                                "solidsection",
                                                "step",
                                                "endstep",
                                                "restart",
                                                "output",
                                                "nodeoutput",
                                                "elementoutput",
                                                "nodeprint",
                                                "elprint",
                                                "nodefile",
                                                "elfile"};
    std::set<std::string>              notes;
    for (const AbaqusBlock &block : blocks)
      {
        if (const auto known = used.find(block.keyword); known != used.end())
          {
            for (const auto &[name, value] : block.parameters)
              if (known->second.count(name) == 0)
                raw.passed_over["parameters"].insert(name + " of *" +
                                                     block.keyword);
          }
        else if (harmless.count(block.keyword) == 0 &&
                 (block.keyword != "system" || !block.lines.empty()))
          raw.passed_over["keywords"].insert('*' + block.keyword);
        if (block.keyword == "instance" && !block.lines.empty())
          notes.insert("The translation and rotation of an instance are "
                       "ignored, so coordinates are those of the part.");
        if (block.keyword == "element" &&
            lower_case(block["type"]).find("ax") != std::string::npos)
          notes.insert("The elements are axisymmetric, but that does not make "
                       "the model so.");
      }
    raw.notes.insert(raw.notes.end(), notes.begin(), notes.end());
  }
} // namespace mesh_io
