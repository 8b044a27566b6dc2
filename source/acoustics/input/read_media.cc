// The subsections that say what fills the mesh.

#include <acoustics/input/reader.h>
#include <mesh_io/text_file.h>

#include <algorithm>

namespace acoustics
{
  using namespace mesh_io;

  namespace
  {
    TableOptions
    table_options_in(const Section &section)
    {
      TableOptions options;
      options.where = section.where;
      if (const Entry *entry = section.find("Format"))
        options.format = static_cast<TableFormat>(
          entry->choice({"text", "segy", "npy", "float32", "float64"}));
      if (const Entry *entry = section.find("Slices"))
        options.n_slices = entry->integer(1, max_count);
      if (const Entry *entry = section.find("Decimal mark"))
        options.decimal_mark = decimal_mark_in(*entry);
      if (const Entry *entry = section.find("Shape"))
        for (const double count : entry->numbers(2))
          options.shape.push_back(
            Entry{entry->where, entry->key, text_of(std::fixed, count)}.integer(
              2, 1000000));
      if (const Entry *entry = section.find("Axes"))
        options.axes = lower_case_words(entry->value);
      if (const Entry *entry = section.find("Byte order"))
        options.byte_order =
          static_cast<ByteOrder>(entry->choice({"little", "big"}));
      if (const Entry *entry = section.find("Speed of zeros"))
        options.speed_of_zeros = entry->positive_number();
      return options;
    }

    struct PoreEntry
    {
      const char *key;
      double Pores::*member;
      /** The first model that has it. */
      MediumModel model;
      double      lowest;
      double      highest;
    };

    // The bounds catch percentages and micrometres.
    constexpr std::array<PoreEntry, 8> pore_entries{
      {{"Flow resistivity",
        &Pores::flow_resistivity,
        MediumModel::delany_bazley,
        1,
        1e10},
       {"Porosity", &Pores::porosity, MediumModel::jca, 1e-4, 1},
       {"Tortuosity", &Pores::tortuosity, MediumModel::jca, 1, 1000},
       {"Viscous length", &Pores::viscous_length, MediumModel::jca, 1e-9, 0.1},
       {"Thermal length", &Pores::thermal_length, MediumModel::jca, 1e-9, 0.1},
       {"Viscosity", &Pores::viscosity, MediumModel::jca, 1e-7, 10},
       {"Prandtl number", &Pores::prandtl_number, MediumModel::jca, 1e-3, 1e5},
       {"Ratio of specific heats",
        &Pores::heat_ratio,
        MediumModel::jca,
        1,
        2}}};

    void
    read_pores(const Section &section, Medium &medium)
    {
      for (const auto &[key, member, model, lowest, highest] : pore_entries)
        if (const Entry *entry = section.find(key);
            entry != nullptr && medium.model < model)
          entry->refuse("This does not apply to the model ",
                        medium_model_names[static_cast<int>(medium.model)],
                        ". Remove it, or set \"Model\".");
        else if (entry != nullptr ||
                 (medium.model >= model && medium.pores.*member == 0))
          {
            const Entry &given   = section.get(key);
            medium.pores.*member = given.number();
            if (given.number() < lowest || given.number() > highest)
              given.refuse("This must be from ",
                           lowest,
                           " to ",
                           highest,
                           ", in SI units.");
          }
      if (medium.model == MediumModel::fluid)
        return;
      if (!medium.speed || medium.speed->is_table() ||
          medium.density.is_table() || medium.speed->at(0).imag() != 0 ||
          medium.density.at(0).imag() != 0)
        refuse(section.where,
               "In a porous medium, \"Speed\" and \"Density\" are those of the "
               "gas in "
               "the pores. Set each to one real number.");
    }
  } // namespace

  void
  Reader::read_table(const Section &section, const std::string & /*name*/)
  {
    section.allow_only({"File",
                        "Spacing",
                        "Origin",
                        "Unit",
                        "Format",
                        "Slices",
                        "Decimal mark",
                        "Shape",
                        "Axes",
                        "Byte order",
                        "Speed of zeros"});
    SpeedTable table = read_speed_table(
      path_in(section.get("File")), table_options_in(section), communicator);
    settings.notes.insert(
      settings.notes.end(), table.notes.begin(), table.notes.end());
    if (const Entry *unit = section.find("Unit");
        unit != nullptr && unit->choice({"m/s", "km/s"}) == 1)
      for (double &speed : table.speeds)
        speed *= 1000;

    const Entry              &entry   = section.get("Spacing");
    const std::vector<double> spacing = entry.numbers(1);
    if ((spacing.size() != 1 && spacing.size() != table.dim()) ||
        *std::min_element(spacing.begin(), spacing.end()) <= 0)
      entry.refuse("Write one positive number, or ", table.dim(), ".");
    for (unsigned int d = 0; d < table.dim(); ++d)
      table.spacing[d] = spacing[d % spacing.size()];
    if (const Entry *origin = section.find("Origin"))
      {
        if (coordinates_in(*origin).dim != table.dim())
          origin->refuse(
            "The table is ", table.dim(), "D. Write that many coordinates.");
        table.origin = coordinates_in(*origin).x;
      }
    settings.table       = std::move(table);
    settings.where_table = section.where;
    settings.medium.speed.reset();
  }

  void
  Reader::read_medium(const Section &section, const std::string &group)
  {
    std::vector<std::string> keys{
      "Speed", "Density", "Loss", "Loss factor", "Model"};
    for (const PoreEntry &entry : pore_entries)
      keys.emplace_back(entry.key);
    section.allow_only(keys);

    // The sign is that of the imaginary part in a medium that takes up energy.
    const auto passive = [this](const Entry &entry, const double sign) {
      Spectrum spectrum = spectrum_in(entry);
      for (const auto &[frequency, value] : spectrum.values)
        if (!(value.real() > 0))
          entry.refuse("The real part must be greater than 0.");
        else if (sign * value.imag() < 0)
          entry.refuse(
            "With the time dependence ",
            settings.convention(),
            ", this medium would make sound grow. Change the sign of "
            "the imaginary part, or set \"Time convention\".");
      return spectrum;
    };
    const auto fraction = [](const Entry &entry) {
      if (entry.number() < 0 || entry.number() > 1)
        entry.refuse("This must be from 0 to 1.");
      return entry.number();
    };

    Medium medium = settings.medium;
    if (const Entry *entry = section.find("Speed"))
      {
        if (group.empty() && settings.table)
          refuse(section.where,
                 "The speed table gives the speed too. Remove "
                 "\"Speed\", or name the region that it is for.");
        medium.speed = passive(*entry, -1);
      }
    if (const Entry *entry = section.find("Density"))
      medium.density = passive(*entry, 1);
    // Either measure of the loss replaces the other one of the common medium.
    if (const Entry *entry = section.find("Loss"))
      std::tie(medium.loss, medium.loss_factor) =
        std::pair(fraction(*entry), 0.);
    if (const Entry *entry = section.find("Loss factor"))
      {
        if (section.find("Loss") != nullptr)
          entry->refuse("\"Loss\" is set too. Remove one of them.");
        std::tie(medium.loss, medium.loss_factor) =
          std::pair(0., fraction(*entry));
      }
    if (const Entry *entry = section.find("Model"))
      medium.model =
        static_cast<MediumModel>(entry->choice(medium_model_names));
    read_pores(section, medium);

    settings.has_medium = true;
    if (group.empty())
      settings.medium = medium;
    else
      settings.media.push_back({section.where, group, medium});
  }

  void
  Reader::read_pml(const Section &section, const std::string &group)
  {
    section.allow_only({"Thickness"});
    if (settings.pml)
      refuse(section.where,
             "There is a PML already. Put all its cells into one region.");
    settings.pml = {section.where, group, {}};
    if (const Entry *entry = section.find("Thickness"))
      {
        if (!group.empty())
          entry->refuse("A region has its own thickness. Remove this, or the "
                        "region's name.");
        settings.pml->thickness = entry->positive_number();
      }
  }
} // namespace acoustics
