#ifndef GOSM_MESH_IO_ABAQUS_DECK_H
#define GOSM_MESH_IO_ABAQUS_DECK_H

#include <mesh_io/raw_mesh.h>

#include <map>
#include <string>
#include <vector>

namespace mesh_io
{
  /** A keyword line of an Abaqus file, and the data lines below it. */
  struct AbaqusBlock
  {
    /** In lower case and without spaces, like the names of the parameters. */
    std::string                        keyword;
    std::map<std::string, std::string> parameters;
    /** Blank fields are kept, and a comma at the end gives one. */
    std::vector<std::vector<std::string>> lines;
    /** In lower case: the part that it belongs or refers to, if any. */
    std::string part;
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

  long
  abaqus_label(const std::string &field);

  /** A blank is 0. */
  double
  abaqus_coordinate(const std::string &field);

  /** Note the keywords and parameters that read_abaqus() does not use. */
  void
  note_unused(const std::vector<AbaqusBlock> &blocks, RawMesh &raw);
} // namespace mesh_io

#endif
