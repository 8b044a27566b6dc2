#include <deal.II/base/config.h>

#include <mesh_io/input_error.h>
#include <mesh_io/raw_mesh.h>

#include <cmath>

#ifdef DEAL_II_WITH_ASSIMP
#  include <assimp/Importer.hpp>
#  include <assimp/postprocess.h>
#  include <assimp/scene.h>
#endif

// GridIn::read_assimp() would drop triangles, and so leave holes in a mesh.
namespace mesh_io
{
#ifdef DEAL_II_WITH_ASSIMP
  RawMesh
  read_with_assimp(const std::string &path)
  {
    Assimp::Importer     importer;
    const aiScene *const scene =
      importer.ReadFile(path,
                        aiProcess_SortByPType | aiProcess_OptimizeGraph |
                          aiProcess_OptimizeMeshes);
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
            continue;
          Element &cell   = raw.elements[2].emplace_back();
          cell.n_vertices = face.mNumIndices;
          cell.id         = part;
          for (unsigned int v = 0; v < cell.n_vertices; ++v)
            cell.vertices[v] = number_of(mesh.mVertices[face.mIndices[v]]);
        }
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
