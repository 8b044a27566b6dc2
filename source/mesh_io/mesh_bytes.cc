#include <boost/archive/binary_iarchive.hpp>
#include <boost/archive/binary_oarchive.hpp>
#include <boost/serialization/array.hpp>
#include <boost/serialization/binary_object.hpp>
#include <boost/serialization/map.hpp>
#include <boost/serialization/string.hpp>
#include <boost/serialization/vector.hpp>

#include <mesh_io/mesh_bytes.h>

#include <sstream>

namespace mesh_io
{
  template <typename Archive>
  void
  serialize(Archive &archive, Group &group, const unsigned int /*version*/)
  {
    archive &group.number &group.name &group.ids &group
      .has_number_in_file                        &group.interior_ids;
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
    transfer(archive, mesh.interior_faces);
  }

  template <typename Archive>
  void
  serialize(Archive &archive, SpeedTable &table, const unsigned int /*version*/)
  {
    archive &table.size &table.notes;
    transfer(archive, table.speeds);
  }

  namespace
  {
    template <typename Object>
    std::string
    to_bytes(const Object &object)
    {
      std::ostringstream              out;
      boost::archive::binary_oarchive archive(out);
      archive << object;
      return out.str();
    }

    template <typename Object>
    Object
    from_bytes(const std::string &bytes)
    {
      std::istringstream              in(bytes);
      Object                          object;
      boost::archive::binary_iarchive archive(in);
      archive >> object;
      return object;
    }
  } // namespace

  std::string
  pack(const Mesh &mesh)
  {
    return to_bytes(mesh);
  }

  Mesh
  unpack(const std::string &bytes)
  {
    return from_bytes<Mesh>(bytes);
  }

  std::string
  pack(const SpeedTable &table)
  {
    return to_bytes(table);
  }

  SpeedTable
  unpack_table(const std::string &bytes)
  {
    return from_bytes<SpeedTable>(bytes);
  }
} // namespace mesh_io
