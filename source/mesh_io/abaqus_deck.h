#ifndef GOSM_MESH_IO_ABAQUS_DECK_H
#define GOSM_MESH_IO_ABAQUS_DECK_H

#include <map>
#include <string>
#include <vector>

namespace mesh_io
{
  /** A keyword line of an Abaqus file, and the data lines below it. */
  struct AbaqusBlock
  {
    /** In lower case and without spaces, like the names of the parameters. */
    std::string                           keyword;
    std::map<std::string, std::string>    parameters;
    std::vector<std::vector<std::string>> lines;
    /** Parts, instances and the assembly each number their nodes from one. */
    unsigned int scope          = 0;
    bool         is_in_assembly = false;

    /** Empty if the parameter is absent. */
    std::string
    operator[](const std::string &parameter) const
    {
      const auto entry = parameters.find(parameter);
      return entry != parameters.end() ? entry->second : "";
    }
  };

  std::vector<AbaqusBlock>
  parse_abaqus(const std::string &text);
} // namespace mesh_io

#endif
