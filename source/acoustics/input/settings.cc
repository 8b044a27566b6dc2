#include <acoustics/input/settings.h>

#include <mesh_io/first_rank.h>
#include <mesh_io/text_file.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <set>

#include <acoustics/output/results.h>

namespace acoustics
{
  using namespace mesh_io;
  namespace fs = std::filesystem;

  namespace
  {
    constexpr unsigned int max_count = 100000;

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
        options.decimal_mark =
          entry->choice({"point", "comma", ".", ","}) % 2 == 0 ?
            DecimalMark::point :
            DecimalMark::comma;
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
      return options;
    }

    // "FIRST to LAST step STEP"
    std::optional<std::vector<double>>
    sweep_in(const Entry &entry)
    {
      const std::vector<std::string> words =
        split(lower_case(entry.value), ' ');
      if (words.size() < 2 || words[1] != "to")
        return std::nullopt;
      if (words.size() != 5 || words[3] != "step")
        entry.refuse("Write a sweep as \"100 to 500 step 50\".");
      const auto number = [&](const unsigned int i) {
        return Entry{entry.where, entry.key, words[i]}.positive_number();
      };
      const double n_steps = (number(2) - number(0)) / number(4) + 1e-9;
      if (n_steps < 0 || n_steps > max_count)
        entry.refuse("A sweep must rise, in at most ", max_count, " steps.");
      std::vector<double> frequencies;
      for (unsigned int i = 0; i <= n_steps; ++i)
        frequencies.push_back(number(0) + i * number(4));
      return frequencies;
    }

    std::vector<double>
    frequencies_in(const Entry &entry)
    {
      const auto            sweep       = sweep_in(entry);
      std::vector<double>   frequencies = sweep ? *sweep : entry.numbers(1);
      std::set<std::string> labels;
      for (const double frequency : frequencies)
        if (frequency <= 0 || !labels.insert(frequency_label(frequency)).second)
          entry.refuse("Frequencies must be positive and distinct.");
      return frequencies;
    }

    Coordinates
    coordinates_in(const Entry &entry)
    {
      const std::vector<double> x = entry.numbers(2);
      if (x.size() > 3)
        entry.refuse(
          "These are ",
          x.size(),
          " coordinates. Write two or three, "
          "with semicolons between them if they have decimal commas.");
      return {entry,
              {{x[0], x[1], x.size() == 3 ? x[2] : 0}},
              static_cast<unsigned int>(x.size())};
    }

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

    class Reader
    {
    public:
      Reader(Settings &settings, MPI_Comm communicator)
        : settings(settings)
        , communicator(communicator)
      {}

      void
      read_file()
      {
        const Section file = parse_parameter_file(
          text_in(settings.path), settings.path, settings.notes);
        read_top_level(file);
        for (const Section &section : file.sections)
          read_section(section);

        if (settings.mesh_path.empty() && !settings.table)
          refuse(file.where,
                 "There is no mesh. Add \"set Mesh = FILE\" or a "
                 "subsection \"Speed table\"; --template prints an example.");
      }

    private:
      std::string
      text_in(const std::string &path) const
      {
        return on_first_rank(
          communicator, [&] { return decode_text(read_bytes(path), path); });
      }

      // Relative to the .prm, and perhaps written on Windows.
      std::string
      path_in(const Entry &entry) const
      {
        return on_first_rank(communicator, [&] {
          const fs::path  directory = fs::path(settings.path).parent_path();
          std::string     name      = entry.value;
          std::error_code ignored;
          if (!fs::exists(directory / name, ignored))
            replace_all(name, "\\", "/");
          if (!fs::exists(directory / name, ignored))
            entry.refuse("There is no file ",
                         directory / name,
                         ". Names are relative to the .prm.");
          return (directory / name).string();
        });
      }

      void
      read_top_level(const Section &file)
      {
        file.allow_only({"Mesh",
                         "Refinements",
                         "Degree",
                         "Points per wavelength",
                         "Frequency",
                         "Frequencies",
                         "Sources"});
        if (const Entry *entry = file.find("Mesh"))
          settings.mesh_path = path_in(*entry);
        if (const Entry *entry = file.find("Refinements"))
          settings.n_refinements = entry->integer(0, 12);
        settings.degree = 1;
        if (const Entry *entry = file.find("Degree"))
          {
            settings.degree       = entry->integer(1, 4);
            settings.where_degree = entry->where;
          }
        if (const Entry *entry = file.find("Points per wavelength"))
          {
            if (!settings.mesh_path.empty())
              entry->refuse("This is for the box of a speed table. For a mesh "
                            "file, use \"Refinements\".");
            settings.points_per_wavelength = entry->positive_number();
          }
        if (const Entry *entry = file.find("Frequencies"))
          settings.frequencies = frequencies_in(*entry);
        if (const Entry *entry = file.find("Frequency"))
          {
            if (!settings.frequencies.empty())
              entry->refuse("\"Frequencies\" is set too. Remove one of them.");
            const bool is_list =
              entry->value.find_first_of("; ") != std::string::npos;
            if (is_list)
              entry->refuse("This takes one number, without a unit. For "
                            "several, set \"Frequencies\".");
            settings.frequencies = {entry->positive_number()};
          }
        if (const Entry *entry = file.find("Sources"))
          settings.separate_sources =
            entry->choice({"together", "separate"}) == 1;
      }

      void
      read_section(const Section &section)
      {
        using Read = void (Reader::*)(const Section &, const std::string &);
        static const std::vector<std::tuple<std::string, bool, Read>> kinds{
          {"Medium", true, &Reader::read_medium},
          {"Speed table", false, &Reader::read_table},
          {"Boundary", true, &Reader::read_wall},
          {"PML", true, &Reader::read_pml},
          {"Point source", true, &Reader::read_point_source},
          {"Plane wave", true, &Reader::read_plane_wave},
          {"Receiver", true, &Reader::read_receiver},
          {"Output", false, &Reader::read_output},
          {"Solver", false, &Reader::read_solver}};

        std::vector<std::string> known;
        for (const auto &[kind, takes_name, read] : kinds)
          {
            known.push_back(kind + (takes_name ? " [NAME]" : ""));
            const auto name = section.name_after(kind);
            if (!name || (!takes_name && !name->empty()))
              continue;
            if (!seen.emplace(kind, *name).second)
              refuse(section.where,
                     "The subsection \"",
                     section.title,
                     "\" occurs twice. Merge the two, or name them apart.");
            if (kind != "Solver" && !section.sections.empty())
              refuse(section.sections[0].where,
                     "This subsection is inside \"",
                     section.title,
                     "\". Add an \"end\" before it.");
            return (this->*read)(section, *name);
          }
        refuse(section.where,
               "There is no subsection \"",
               section.title,
               "\". Use one of: ",
               listed(known),
               ".");
      }

      void
      read_medium(const Section &section, const std::string &group)
      {
        section.allow_only({"Speed", "Density", "Loss"});
        MediumSetting medium{section.where, group, {}, {}, {}};
        if (const Entry *entry = section.find("Speed"))
          medium.speed = entry->positive_number();
        if (const Entry *entry = section.find("Density"))
          medium.density = entry->positive_number();
        if (const Entry *entry = section.find("Loss"))
          {
            medium.loss = entry->number();
            if (*medium.loss < 0 || *medium.loss > 1)
              entry->refuse("This must be from 0 to 1.");
          }
        settings.media.push_back(medium);
      }

      void
      read_table(const Section &section, const std::string & /*name*/)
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
                            "Byte order"});
        SpeedTable table = read_speed_table(path_in(section.get("File")),
                                            table_options_in(section),
                                            communicator);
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
              origin->refuse("The table is ",
                             table.dim(),
                             "D. Write that many coordinates.");
            table.origin = coordinates_in(*origin).x;
          }
        settings.table       = std::move(table);
        settings.where_table = section.where;
      }

      void
      read_wall(const Section &section, const std::string &group)
      {
        section.allow_only({"Type", "Impedance", "Velocity"});
        Wall wall{section.where, group};
        wall.type =
          static_cast<WallType>(section.get("Type").choice(wall_type_names));
        if (wall.type == WallType::impedance)
          {
            const Entry &entry = section.get("Impedance");
            wall.value         = entry.complex_number();
            if (wall.value.real() < 0 || wall.value == 0.)
              entry.refuse("A passive wall has a real part of at least 0. For "
                           "the impedance 0, use the type soft.");
          }
        if (wall.type == WallType::velocity)
          wall.value = section.get("Velocity").complex_number();
        for (const Entry &entry : section.entries)
          if (!same_words(entry.key, "Type") &&
              !same_words(entry.key, section.get("Type").value))
            entry.refuse("This does not apply to the wall's type. Remove it, "
                         "or change the type.");
        settings.walls.push_back(wall);
      }

      void
      read_pml(const Section &section, const std::string &group)
      {
        section.allow_only({"Thickness"});
        if (settings.pml)
          refuse(section.where,
                 "There is a PML already. Put all its cells into one region.");
        settings.pml = {section.where, group, {}};
        if (const Entry *entry = section.find("Thickness"))
          {
            if (!group.empty())
              entry->refuse("A region has its own thickness. Remove this, or "
                            "the region's name.");
            settings.pml->thickness = entry->positive_number();
          }
      }

      void
      add_source(const Section     &section,
                 const std::string &name,
                 const SourceType   type,
                 const char        *key)
      {
        section.allow_only({key, "Amplitude"});
        Source source{name, type, coordinates_in(section.get(key))};
        if (const Entry *entry = section.find("Amplitude"))
          source.amplitude = entry->complex_number();
        settings.sources.push_back(source);
      }

      void
      read_point_source(const Section &section, const std::string &name)
      {
        add_source(section,
                   name.empty() ? "point source" : name,
                   SourceType::point,
                   "Position");
      }

      void
      read_plane_wave(const Section &section, const std::string &name)
      {
        add_source(section,
                   name.empty() ? "plane wave" : name,
                   SourceType::plane_wave,
                   "Direction");
        Coordinates &direction = settings.sources.back().vector;
        const double length =
          std::hypot(direction.x[0], direction.x[1], direction.x[2]);
        if (length == 0)
          direction.entry.refuse("A direction must not be zero.");
        for (double &component : direction.x)
          component /= length;
      }

      void
      read_receiver(const Section &section, const std::string &given_name)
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
      read_output(const Section &section, const std::string & /*name*/)
      {
        section.allow_only(
          {"VTU", "Picture", "Picture size", "Slice", "Reference pressure"});
        if (const Entry *entry = section.find("VTU"))
          settings.write_vtu = entry->boolean();
        if (const Entry *entry = section.find("Picture"))
          settings.write_picture = entry->boolean();
        if (const Entry *entry = section.find("Picture size"))
          settings.picture_size = entry->integer(16, 8000);
        if (const Entry *entry = section.find("Slice"))
          settings.slice = slice_in(*entry);
        if (const Entry *entry = section.find("Reference pressure"))
          settings.reference_pressure = entry->positive_number();
      }

      void
      read_solver(const Section &section, const std::string & /*name*/)
      {
        settings.solver = {section.where, section.title, {}, section.sections};
        for (const Entry &entry : section.entries)
          if (same_words(entry.key, "Tolerance"))
            {
              settings.tolerance = entry.positive_number();
              if (settings.tolerance >= 1)
                entry.refuse("This is relative, and must be below 1.");
            }
          else if (same_words(entry.key, "Maximum steps"))
            settings.max_steps = entry.integer(1, max_count);
          else
            settings.solver.entries.push_back(entry);
      }

      Settings                                     &settings;
      MPI_Comm                                      communicator;
      std::set<std::pair<std::string, std::string>> seen;
    };
  } // namespace

  Settings
  read_settings(const std::string &path, MPI_Comm communicator)
  {
    Settings settings;
    settings.path               = path;
    const std::string extension = lower_case(fs::path(path).extension());
    if (extension == ".csv" || extension == ".tsv" || extension == ".npy" ||
        extension == ".sgy" || extension == ".segy")
      refuse(path,
             ": A speed table needs its spacing. Name it in the "
             "subsection \"Speed table\" of a .prm; --template prints one.");
    if (extension == ".prm" ||
        lower_case(fs::path(path).stem().extension()) == ".prm")
      Reader(settings, communicator).read_file();
    else
      settings.mesh_path = path;
    return settings;
  }
} // namespace acoustics
