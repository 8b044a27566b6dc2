#include <mesh_io/abaqus_deck.h>
#include <mesh_io/text_file.h>

#include <algorithm>
#include <sstream>

namespace mesh_io
{
  namespace
  {
    std::string
    stripped(const std::string &text)
    {
      const char *const padding = " \t\"";
      const std::size_t first   = text.find_first_not_of(padding);
      return first == std::string::npos ?
               "" :
               text.substr(first, text.find_last_not_of(padding) + 1 - first);
    }

    std::vector<std::string>
    fields_of(const std::string &line)
    {
      std::vector<std::string> fields;
      std::istringstream       in(line);
      for (std::string field; std::getline(in, field, ',');)
        if (field = stripped(field); !field.empty())
          fields.push_back(field);
      return fields;
    }

    std::string
    key_of(std::string text)
    {
      text.erase(std::remove(text.begin(), text.end(), ' '), text.end());
      return lower_case(text);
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
        std::vector<std::string> fields = fields_of(line);
        if (fields.empty() || fields[0].rfind("**", 0) == 0)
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
              {keyword, {}, {}, scope, in_assembly && !in_instance});
            fields.erase(fields.begin());
          }
        if (blocks.empty())
          continue;
        AbaqusBlock &block = blocks.back();
        // Parameters may go on in the next line.
        if (is_keyword ||
            (block.lines.empty() && line.find('=') != std::string::npos))
          for (const std::string &field : fields)
            {
              const std::size_t equals = field.find('=');
              block.parameters[key_of(field.substr(0, equals))] =
                equals == std::string::npos ?
                  "yes" :
                  stripped(field.substr(equals + 1));
            }
        else
          block.lines.push_back(std::move(fields));
      }
    return blocks;
  }
} // namespace mesh_io
