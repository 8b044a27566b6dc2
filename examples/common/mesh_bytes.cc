#include <boost/archive/binary_iarchive.hpp>
#include <boost/archive/binary_oarchive.hpp>
#include <boost/serialization/array.hpp>
#include <boost/serialization/binary_object.hpp>
#include <boost/serialization/map.hpp>
#include <boost/serialization/string.hpp>
#include <boost/serialization/vector.hpp>

#include <common/mesh_bytes.h>

#include <sstream>

namespace gosm_examples
{
  template <typename Archive>
  void
  serialize(Archive &archive, Group &group, const unsigned int /*version*/)
  {
    archive &group.number &group.name &group.ids &group.has_number_in_file;
  }

  namespace
  {
    // The long lists go in one piece.
    template <typename Archive, typename Plain>
    void
    transfer(Archive &archive, std::vector<Plain> &list)
    {
      std::size_t size = list.size();
      archive    &size;
      list.resize(size);
      archive &boost::serialization::make_binary_object(list.data(),
                                                        size * sizeof(Plain));
    }
  } // namespace

  template <typename Archive>
  void
  serialize(Archive &archive, Mesh &mesh, const unsigned int /*version*/)
  {
    archive &mesh.dim &mesh.regions &mesh.boundaries &mesh.notes &mesh.bulges;
    transfer(archive, mesh.vertices);
    transfer(archive, mesh.cells);
    transfer(archive, mesh.boundary_faces);
  }

  std::string
  pack(const Mesh &mesh)
  {
    std::ostringstream              out;
    boost::archive::binary_oarchive archive(out);
    archive << mesh;
    return out.str();
  }

  Mesh
  unpack(const std::string &bytes)
  {
    std::istringstream              in(bytes);
    Mesh                            mesh;
    boost::archive::binary_iarchive archive(in);
    archive >> mesh;
    return mesh;
  }
} // namespace gosm_examples
