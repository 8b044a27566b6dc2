// The subsections that say where sound is made, and what is kept of it.

#include <acoustics/input/reader.h>
#include <mesh_io/text_file.h>

namespace acoustics
{
  using namespace mesh_io;

  namespace
  {
    constexpr std::size_t max_receivers = 1000000;

    Slice
    slice_in(const Entry &entry)
    {
      const std::vector<std::string> sides =
        split(lower_case(entry.value), '=');
      if (sides.size() != 2 ||
          (sides[0] != "x" && sides[0] != "y" && sides[0] != "z"))
        entry.refuse("Write a plane as \"z = 1.5\".");
      return {entry,
              static_cast<unsigned int>(sides[0][0] - 'x'),
              Entry{entry.where, entry.key, sides[1]}.number()};
    }
  } // namespace

  Coordinates
  coordinates_in(const Entry &entry)
  {
    const std::vector<double> x = entry.numbers(2);
    if (x.size() > 3)
      entry.refuse("These are ",
                   x.size(),
                   " coordinates. Write two or three, "
                   "with semicolons between them if they have decimal commas.");
    return {entry,
            {{x[0], x[1], x.size() == 3 ? x[2] : 0}},
            static_cast<unsigned int>(x.size())};
  }

  void
  Reader::add_source(const Section     &section,
                     const std::string &name,
                     const SourceType   type,
                     const char        *key)
  {
    section.allow_only({key, "Amplitude"});
    Source source{name, type, coordinates_in(section.get(key))};
    if (const Entry *entry = section.find("Amplitude"))
      source.amplitude = spectrum_in(*entry);
    settings.sources.push_back(source);
  }

  void
  Reader::read_point_source(const Section &section, const std::string &name)
  {
    add_source(section,
               name.empty() ? "point source" : name,
               SourceType::point,
               "Position");
  }

  void
  Reader::read_plane_wave(const Section &section, const std::string &name)
  {
    add_source(section,
               name.empty() ? "plane wave" : name,
               SourceType::plane_wave,
               "Direction");
    Coordinates &direction = settings.sources.back().vector;
    const double length    = distance(direction.x, {});
    if (length == 0)
      direction.entry.refuse("A direction must not be zero.");
    for (double &component : direction.x)
      component /= length;
  }

  void
  Reader::read_receiver(const Section &section, const std::string &given_name)
  {
    section.allow_only({"Position", "Last position", "Count"});
    const std::string name  = given_name.empty() ? "receiver" : given_name;
    const Coordinates first = coordinates_in(section.get("Position"));
    if (section.entries.size() == 1)
      {
        settings.receivers.push_back({name, first});
        return;
      }
    const Coordinates  last  = coordinates_in(section.get("Last position"));
    const unsigned int count = section.get("Count").integer(2, max_count);
    if (last.dim != first.dim)
      last.entry.refuse("Write as many coordinates as for \"Position\".");
    if (settings.receivers.size() + count > max_receivers)
      section.get("Count").refuse(
        "There may be ",
        max_receivers,
        " receivers in all. The VTU file has the whole field.");
    for (unsigned int i = 0; i < count; ++i)
      {
        Coordinates position = i == 0 ? first : last;
        for (unsigned int d = 0; d < 3; ++d)
          position.x[d] =
            first.x[d] + (last.x[d] - first.x[d]) * i / (count - 1);
        settings.receivers.push_back({text_of(name, " ", i + 1), position});
      }
  }

  void
  Reader::read_far_field(const Section &section, const std::string & /*name*/)
  {
    section.allow_only({"Planes", "Distance", "Step"});
    FarFieldSetting &far =
      settings.far_field.emplace(FarFieldSetting{section.where, {}});
    if (const Entry *entry = section.find("Planes"))
      for (const std::string &word : lower_case_words(entry->value))
        {
          Entry{entry->where, entry->key, word}.choice(
            {"xy", "xz", "yx", "yz", "zx", "zy"});
          far.planes.push_back({{static_cast<unsigned int>(word[0] - 'x'),
                                 static_cast<unsigned int>(word[1] - 'x')}});
        }
    if (const Entry *entry = section.find("Distance"))
      far.distance = entry->positive_number();
    if (const Entry *entry = section.find("Step"))
      {
        far.step = entry->number();
        if (far.step < 0.01 || far.step > 90)
          entry->refuse("This is in degrees, and must be from 0.01 to 90.");
      }
  }

  void
  Reader::read_output(const Section &section, const std::string & /*name*/)
  {
    section.allow_only({"Fields at",
                        "VTU",
                        "Velocity",
                        "Picture",
                        "Picture size",
                        "View",
                        "Slice",
                        "Power",
                        "Reference pressure"});
    OutputSettings &output = settings.output;
    // Whoever asks for these files by name gets them at every frequency.
    if (const Entry *entry = section.find("VTU"))
      output.keeps_all_fields |= output.write_vtu = entry->boolean();
    if (const Entry *entry = section.find("Picture"))
      output.keeps_all_fields |= output.write_picture = entry->boolean();
    if (const Entry *entry = section.find("Fields at"))
      {
        output.keeps_all_fields = same_words(entry->value, "all");
        output.fields_at =
          output.keeps_all_fields || same_words(entry->value, "none") ?
            std::vector<double>() :
            frequencies_in(*entry);
      }
    if (const Entry *entry = section.find("Velocity"))
      output.write_velocity = entry->boolean();
    if (const Entry *entry = section.find("Power"))
      output.write_power = entry->boolean();
    if (const Entry *entry = section.find("Picture size"))
      output.picture_size = entry->integer(16, 8000);
    if (const Entry *entry = section.find("View"))
      output.view = static_cast<View>(entry->choice({"real", "level", "both"}));
    if (const Entry *entry = section.find("Slice"))
      output.slice = slice_in(*entry);
    if (const Entry *entry = section.find("Reference pressure"))
      output.reference_pressure = entry->positive_number();
  }
} // namespace acoustics
