// What the Model says of itself.

#include <acoustics/model/model.h>

#include <algorithm>

namespace acoustics
{
  namespace
  {
    // The phase error, in degrees, that draws a warning.
    constexpr double doubtful_phase = 10;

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
    in_words(const Spectrum &spectrum, const Settings &settings)
    {
      if (spectrum.is_table())
        return "from " + spectrum.path;
      const Complex z = settings.converted(spectrum.at(0));
      return z.imag() == 0 ? text_of(z.real()) :
                             text_of(z.real(), std::showpos, z.imag(), "i");
    }

    std::string
    in_words(const Medium &medium, const Settings &settings)
    {
      return text_of(
        "speed ",
        medium.speed ? in_words(*medium.speed, settings) : "from the table",
        ", density ",
        in_words(medium.density, settings),
        medium.loss_factor > 0 ? ", loss factor " : ", loss ",
        medium.loss + medium.loss_factor,
        medium.model == MediumModel::fluid ?
          "" :
          text_of(", in pores by ",
                  medium_model_names[static_cast<int>(medium.model)],
                  " with a flow resistivity of ",
                  medium.pores.flow_resistivity));
    }

    std::string
    in_words(const Wall &wall, const Settings &settings)
    {
      if (wall.type == WallType::tied)
        return "the partner of a periodic boundary";
      std::string text = wall_type_names[static_cast<int>(wall.type)];
      if (wall.type == WallType::impedance || wall.type == WallType::velocity ||
          wall.type == WallType::pressure)
        text += " " + in_words(wall.value, settings);
      return text + (wall.is_relative ? "" : " Pa s/m");
    }
  } // namespace

  std::string
  Model::accuracy(const double frequency) const
  {
    const double points = resolution.points_per_wavelength(frequency, degree);
    const double error  = resolution.phase_error(frequency, degree);
    return text_of(frequency_label(frequency),
                   " Hz: at least ",
                   std::setprecision(points < 1000 ? 3 : 6),
                   points,
                   " points a wavelength, and a phase error of about ",
                   std::round(10 * error) / 10,
                   "° across the mesh",
                   points < (degree == 1 ? 8 : 5) ?
                     "\n  Warning: that is too few points for an accurate "
                     "field. Refine the mesh, or lower the frequency." :
                   error > doubtful_phase ?
                     "\n  Warning: phases and resonances will be off. Raise "
                     "\"Degree\" or \"Refinements\"." :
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
        << (settings.mesh_unit == 1 ? "" : " in metres");
    if (settings.rotation_axis)
      out << ", turned around the "
          << "xy"[*settings.rotation_axis] << " axis";
    out << '\n';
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
      out << "Region " << label_of_id(id, mesh.regions) << ": "
          << in_words(medium, settings) << '\n';
    for (const auto &[id, wall] : walls)
      if (id < idle_id)
        out << "Boundary " << label_of_id(id, mesh.boundaries) << ": "
            << in_words(wall, settings) << '\n';
    for (const Interface &sheet : settings.interfaces)
      out << "Interface \"" << sheet.sheet.group << "\": transfer "
          << in_words(sheet.sheet, settings) << '\n';
    if (pml)
      out << "PML: " << pml->description() << '\n';
    for (const Source &source : settings.sources)
      out << "Source \"" << source.name << "\": "
          << (source.type == SourceType::point ? "point at " :
                                                 "plane wave along ")
          << to_string(source.vector.x, dim) << ", amplitude "
          << in_words(source.amplitude, settings) << '\n';
    if (settings.has_complex_input || settings.has_plus_convention)
      out << "Time convention: " << settings.convention()
          << ", so a mass has a "
          << (settings.has_plus_convention ? "positive" : "negative")
          << " reactance. \"Time convention\" switches it.\n";
    for (const std::string &choice : picked)
      out << "Picked " << choice << '\n';
    for (const auto *notes : {&mesh.notes, &settings.notes})
      for (const std::string &note : *notes)
        out << "Note: " << note << '\n';
    return out.str().substr(0, out.str().size() - 1);
  }
} // namespace acoustics
