#include <common/child_process.h>
#include <common/first_rank.h>
#include <common/input_error.h>
#include <common/mesh_bytes.h>
#include <common/raw_mesh.h>
#include <common/scratch_directory.h>
#include <common/text_file.h>

#include <set>

// Finds the reader for a file. Readers run in a child process, and are given a
// decoded copy of the file in a scratch directory. That also keeps Gmsh from
// running the script NAME.opt, which it looks for beside each file.
namespace gosm_examples
{
  namespace
  {
    namespace fs = std::filesystem;

    bool
    contains(const std::string &text, const char *word)
    {
      return text.find(word) != std::string::npos;
    }

    bool
    is_one_of(const std::string &word, const std::set<std::string> &words)
    {
      return words.count(word) != 0;
    }

    class MeshFile
    {
    public:
      explicit MeshFile(const std::string &path)
        : path(path)
        , extension(lower_case(fs::path(path).extension()))
        , bytes(read_bytes(path))
        , copy(scratch.file("mesh" + extension))
      {}

      /** The packed mesh. */
      std::string
      read()
      {
        if (extension == ".geo" || extension == ".geo_unrolled")
          return read_script();
        if (extension == ".msh" || contains(bytes.substr(0, 20), "$MeshFormat"))
          return read_msh();
        return read_other_format();
      }

    private:
      [[noreturn]] void
      refuse_file(std::string cause) const
      {
        replace_all(cause, copy, path);
        refuse(path, ": ", cause);
      }

      // Generous for any reader, and an end to those that loop.
      unsigned int
      time_limit() const
      {
        return 10 + bytes.size() / 100000;
      }

      std::string
      run(const std::function<RawMesh()>   &reader,
          const std::optional<unsigned int> cpu_seconds,
          const char                       *cause_of_crash) const
      {
        std::optional<std::string> mesh;
        try
          {
            mesh = in_child_process([&] { return pack(repair(reader())); },
                                    cpu_seconds);
          }
        catch (const std::runtime_error &error)
          {
            refuse_file(error.what());
          }
        if (!mesh)
          refuse_file(cause_of_crash);
        return std::move(*mesh);
      }

      std::string
      read_script() const
      {
        // A script runs where it is if it can, as it may name other files.
        const std::string text     = decode_text(bytes, path);
        const fs::path    original = fs::absolute(path);
        const bool        in_place = text == bytes && text.back() == '\n' &&
                              original.extension() == ".geo";
        if (!in_place)
          {
            write_bytes(copy, text + "\n"); // Gmsh needs the last line end
            std::error_code ignored;
            for (const auto &sibling :
                 fs::directory_iterator(original.parent_path(), ignored))
              fs::create_symlink(
                sibling, scratch.file(sibling.path().filename()), ignored);
          }
        return run(
          [&] { return run_gmsh_script(in_place ? original.string() : copy); },
          std::nullopt,
          "Gmsh ended before the mesh was complete. Remove any \"Exit;\" from "
          "the script, and check that the mesh fits in memory.");
      }

      std::string
      read_msh()
      {
        std::string        keyword;
        double             version   = 1;
        int                is_binary = 0;
        std::istringstream header(bytes.substr(0, 100));
        header >> keyword >> version >> is_binary;
        if (keyword != "$MeshFormat" || is_binary != 1)
          {
            bytes = decode_text(std::move(bytes), path);
            bytes.erase(0, bytes.find_first_not_of(" \t\n"));
            if (bytes.rfind("$Comments", 0) == 0)
              bytes.erase(0, bytes.find("$MeshFormat"));
            header = std::istringstream(bytes.substr(0, 100));
            header >> keyword >> version;
          }

        // Gmsh would run anything else as a script.
        if (keyword != "$MeshFormat" && keyword != "$NOD")
          refuse_file("This is not a Gmsh mesh, which starts with $MeshFormat. "
                      "Export the mesh in the MSH format.");
        if (!contains(bytes, "$EndElements") && !contains(bytes, "$ENDELM"))
          refuse_file("The file ends before $EndElements. Generate the mesh, "
                      "and save or copy it again.");

        copy = scratch.file("mesh.msh");
        write_bytes(copy, bytes + "\n");
        const bool is_old = keyword == "$NOD" || version < 3;
        return run(
          [&] {
            return is_old ? read_old_msh(copy) :
                            read_with_gmsh(copy, GroupSource::physical_tags);
          },
          time_limit(),
          "Gmsh failed on this file, which is damaged. Export it again.");
      }

      std::optional<GridInFormat>
      grid_in_format() const
      {
        using Format = GridInFormat;
        static const std::map<std::string, Format> formats{
          {".vtk", Format::vtk},
          {".vtu", Format::vtu},
          {".unv", Format::unv},
          {".ucd", Format::ucd},
          {".inp", Format::ucd},
          {".xda", Format::xda},
          {".dat", Format::tecplot},
          {".plt", Format::tecplot},
          {".mphtxt", Format::comsol},
          {".e", Format::exodus},
          {".exo", Format::exodus}};
        const auto entry = formats.find(extension);
        if (entry == formats.end())
          return std::nullopt;
        if (extension == ".inp" && contains(lower_case(bytes), "*node"))
          return Format::abaqus;
        return entry->second;
      }

      using Readers =
        std::vector<std::pair<std::string, std::function<RawMesh()>>>;

      Readers
      grid_in_readers(const GridInFormat format)
      {
        GridInSurvey survey;
        try
          {
            survey = survey_for_grid_in(bytes, format);
          }
        catch (const InputError &error)
          {
            refuse_file(error.what());
          }
        Readers readers;
        for (const unsigned int dim : survey.dimensions)
          readers.emplace_back(text_of("GridIn in ", dim, "D"),
                               [this, format, dim, notes = survey.notes] {
                                 RawMesh raw =
                                   read_with_grid_in(copy, format, dim);
                                 raw.notes = notes;
                                 return raw;
                               });
        return readers;
      }

      bool
      is_for_gmsh() const
      {
        return is_one_of(extension,
                         {".vtk", ".unv", ".mesh", ".dbmesh", ".bdf", ".nas"});
      }

      bool
      is_for_assimp() const
      {
        return is_one_of(extension, {".obj", ".ply", ".dae"});
      }

      // Most of these files do not state their dimension, and GridIn reads only
      // part of some formats, so the candidates are tried in turn.
      Readers
      candidate_readers()
      {
        const auto format  = grid_in_format();
        Readers    readers = format ? grid_in_readers(*format) : Readers();
        if (is_for_assimp())
          readers.emplace_back("Assimp",
                               [this] { return read_with_assimp(copy); });
        if (is_for_gmsh())
          readers.emplace_back("Gmsh", [this] {
            return read_with_gmsh(copy,
                                  is_one_of(extension, {".vtk", ".unv"}) ?
                                    GroupSource::physical_tags :
                                    GroupSource::entity_tags);
          });
        return readers;
      }

      std::string
      read_other_format()
      {
        if (!grid_in_format() && !is_for_gmsh() && !is_for_assimp())
          refuse_file("The extension names no mesh format. Use .msh, .geo, "
                      ".vtk, .vtu, .unv, .inp, .ucd, .mphtxt, .mesh, .bdf, "
                      ".xda, .dbmesh, .dat, .obj, .ply or .exo.");
        const bool is_binary =
          is_one_of(extension, {".e", ".exo"}) ||
          contains(lower_case(bytes.substr(0, 400)), "binary");
        if (!is_binary)
          bytes = decode_text(std::move(bytes), path) + "\n";

        const Readers readers = candidate_readers();
        // DB Mesh is a form of Medit's format. GridIn 9.4 fails on every such
        // file.
        if (extension == ".dbmesh")
          copy = scratch.file("mesh.mesh");
        write_bytes(copy, bytes);

        std::string causes;
        for (const auto &[name, reader] : readers)
          try
            {
              return run(reader, time_limit(), "failed");
            }
          catch (const std::runtime_error &error)
            {
              causes += "\n  " + name + (error.what() + path.size());
            }
        refuse_file("No reader accepts this file. Export it in Gmsh's MSH "
                    "format." +
                    causes);
      }

      const ScratchDirectory scratch;
      const std::string      path;
      const std::string      extension;
      std::string            bytes;
      std::string            copy;
    };
  } // namespace

  Mesh
  read_mesh(const std::string &path, MPI_Comm communicator)
  {
    return unpack(
      on_first_rank(communicator, [&] { return MeshFile(path).read(); }));
  }

  Mesh
  mesh_from_geo(const std::string &script, MPI_Comm communicator)
  {
    return unpack(on_first_rank(communicator, [&] {
      const ScratchDirectory scratch;
      const std::string      path = scratch.file("model.geo");
      write_bytes(path, script + "\n");
      return MeshFile(path).read();
    }));
  }

  Mesh
  mesh_from_gmsh(const std::function<void()> &build, MPI_Comm communicator)
  {
    return unpack(on_first_rank(communicator,
                                [&] { return pack(repair(run_gmsh(build))); }));
  }
} // namespace gosm_examples
