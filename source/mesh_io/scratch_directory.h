#ifndef GOSM_MESH_IO_SCRATCH_DIRECTORY_H
#define GOSM_MESH_IO_SCRATCH_DIRECTORY_H

#include <mesh_io/input_error.h>
#include <unistd.h>

#include <cstdlib>
#include <filesystem>

namespace mesh_io
{
  /** A new temporary directory that is removed with all that it holds. */
  class ScratchDirectory
  {
  public:
    ScratchDirectory()
      : path(std::filesystem::temp_directory_path() / "gosm-XXXXXX")
    {
      if (mkdtemp(path.data()) == nullptr)
        refuse("The directory ", path, " cannot be made. Set TMPDIR.");
    }

    ScratchDirectory(const ScratchDirectory &) = delete;

    ScratchDirectory &
    operator=(const ScratchDirectory &) = delete;

    ~ScratchDirectory()
    {
      remove();
    }

    void
    remove() const
    {
      std::error_code ignored;
      std::filesystem::remove_all(path, ignored);
    }

    /** The path of the file @p name in it. */
    std::string
    file(const std::string &name) const
    {
      return path + "/" + name;
    }

  private:
    std::string path;
  };
} // namespace mesh_io

#endif
