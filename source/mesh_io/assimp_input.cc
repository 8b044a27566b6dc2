#include <deal.II/base/config.h>

#include <mesh_io/input_error.h>
#include <mesh_io/numbers.h>
#include <mesh_io/readers.h>

#include <cmath>
#include <cstring>

#ifdef DEAL_II_WITH_ASSIMP
#  include <assimp/DefaultLogger.hpp>
#  include <assimp/Importer.hpp>
#  include <assimp/postprocess.h>
#  include <assimp/scene.h>
#endif

// GridIn::read_assimp() would drop triangles, and so leave holes in a mesh.
namespace mesh_io
{
#ifdef DEAL_II_WITH_ASSIMP
  namespace
  {
    struct AssimpWarnings : Assimp::LogStream
    {
      // It starts with the severity and the thread, up to a colon.
      void
      write(const char *const message) override
      {
        const std::string line(message, std::strcspn(message, "\n"));
        lines.push_back(trimmed(line.substr(line.find(':') + 1)));
      }

      std::vector<std::string> lines;
    };
  } // namespace

  RawMesh
  read_with_assimp(const std::string &path)
  {
    // The logger owns its streams.
    auto *const warnings = new AssimpWarnings;
    Assimp::DefaultLogger::create("", Assimp::Logger::NORMAL, 0)
      ->attachStream(warnings, Assimp::Logger::Warn | Assimp::Logger::Err);
    Assimp::Importer     importer;
    const aiScene *const scene =
      importer.ReadFile(path,
                        aiProcess_SortByPType | aiProcess_OptimizeGraph |
                          aiProcess_OptimizeMeshes);
    if (scene == nullptr &&
        std::strcmp(importer.GetErrorString(), std::bad_alloc().what()) == 0)
      throw std::bad_alloc();
    if (scene == nullptr)
      refuse(importer.GetErrorString());

    // These formats repeat a vertex for each face or object.
    RawMesh                                       raw;
    std::map<std::array<double, 3>, unsigned int> numbers;
    // Single precision leaves no other rounding errors than such as sin(2π).
    const auto snap = [](const double x) {
      return std::abs(x) < 1e-12 ? 0 : x;
    };
    const auto number_of = [&](const aiVector3D &point) {
      const auto [entry, is_new] = numbers.try_emplace(
        {{snap(point.x), snap(point.y), snap(point.z)}}, raw.vertices.size());
      if (is_new)
        raw.vertices.push_back(entry->first);
      return entry->second;
    };

    for (unsigned int part = 0; part < scene->mNumMeshes; ++part)
      for (unsigned int f = 0; f < scene->mMeshes[part]->mNumFaces; ++f)
        {
          const aiMesh &mesh = *scene->mMeshes[part];
          const aiFace &face = mesh.mFaces[f];
          if (face.mNumIndices > 4)
            refuse("Elements of the type \"polygon\" are not supported. Mesh "
                   "with simplices instead.");
          if (face.mNumIndices < 3)
            {
              raw.passed_over["types of elements"].insert(
                face.mNumIndices == 2 ? "line" : "point");
              continue;
            }
          Element &cell   = raw.elements[2].emplace_back();
          cell.n_vertices = face.mNumIndices;
          cell.id         = part;
          for (unsigned int v = 0; v < cell.n_vertices; ++v)
            cell.vertices[v] = number_of(mesh.mVertices[face.mIndices[v]]);
        }
    note_warnings("Assimp", warnings->lines, raw);
    Assimp::DefaultLogger::kill();
    return raw;
  }
#else
  RawMesh
  read_with_assimp(const std::string & /*path*/)
  {
    refuse("This deal.II was built without Assimp.");
  }
#endif
} // namespace mesh_io
