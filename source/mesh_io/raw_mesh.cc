#include <mesh_io/raw_mesh.h>
#include <mesh_io/text_file.h>
#include <mesh_io/tokens.h>

namespace mesh_io
{
  std::vector<std::string>
  notes_of(const RawMesh &raw)
  {
    constexpr std::size_t    max_names = 40;
    std::vector<std::string> notes     = raw.notes;
    for (const auto &[kind, names] : raw.passed_over)
      {
        std::string note = "These " + kind + " were passed over";
        std::size_t n    = 0;
        for (auto name = names.begin(); name != names.end() && n < max_names;
             ++name, ++n)
          note += (n == 0 ? ": " : ", ") + excerpt(*name);
        notes.push_back(note +
                        (n < names.size() ?
                           text_of(", and ", names.size() - n, " more.") :
                           "."));
      }
    return notes;
  }

  std::string
  as_appendix(const std::vector<std::string> &notes)
  {
    std::string text;
    for (const std::string &note : notes)
      text += "\n  " + note;
    return text;
  }

  void
  note_warnings(const std::string              &source,
                const std::vector<std::string> &warnings,
                RawMesh                        &raw)
  {
    constexpr std::size_t max_warnings = 20;
    std::set<std::string> seen;
    for (const std::string &warning : warnings)
      if (!warning.empty() && seen.insert(warning).second &&
          seen.size() <= max_warnings)
        raw.notes.push_back(source +
                            " warns: " + valid_utf8(warning.substr(0, 300)));
    if (seen.size() > max_warnings)
      raw.notes.push_back(text_of(
        source, " has ", seen.size() - max_warnings, " more warnings."));
  }
} // namespace mesh_io
