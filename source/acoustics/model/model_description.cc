// What the Model says of itself.

#include <algorithm>
#include <iomanip>

#include <acoustics/model/model.h>
#include <acoustics/output/results.h>

namespace acoustics
{
  using namespace mesh_io;

  namespace
  {
    // The groups that make up an id.
    std::string
    label_of_id(const unsigned int id, const std::vector<Group> &groups)
    {
      std::string text;
      for (const Group &group : groups)
        if (std::count(group.ids.begin(), group.ids.end(), id) != 0)
          text += (text.empty() ? "" : " and ") + label(group);
      return text.empty() ? "0 (no group)" : text;
    }

    std::string
    to_string(const Complex z)
    {
      return z.imag() == 0 ? text_of(z.real()) :
                             text_of(z.real(), std::showpos, z.imag(), "i");
    }
  } // namespace

  std::string
  Model::resolution(const double frequency) const
  {
    const double points = points_per_wavelength(frequency);
    return text_of(frequency_label(frequency),
                   " Hz: at least ",
                   std::setprecision(points < 1000 ? 3 : 6),
                   points,
                   " points a wavelength",
                   points < (degree == 1 ? 8 : 5) ?
                     "\n  Warning: that is too few points for an accurate "
                     "field. Refine the mesh, or lower the frequency." :
                     "");
  }

  std::string
  Model::description() const
  {
    const unsigned int dim = mesh.dim;
    const auto [low, high] = bounding_box(mesh);
    std::ostringstream out;
    out << "Mesh: " << mesh.cells.size()
        << (mesh.bulges.empty() ? " " : " curved ")
        << (mesh.has_simplices() ? (dim == 2 ? "triangles" : "tetrahedra") :
                                   (dim == 2 ? "quadrilaterals" : "hexahedra"))
        << " from " << to_string(low, dim) << " to " << to_string(high, dim)
        << '\n';
    if (const auto &table = settings.table)
      {
        const auto [slowest, fastest] =
          std::minmax_element(table->speeds.begin(), table->speeds.end());
        out << "Speed table: " << table->speeds.size() / table->size[0]
            << " rows of " << table->size[0] << " values from " << *slowest
            << " to " << *fastest << '\n';
        if (*fastest < 20)
          out << "Note: If these speeds are in km/s and the lengths in metres, "
                 "add \"set Unit = km/s\".\n";
      }
    for (const auto &[id, medium] : media)
      out << "Region " << label_of_id(id, mesh.regions) << ": speed "
          << (medium.speed ? text_of(*medium.speed) : "from the table")
          << ", density " << medium.density << ", loss " << medium.loss << '\n';
    for (const auto &[id, wall] : walls)
      out << "Boundary " << label_of_id(id, mesh.boundaries) << ": "
          << wall_type_names[static_cast<int>(wall.type)]
          << (wall.type == WallType::impedance ||
                  wall.type == WallType::velocity ?
                " " + to_string(wall.value) :
                "")
          << '\n';
    if (pml)
      out << "PML: " << pml->description() << '\n';
    for (const Source &source : settings.sources)
      out << "Source \"" << source.name << "\": "
          << (source.type == SourceType::point ? "point at " :
                                                 "plane wave along ")
          << to_string(source.vector.x, dim) << ", amplitude "
          << to_string(source.amplitude) << '\n';
    for (const std::string &choice : picked)
      out << "Picked " << choice << '\n';
    for (const auto *notes : {&mesh.notes, &settings.notes})
      for (const std::string &note : *notes)
        out << "Note: " << note << '\n';
    return out.str().substr(0, out.str().size() - 1);
  }
} // namespace acoustics
