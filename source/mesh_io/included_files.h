#ifndef GOSM_MESH_IO_INCLUDED_FILES_H
#define GOSM_MESH_IO_INCLUDED_FILES_H

#include <string>
#include <vector>

namespace mesh_io
{
  enum class IncludeSyntax
  {
    abaqus,
    nastran
  };

  /**
   * The decoded @p text of the file @p path, with the text of each file that it
   * includes in its place. One that cannot be found adds to the @p notes.
   */
  std::string
  with_included_files(const std::string        &text,
                      const std::string        &path,
                      IncludeSyntax             syntax,
                      std::vector<std::string> &notes);
} // namespace mesh_io

#endif
