// The subsections that put conditions on faces.

#include <acoustics/input/reader.h>

#include <algorithm>

namespace acoustics
{
  namespace
  {
    /** The one entry that @p section has of the two @p keys, or null. */
    const Entry *
    either(const Section &section, const std::array<const char *, 2> &keys)
    {
      const Entry *const first  = section.find(keys[0]);
      const Entry *const second = section.find(keys[1]);
      if (first != nullptr && second != nullptr)
        second->refuse("\"", keys[0], "\" is set too. Remove one of them.");
      return first != nullptr ? first : second;
    }
  } // namespace

  void
  Reader::read_impedance(const Section &section, Wall &wall)
  {
    const Entry *given = either(section, {{"Impedance", "Specific impedance"}});
    const Entry &entry = given != nullptr ? *given : section.get("Impedance");
    wall.is_relative   = same_words(entry.key, "Impedance");
    wall.value         = spectrum_in(entry);
    for (const auto &[frequency, value] : wall.value.values)
      if (value.real() < 0 || value == 0.)
        entry.refuse(wall.value.is_table() ?
                       text_of("See the row for ", frequency, " Hz. ") :
                       "",
                     "A passive wall has a real part of at least 0. For the "
                     "impedance 0, use the type soft, or no interface.");
  }

  void
  Reader::read_wall(const Section &section, const std::string &group)
  {
    static const std::multimap<std::string, WallType> type_of_key{
      {"Impedance", WallType::impedance},
      {"Specific impedance", WallType::impedance},
      {"Velocity", WallType::velocity},
      {"Pressure", WallType::pressure},
      {"Amplitude", WallType::port},
      {"Partner", WallType::periodic},
      {"Phase", WallType::periodic},
      {"Angle", WallType::periodic}};
    std::vector<std::string> keys{"Type"};
    for (const auto &[key, type] : type_of_key)
      keys.push_back(key);
    section.allow_only(keys);

    Wall wall{section.where, group};
    wall.type =
      static_cast<WallType>(section.get("Type").choice(wall_type_names));
    for (const auto &[key, type] : type_of_key)
      if (const Entry *entry = section.find(key);
          entry != nullptr && type != wall.type)
        entry->refuse("This does not apply to the wall's type. Remove it, or "
                      "change the type.");
    if (group.empty() &&
        (wall.type == WallType::port || wall.type == WallType::periodic))
      refuse(
        section.where,
        "This type is for one boundary. Write its name after \"Boundary\".");

    if (wall.type == WallType::impedance)
      read_impedance(section, wall);
    if (wall.type == WallType::velocity)
      wall.value = spectrum_in(section.get("Velocity"));
    if (wall.type == WallType::pressure)
      wall.value = spectrum_in(section.get("Pressure"));
    if (const Entry *entry = section.find("Amplitude"))
      wall.value = spectrum_in(*entry);
    if (wall.type == WallType::periodic)
      wall.partner = section.get("Partner").value;
    if (const Entry *entry = either(section, {{"Phase", "Angle"}});
        entry != nullptr && same_words(entry->key, "Angle"))
      {
        if (std::abs(entry->number()) >= 90)
          entry->refuse("This is in degrees, and must be between -90 and 90.");
        wall.angle = entry->number() * M_PI / 180;
      }
    else if (entry != nullptr)
      {
        wall.has_phase = true;
        wall.value     = written_spectrum(*entry);
        for (auto &[frequency, value] : wall.value.values)
          {
            if (value.imag() != 0)
              entry->refuse("This is a real number of degrees.");
            value *= settings.has_plus_convention ? -1 : 1;
          }
        settings.has_complex_input = true;
      }
    settings.walls.push_back(wall);
  }

  void
  Reader::read_interface(const Section &section, const std::string &name)
  {
    section.allow_only({"Impedance", "Specific impedance"});
    if (name.empty())
      refuse(
        section.where,
        "Write the name of a group of interior faces after \"Interface\".");
    Interface sheet{{section.where, name, WallType::impedance}};
    read_impedance(section, sheet.sheet);
    settings.interfaces.push_back(sheet);
  }
} // namespace acoustics
