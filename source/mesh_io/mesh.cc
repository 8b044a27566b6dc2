#include <mesh_io/child_process.h>
#include <mesh_io/first_rank.h>
#include <mesh_io/input_error.h>
#include <mesh_io/mesh_bytes.h>
#include <mesh_io/raw_mesh.h>
#include <mesh_io/scratch_directory.h>
#include <mesh_io/text_file.h>

#include <set>

// Finds the reader for a file. Readers run in a child process, and are given a
// decoded copy of the file in a scratch directory. That also keeps Gmsh from
// running the script NAME.opt, which it looks for beside each file.
namespace mesh_io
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
        if (contains(bytes.substr(0, 8), "MFEM "))
          return read_text_with(read_mfem);
        return read_other_format();
      }

    private:
      [[noreturn]] void
      refuse_file(std::string cause) const
      {
        replace_all(cause, copy, path);
        refuse(path, ": ", cause);
      }

      std::string
      decoded() const
      {
        try
          {
            return decode_text(bytes, path);
          }
        catch (const InputError &error)
          {
            if (!contains(error.what(), "binary data"))
              throw;
            refuse_file("This is binary or compressed data, but a " +
                        extension +
                        " file is read as text. Export it as text, or in "
                        "Gmsh's MSH format.");
          }
      }

      [[noreturn]] void
      refuse_extension() const
      {
        if (is_one_of(extension,
                      {".stl", ".step", ".stp", ".iges", ".igs", ".brep"}))
          refuse_file("This format holds a geometry, and no cells. Mesh its "
                      "volume with Gmsh.");
        if (is_one_of(extension, {".pvtu", ".vtm", ".pvd"}))
          refuse_file("This is a list of VTK files. Merge its pieces, and save "
                      "them as one .vtu.");
        refuse_file(
          "The extension names no mesh format. Use .msh, .geo, "
          ".vtk, .vtu, .xdmf, .exo, .unv, .inp, .ucd, .mphtxt, .mesh, .bdf, "
          ".xda, .dbmesh, .dat, .obj or .ply.");
      }

      // Generous for any reader, and an end to those that loop.
      unsigned int
      time_limit() const
      {
        // The numbers of an XDMF file are in other files, of any size.
        return meshio_format() == "xdmf" ? 3600 : 10 + bytes.size() / 100000;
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
        const std::string text     = decoded();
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
            bytes = decoded();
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
            RawMesh raw     = is_old ?
                                read_old_msh(copy) :
                                read_with_gmsh(copy, GroupSource::physical_tags);
            raw.is_periodic = raw.is_periodic || contains(bytes, "\n$Periodic");
            if (contains(bytes, "\n$ElementData"))
              raw.notes.emplace_back(
                "The element data is not used. Regions are physical groups.");
            return raw;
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
        // Of a .vtu, GridIn reads only what GridOut has serialised into it.
        if (entry == formats.end() ||
            (extension == ".vtu" && !contains(bytes, "<dealiiData")))
          return std::nullopt;
        return entry->second;
      }

      std::optional<std::string>
      meshio_format() const
      {
        if (is_one_of(extension, {".e", ".exo", ".ex2", ".gen", ".g"}))
          return "exodus";
        if (is_one_of(extension, {".xdmf", ".xmf"}))
          return "xdmf";
        if ((extension == ".vtu" && !contains(bytes, "<dealiiData")) ||
            (extension == ".vtk" && !contains(bytes, "SCALARS MaterialID ")))
          return extension.substr(1);
        return std::nullopt;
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
      has_cell_data() const
      {
        return extension == ".vtk" && contains(bytes, "CELL_DATA");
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
        if (const auto name = meshio_format())
          {
            // An XDMF file names others beside it.
            const auto reader = [this, name] {
              return read_with_meshio(*name == "xdmf" ? path : copy, *name);
            };
            // A deal.II that reads Exodus numbers its side sets in its own way.
            const bool is_last =
              *name == "exodus" || (*name == "vtk" && !has_cell_data());
            readers.emplace(
              is_last ? readers.end() : readers.begin(), "meshio", reader);
          }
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
      read_text_with(RawMesh (*const reader)(const std::string &)) const
      {
        const std::string text = decoded();
        return run([&] { return reader(text); },
                   time_limit(),
                   "The file is damaged. Export it again.");
      }

      std::string
      read_other_format()
      {
        if (!grid_in_format() && !is_for_gmsh() && !is_for_assimp() &&
            !meshio_format())
          refuse_extension();
        const bool is_binary =
          extension == ".vtu" || (meshio_format() && extension != ".vtk") ||
          contains(lower_case(bytes.substr(0, 400)), "binary");
        if (!is_binary || contains(bytes, "<dealiiData"))
          bytes = decoded() + "\n";
        if (extension == ".inp" && contains(lower_case(bytes), "*node"))
          return read_text_with(read_abaqus);

        const Readers readers = candidate_readers();
        // DB Mesh is a form of Medit's format. GridIn 9.4 fails on every such
        // file.
        if (extension == ".dbmesh")
          {
            copy = scratch.file("mesh.mesh");
            // Later versions of Gmsh refuse its version number.
            replace_all(
              bytes, "MeshVersionFormatted 0", "MeshVersionFormatted 1");
          }
        write_bytes(copy, bytes);

        std::string causes;
        for (const auto &[name, reader] : readers)
          try
            {
              return run(
                [&, &name = name, &reader = reader] {
                  RawMesh raw = reader();
                  if (name != "meshio" && has_cell_data() &&
                      (meshio_format() || name == "Gmsh"))
                    raw.notes.push_back("The cell data is NOT read, so any "
                                        "regions in it are lost." +
                                        causes);
                  return raw;
                },
                time_limit(),
                "failed");
            }
          catch (const std::runtime_error &error)
            {
              causes += "\n  " + name + (error.what() + path.size());
            }
        refuse_file(
          "No reader accepts this " + extension +
          " file. See the causes below, or export it in Gmsh's MSH format." +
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
} // namespace mesh_io
