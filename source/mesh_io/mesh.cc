#include <mesh_io/child_process.h>
#include <mesh_io/first_rank.h>
#include <mesh_io/included_files.h>
#include <mesh_io/mesh_bytes.h>
#include <mesh_io/numbers.h>
#include <mesh_io/readers.h>
#include <mesh_io/text_file.h>

#include <algorithm>
#include <set>

// Finds the reader for a file, and runs it in a child process. Libraries are
// given a decoded copy of the file in a scratch directory. That also keeps Gmsh
// from running the script NAME.opt, which it looks for beside each file.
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

    // Several times what an honest file of this size needs.
    ChildLimits
    limits_for(const std::size_t n_bytes)
    {
      const auto seconds = static_cast<unsigned int>(10 + n_bytes / 100000);
      return {seconds, 60 * seconds, (std::size_t(512) << 20U) + 400 * n_bytes};
    }

    /** The size of an XDMF file and of those that hold its numbers. */
    std::size_t
    size_with_data(const std::string &path)
    {
      const std::string  text = read_bytes(path);
      std::set<fs::path> files;
      for (std::size_t end = 0;
           (end = text.find("</DataItem", end + 1)) != std::string::npos;)
        if (const std::size_t start = text.rfind('>', end) + 1;
            end - start < 4096)
          {
            std::string item = text.substr(start, end - start);
            replace_all(item, "\n", " ");
            replace_all(item, "\r", " ");
            files.insert(fs::weakly_canonical(path).parent_path() /
                         trimmed(item.substr(0, item.rfind(':'))));
          }
      std::size_t     size = text.size();
      std::error_code ignored;
      for (const fs::path &file : files)
        size += fs::is_regular_file(file, ignored) ? fs::file_size(file) : 0;
      return size;
    }

    class MeshFile
    {
    public:
      MeshFile(const std::string &path,
               std::string        bytes,
               MeshOptions        options,
               const bool         has_file = true)
        : path(path)
        , extension(lower_case(fs::path(path).extension()))
        , options(std::move(options))
        , bytes(std::move(bytes))
        , has_file(has_file)
      {}

      /** The packed mesh. */
      std::string
      read()
      {
        static const std::map<std::string, TextReader> text_readers{
          {".bdf", read_nastran},
          {".nas", read_nastran},
          {".dat", read_tecplot},
          {".plt", read_tecplot},
          {".dbmesh", read_medit},
          {".mesh", read_medit},
          {".inp", read_abaqus},
          {".mphtxt", read_comsol},
          {".ucd", read_ucd},
          {".unv", read_unv},
          {".vol", read_netgen},
          {".xda", read_xda}};
        refuse_idle_options();
        if (is_one_of(extension, {".geo", ".geo_unrolled"}))
          return read_script();
        if (extension == ".msh" || contains(bytes.substr(0, 20), "$MeshFormat"))
          return read_gmsh_mesh();
        if (text_readers.count(extension) != 0 ||
            contains(bytes.substr(0, 8), "MFEM "))
          return read_text(text_readers.count(extension) != 0 ?
                             text_readers.at(extension) :
                             read_mfem);
        if (extension == ".vtk")
          return read_vtk();
        if (extension == ".vtu")
          return contains(bytes, "<dealiiData") ? read_triangulation() :
                                                  read_in_python("vtu");
        if (is_xdmf())
          return read_in_python("xdmf");
        if (is_one_of(extension, {".e", ".exo", ".ex2", ".gen", ".g"}))
          return read_in_python("exodus");
        if (is_one_of(extension, {".med", ".rmed", ".mmed"}))
          return read_in_python("med");
        if (is_one_of(extension, {".obj", ".ply", ".dae"}))
          return read_graphics();
        refuse_extension();
      }

    private:
      using TextReader = RawMesh (*)(const std::string &);
      using Reader     = std::function<RawMesh(const ScratchDirectory &)>;

      bool
      is_xdmf() const
      {
        return is_one_of(extension, {".xdmf", ".xmf"});
      }

      [[noreturn]] void
      refuse_file(const std::string &cause) const
      {
        refuse(path, ": ", cause);
      }

      void
      refuse_idle_options() const
      {
        if (!options.tags_file.empty() && !is_xdmf())
          refuse_file("Only an XDMF mesh can have its tags in a second file. "
                      "Remove that entry.");
        if (!(options.cell_array + options.face_array).empty() && !is_xdmf() &&
            (!is_one_of(extension, {".vtk", ".vtu"}) ||
             contains(bytes, "<dealiiData")))
          refuse_file("This format has groups of its own, and no cell data to "
                      "choose from. Remove that entry.");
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
        if (is_one_of(extension, {".gz", ".zip", ".xz"}))
          refuse_file("This file is compressed. Unpack it first.");
        if (is_one_of(extension, {".mph", ".mphbin"}))
          refuse_file("Of COMSOL's files only the text mesh is read. Export "
                      "the mesh as .mphtxt.");
        refuse_file("The extension names no mesh format. Use .msh, .geo, .vtk, "
                    ".vtu, .xdmf, .exo, .med, .unv, .inp, .ucd, .mphtxt, .vol, "
                    ".mesh, .bdf, .xda, .dbmesh, .dat, .obj or .ply.");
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

      void
      decode_unless_binary()
      {
        if (!contains(lower_case(bytes.substr(0, 400)), "\nbinary") &&
            !contains(bytes.substr(0, 40), "format binary"))
          bytes = decoded() + "\n";
      }

      std::string
      copy_name() const
      {
        return extension == ".geo_unrolled" ? "gosm-copy.geo" :
                                              "gosm-copy" + extension;
      }

      std::string
      copy_into(const ScratchDirectory &scratch) const
      {
        write_bytes(scratch.file(copy_name()), bytes);
        return scratch.file(copy_name());
      }

      // For a file that may name others.
      void
      link_siblings(const ScratchDirectory &scratch) const
      {
        std::error_code ignored;
        for (const auto &sibling :
             fs::directory_iterator(fs::absolute(path).parent_path(), ignored))
          fs::create_symlink(
            sibling, scratch.file(sibling.path().filename()), ignored);
      }

      std::string
      run(
        const Reader                     &reader,
        const std::optional<ChildLimits> &limits,
        const char                       *cause_of_crash =
          "The reader failed on this file, which is damaged. Export it again.")
        const
      {
        const auto task = [&](const ScratchDirectory &scratch) {
          const auto as_given = [&](std::string text) {
            replace_all(text, scratch.file(copy_name()), path);
            return text;
          };
          // What was passed over may be the cause of a refusal.
          std::vector<std::string> remarks = notes;
          try
            {
              RawMesh raw = reader(scratch);
              raw.notes.insert(raw.notes.begin(), notes.begin(), notes.end());
              note_warnings("A library", messages_in(scratch), raw);
              std::transform(raw.notes.begin(),
                             raw.notes.end(),
                             raw.notes.begin(),
                             as_given);
              remarks = notes_of(raw);
              return pack(repair(std::move(raw)));
            }
          catch (const std::runtime_error &error)
            {
              refuse(as_given(error.what()), as_appendix(remarks));
            }
          catch (const std::string &message) // what Gmsh throws
            {
              refuse(as_given(message));
            }
        };
        std::optional<std::string> mesh;
        try
          {
            mesh = in_child_process(task, limits);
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
      read_script()
      {
        // A script runs where it is if it can, as it may name other files.
        const std::string text     = decoded();
        const bool        in_place = text == bytes && text.back() == '\n' &&
                              fs::path(path).extension() == ".geo" && has_file;
        bytes = text + "\n"; // Gmsh needs the last line end
        return run(
          [&](const ScratchDirectory &scratch) {
            if (in_place)
              return run_gmsh_script(fs::absolute(path));
            const std::string copy = copy_into(scratch);
            if (has_file)
              link_siblings(scratch);
            return run_gmsh_script(copy);
          },
          std::nullopt,
          "Gmsh ended before the mesh was complete. Remove any \"Exit;\" from "
          "the script, and check that the mesh fits in memory.");
      }

      std::string
      read_gmsh_mesh()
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

        extension = ".msh";
        bytes += "\n";
        const bool is_old = keyword == "$NOD" || version < 3;
        return run(
          [&](const ScratchDirectory &scratch) {
            RawMesh raw =
              (is_old ? read_old_msh : read_msh)(copy_into(scratch));
            note_msh_sections(bytes, raw);
            return raw;
          },
          limits_for(bytes.size()),
          "Gmsh failed on this file, which is damaged. Export it again.");
      }

      std::string
      read_text(TextReader reader)
      {
        bytes = decoded();
        // Other formats share the extensions .mesh and .inp.
        const std::size_t first =
          std::min(bytes.find_first_not_of(" \t\n"), bytes.size());
        if (bytes.compare(first, 5, "MFEM ") == 0)
          reader = read_mfem;
        else if (reader == read_abaqus && bytes[first] != '*' &&
                 !contains(lower_case(bytes), "*node"))
          reader = read_ucd;
        try
          {
            if (reader == read_abaqus || reader == read_nastran)
              bytes = with_included_files(bytes,
                                          path,
                                          reader == read_abaqus ?
                                            IncludeSyntax::abaqus :
                                            IncludeSyntax::nastran,
                                          notes);
          }
        catch (const InputError &error)
          {
            refuse_file(error.what());
          }
        return run([&](const ScratchDirectory &) { return reader(bytes); },
                   limits_for(bytes.size()));
      }

      std::string
      read_vtk()
      {
        decode_unless_binary();
        const std::string header = lower_case(bytes.substr(0, 1000));
        if (contains(header, "dataset structured_") ||
            contains(header, "dataset rectilinear_"))
          return read_in_python("vtk");
        return run(
          [&](const ScratchDirectory &) {
            return read_legacy_vtk(bytes, options);
          },
          limits_for(bytes.size()));
      }

      std::string
      read_in_python(const std::string &format) const
      {
        // These formats may be compressed, or give a grid by its size alone.
        constexpr std::size_t compression = 5;
        std::size_t size = is_xdmf() ? size_with_data(path) : bytes.size();
        if (!options.tags_file.empty())
          size += size_with_data(options.tags_file);
        return run(
          [&](const ScratchDirectory &scratch) {
            return read_with_python(
              is_xdmf() ? path : copy_into(scratch), format, options, scratch);
          },
          limits_for(compression * size));
      }

      // The archive does not tell its dimension.
      std::string
      read_triangulation()
      {
        constexpr std::size_t compression = 20;
        bytes                             = decoded();
        const auto read_in                = [&](const unsigned int dim) {
          return run(
            [&](const ScratchDirectory &) {
              return read_dealii_vtu(bytes, dim);
            },
            limits_for(compression * bytes.size()));
        };
        try
          {
            return read_in(3);
          }
        catch (const InputError &error)
          {
            if (contains(error.what(), "hanging nodes"))
              throw;
            return read_in(2);
          }
      }

      std::string
      read_graphics()
      {
        decode_unless_binary();
        return run(
          [&](const ScratchDirectory &scratch) {
            const std::string copy = copy_into(scratch);
            link_siblings(scratch);
            return read_with_assimp(copy);
          },
          limits_for(bytes.size()));
      }

      const std::string path;
      std::string       extension;
      const MeshOptions options;
      std::string       bytes;
      /** False for a script that is only in memory. */
      const bool               has_file;
      std::vector<std::string> notes;
    };
  } // namespace

  Mesh
  read_mesh(const std::string &path,
            MPI_Comm           communicator,
            const MeshOptions &options)
  {
    return unpack(on_first_rank(communicator, [&] {
      return MeshFile(path, read_bytes(path), options).read();
    }));
  }

  Mesh
  mesh_from_geo(const std::string &script, MPI_Comm communicator)
  {
    return unpack(on_first_rank(communicator, [&] {
      return MeshFile("model.geo", script + "\n", {}, false).read();
    }));
  }

  Mesh
  mesh_from_gmsh(const std::function<void()> &build, MPI_Comm communicator)
  {
    return unpack(on_first_rank(communicator,
                                [&] { return pack(repair(run_gmsh(build))); }));
  }
} // namespace mesh_io
