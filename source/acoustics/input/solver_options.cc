#include <acoustics/input/solver_options.h>

#include <deal.II/base/parameter_handler.h>

#include <gosm/exceptions.h>
#include <mesh_io/text_file.h>

#include <algorithm>
#include <iomanip>

#include <acoustics/input/settings.h>

namespace acoustics
{
  using namespace mesh_io;
  using dealii::ParameterHandler;

  namespace
  {
    // These options describe the equation, which is this program's business.
    bool
    is_hidden(const Entry &entry)
    {
      static const std::vector<std::string> keys{"Wavenumber",
                                                 "Pressure speed",
                                                 "Shear speed",
                                                 "Time convention",
                                                 "Condensation",
                                                 "Real form",
                                                 "Accept rounding level"};
      return std::count(keys.begin(), keys.end(), entry.key) != 0;
    }

    // The names of the options are the library's; they are not repeated here.
    Section
    declared_options(ParameterHandler &prm)
    {
      gosm::Options::declare_parameters(prm);
      std::ostringstream text;
      prm.print_parameters(text,
                           ParameterHandler::ShortPRM |
                             ParameterHandler::KeepDeclarationOrder);
      std::vector<std::string> no_notes;
      Section section = parse_parameter_file(text.str(), "gosm", no_notes);
      section.entries.erase(std::remove_if(section.entries.begin(),
                                           section.entries.end(),
                                           is_hidden),
                            section.entries.end());
      return section;
    }

    std::vector<std::string>
    keys_of(const Section &section)
    {
      std::vector<std::string> keys;
      for (const Entry &entry : section.entries)
        keys.push_back(entry.key);
      return keys;
    }

    void
    set_option(const Entry       &entry,
               const std::string &key,
               ParameterHandler  &prm)
    {
      std::string value = lower_case(entry.value);
      if (value.find_first_of("0123456789+-.,") == 0)
        value = text_of(std::setprecision(17), entry.number());
      std::replace(value.begin(), value.end(), ' ', '_');
      try
        {
          prm.set(key, value);
        }
      catch (const dealii::ExceptionBase &error)
        {
          std::ostringstream info;
          error.print_info(info);
          // Only the message tells the entry's pattern, in brackets at its end.
          std::string pattern = info.str();
          pattern.erase(0, pattern.rfind('['));
          for (const char *noise :
               {"[Selection", "[Anything", "]", ">", ".", "\n"})
            replace_all(pattern, noise, "");
          replace_all(pattern, "|", ", ");
          entry.refuse(
            "There is no such choice. Use one of: ", trimmed(pattern), ".");
        }
    }

    void
    set_options(const Section           &given,
                const Section           &declared,
                std::vector<std::string> own_keys,
                ParameterHandler        &prm)
    {
      for (const std::string &key : keys_of(declared))
        own_keys.push_back(key);
      given.allow_only(own_keys);
      for (const Entry &entry : given.entries)
        set_option(entry, declared.get(entry.key).key, prm);

      std::vector<std::string> titles;
      for (const Section &section : declared.sections)
        titles.push_back(section.title);
      for (const Section &section : given.sections)
        {
          const Section &match =
            declared.sections[Entry{section.where, "subsection", section.title}
                                .choice(titles)];
          prm.enter_subsection(match.title);
          set_options(section, match, {}, prm);
          prm.leave_subsection();
        }
    }
  } // namespace

  gosm::Options
  solver_options(const Section &section)
  {
    ParameterHandler prm;
    set_options(
      section, declared_options(prm), {"Tolerance", "Maximum steps"}, prm);
    gosm::Options options;
    options.wavenumber            = 1; // until there is a frequency
    options.sweep.reuse_solutions = true;
    try
      {
        options.parse_parameters(prm);
        options.validate();
      }
    catch (const gosm::Error &error)
      {
        refuse(section.where, error.what());
      }
    return options;
  }

  std::string
  template_file()
  {
    ParameterHandler prm;
    gosm::Options::declare_parameters(prm);
    std::stringstream declared;
    prm.print_parameters(
      declared, ParameterHandler::PRM | ParameterHandler::KeepDeclarationOrder);

    std::string text = settings_template;
    std::string comment;
    for (std::string line; std::getline(declared, line);)
      {
        const std::string words = trimmed(line);
        if (words.empty() || words.rfind("# Listing", 0) == 0 ||
            words.rfind("# ---", 0) == 0)
          continue;
        comment += "  " + line + "\n";
        if (words[0] == '#')
          continue;
        const bool is_entry = words.rfind("set ", 0) == 0;
        if (!is_entry ||
            !is_hidden({"", trimmed(words.substr(4, words.find('=') - 4)), ""}))
          text += (words.rfind("subsection", 0) == 0 ? "\n" : "") + comment;
        comment.clear();
      }
    return text + "end";
  }
} // namespace acoustics
