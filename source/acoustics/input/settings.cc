#include <acoustics/input/reader.h>
#include <mesh_io/first_rank.h>
#include <mesh_io/text_file.h>

#include <algorithm>
#include <filesystem>
#include <set>

namespace acoustics
{
  using namespace mesh_io;
  namespace fs = std::filesystem;

  namespace
  {
    // Larger files were not typed or measured, but named by mistake.
    constexpr std::uintmax_t max_text_bytes = 32U << 20U;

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
      const double first   = number(0);
      const double step    = number(4);
      const double n_steps = (number(2) - first) / step + 1e-9;
      if (n_steps < 0 || n_steps > max_count)
        entry.refuse("A sweep must rise, in at most ", max_count, " steps.");
      std::vector<double> frequencies;
      for (unsigned int i = 0; i <= n_steps; ++i)
        frequencies.push_back(first + i * step);
      return frequencies;
    }

    bool
    has_plus_convention(const Entry &entry)
    {
      std::string text = lower_case(entry.value);
      for (const char *noise : {" ", "*", "exp", "(", ")", "omega", "ω", "w"})
        replace_all(text, noise, "");
      replace_all(text, "j", "i");
      if (text != "-it" && text != "+it" && text != "it")
        entry.refuse(
          "There is no such choice. Use one of: exp(-iwt), exp(+iwt).");
      return text != "-it";
    }

    bool
    names_a_file(const std::string &value)
    {
      const std::size_t dot = value.rfind('.');
      return dot != std::string::npos && dot + 2 < value.size() &&
             lower_case(value).find_first_not_of("abcdefghijklmnopqrstuvwxyz",
                                                 dot + 1) == std::string::npos;
    }
  } // namespace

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

  DecimalMark
  decimal_mark_in(const Entry &entry)
  {
    return entry.choice({"point", "comma", ".", ","}) % 2 == 0 ?
             DecimalMark::point :
             DecimalMark::comma;
  }

  std::string
  Reader::text_in(const std::string &path) const
  {
    return on_first_rank(communicator, [&] {
      std::error_code error;
      if (fs::file_size(path, error) > max_text_bytes && !error)
        refuse(path,
               ": This file has over ",
               max_text_bytes >> 20U,
               " MiB, which is the limit for a .prm or a table over frequency. "
               "Check its name.");
      return decode_text(read_bytes(path), path);
    });
  }

  // Relative to the .prm, and perhaps written on Windows.
  std::string
  Reader::path_in(const Entry &entry) const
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

  Spectrum
  Reader::written_spectrum(const Entry &entry)
  {
    if (!names_a_file(entry.value))
      return entry.complex_number();
    const std::string path = path_in(entry);
    Spectrum          table =
      parse_spectrum(text_in(path), path, decimal_mark, settings.notes);
    settings.table_bands.push_back(
      {entry, table.values.begin()->first, table.values.rbegin()->first});
    return table;
  }

  Spectrum
  Reader::spectrum_in(const Entry &entry)
  {
    Spectrum spectrum = written_spectrum(entry);
    for (auto &[frequency, value] : spectrum.values)
      {
        value = settings.converted(value);
        settings.has_complex_input |= value.imag() != 0;
      }
    return spectrum;
  }

  void
  Reader::read_mesh_entries(const Section &file)
  {
    if (const Entry *entry = file.find("Mesh"))
      settings.mesh_path = path_in(*entry);
    for (const char *key :
         {"Mesh unit", "Mesh tags", "Region array", "Boundary array"})
      if (settings.mesh_path.empty() && file.find(key) != nullptr)
        file.get(key).refuse(
          "This is for a mesh file. Add \"set Mesh = FILE\", or remove it.");
    if (const Entry *entry = file.find("Mesh tags"))
      settings.mesh_options.tags_file = path_in(*entry);
    if (const Entry *entry = file.find("Region array"))
      settings.mesh_options.cell_array = entry->value;
    if (const Entry *entry = file.find("Boundary array"))
      settings.mesh_options.face_array = entry->value;
    if (const Entry *entry = file.find("Mesh unit"))
      {
        constexpr std::array<double, 7> metres{
          {1, 0.01, 0.001, 1e-6, 1000, 0.0254, 0.3048}};
        settings.mesh_unit =
          metres[entry->choice({"m", "cm", "mm", "um", "km", "in", "ft"})];
      }
    if (const Entry *entry = file.find("Rotation axis"))
      {
        settings.rotation_axis  = entry->choice({"x", "y"});
        settings.where_rotation = entry->where;
      }
    if (const Entry *entry = file.find("Refinements"))
      settings.n_refinements = entry->integer(0, 12);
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
  }

  void
  Reader::read_top_level(const Section &file)
  {
    file.allow_only({"Mesh",
                     "Mesh unit",
                     "Mesh tags",
                     "Region array",
                     "Boundary array",
                     "Rotation axis",
                     "Refinements",
                     "Degree",
                     "Points per wavelength",
                     "Frequency",
                     "Frequencies",
                     "Sources",
                     "Time convention",
                     "Decimal mark"});
    read_mesh_entries(file);
    if (const Entry *entry = file.find("Frequencies"))
      settings.frequencies = frequencies_in(*entry);
    if (const Entry *entry = file.find("Frequency"))
      {
        if (!settings.frequencies.empty())
          entry->refuse("\"Frequencies\" is set too. Remove one of them.");
        if (entry->value.find_first_of("; ") != std::string::npos)
          entry->refuse("This takes one number, without a unit. For several, "
                        "set \"Frequencies\".");
        settings.frequencies = {entry->positive_number()};
      }
    if (const Entry *entry = file.find("Sources"))
      settings.separate_sources = entry->choice({"together", "separate"}) == 1;
    if (const Entry *entry = file.find("Time convention"))
      settings.has_plus_convention = has_plus_convention(*entry);
    if (const Entry *entry = file.find("Decimal mark"))
      decimal_mark = decimal_mark_in(*entry);
  }

  void
  Reader::read_modes(const Section &section, const std::string & /*name*/)
  {
    section.allow_only({"From", "To"});
    const Entry &to = section.get("To");
    settings.modes  = {
       to, section.get("From").positive_number(), to.positive_number()};
    if (settings.modes->high <= settings.modes->low)
      to.refuse("This must be above \"From\".");
  }

  void
  Reader::read_solver(const Section &section, const std::string & /*name*/)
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

  void
  Reader::read_file()
  {
    struct Kind
    {
      std::string title;
      bool        takes_name;
      void (Reader::*read)(const Section &, const std::string &);
    };
    static const std::vector<Kind> kinds{
      {"Speed table", false, &Reader::read_table},
      {"Medium", true, &Reader::read_medium},
      {"Boundary", true, &Reader::read_wall},
      {"Interface", true, &Reader::read_interface},
      {"PML", true, &Reader::read_pml},
      {"Point source", true, &Reader::read_point_source},
      {"Plane wave", true, &Reader::read_plane_wave},
      {"Receiver", true, &Reader::read_receiver},
      {"Far field", false, &Reader::read_far_field},
      {"Modes", false, &Reader::read_modes},
      {"Output", false, &Reader::read_output},
      {"Solver", false, &Reader::read_solver}};

    const Section file = parse_parameter_file(
      text_in(settings.path), settings.path, settings.notes);
    read_top_level(file);

    // The media of regions build on the common one, and that on the table.
    std::multimap<int, std::tuple<const Kind *, const Section *, std::string>>
                                                  by_stage;
    std::set<std::pair<std::string, std::string>> seen;
    for (const Section &section : file.sections)
      {
        const auto kind =
          std::find_if(kinds.begin(), kinds.end(), [&](const Kind &k) {
            const auto name = section.name_after(k.title);
            return name && (k.takes_name || name->empty());
          });
        if (std::vector<std::string> known; kind == kinds.end())
          {
            for (const Kind &k : kinds)
              known.push_back(k.title + (k.takes_name ? " [NAME]" : ""));
            refuse(section.where,
                   "There is no subsection \"",
                   section.title,
                   "\". Use one of: ",
                   listed(known),
                   ".");
          }
        const std::string name = *section.name_after(kind->title);
        if (!seen.emplace(kind->title, name).second)
          refuse(section.where,
                 "The subsection \"",
                 section.title,
                 "\" occurs twice. Merge the two, or name them apart.");
        if (kind->title != "Solver" && !section.sections.empty())
          refuse(section.sections[0].where,
                 "This subsection is inside \"",
                 section.title,
                 "\". Add an \"end\" before it.");
        by_stage.emplace(kind->title == "Speed table"            ? 0 :
                         kind->title == "Medium" && name.empty() ? 1 :
                                                                   2,
                         std::tuple(&*kind, &section, name));
      }
    for (const auto &[stage, item] : by_stage)
      {
        const auto &[kind, section, name] = item;
        (this->*kind->read)(*section, name);
      }

    if (settings.mesh_path.empty() && !settings.table)
      refuse(file.where,
             "There is no mesh. Add \"set Mesh = FILE\" or a "
             "subsection \"Speed table\"; --template prints an example.");
  }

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
