#include <acoustics/output/results.h>

#include <fcntl.h>
#include <mesh_io/first_rank.h>
#include <mesh_io/input_error.h>
#include <mesh_io/text_file.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <iomanip>

namespace acoustics
{
  using namespace mesh_io;

  namespace
  {
    void
    rename_file(const std::string &from, const std::string &to)
    {
      std::error_code error;
      std::filesystem::rename(from, to, error);
      if (error)
        refuse(to,
               ": The file cannot be replaced (",
               error.message(),
               "). Move it away.");
    }

    // Otherwise a power cut could leave the new name without its data.
    void
    flush_to_disk(const std::string &path)
    {
      const int file = open(path.c_str(), O_WRONLY);
      if (file != -1)
        {
          fsync(file);
          close(file);
        }
    }
  } // namespace

  void
  replace_file(const std::string &path, const std::string &bytes)
  {
    const std::string draft = text_of(path, ".", getpid(), ".tmp");
    try
      {
        write_bytes(draft, bytes);
        flush_to_disk(draft);
        rename_file(draft, path);
      }
    catch (const InputError &)
      {
        unlink(draft.c_str());
        throw;
      }
  }

  SweepTable::SweepTable(std::string        name,
                         const std::string &header,
                         MPI_Comm           communicator)
    : name(std::move(name))
    , header(header + "\n")
    , communicator(communicator)
  {}

  void
  SweepTable::insert(const std::size_t number, const std::string &rows)
  {
    rows_by_number[number] = rows;
    on_first_rank(communicator, [this] {
      std::string text = header;
      for (const auto &entry : rows_by_number)
        text += entry.second;
      replace_file(name + ".partial.csv", text);
      return "";
    });
  }

  std::string
  SweepTable::finish() const
  {
    return on_first_rank(communicator, [this] {
      rename_file(name + ".partial.csv", name + ".csv");
      return name + ".csv";
    });
  }

  std::string
  frequency_label(const double frequency)
  {
    return text_of(std::setprecision(12), frequency);
  }

  std::string
  csv_text(std::string text)
  {
    if (text.find_first_of("=+-@\t\r") == 0)
      text.insert(0, "'");
    replace_all(text, "\"", "\"\"");
    return '"' + text + '"';
  }

  std::string
  xml_text(std::string text)
  {
    const auto is_control = [](const unsigned char c) { return c < ' '; };
    std::replace_if(text.begin(), text.end(), is_control, ' ');
    replace_all(text, "&", "&amp;");
    replace_all(text, "<", "&lt;");
    replace_all(text, ">", "&gt;");
    replace_all(text, "\"", "&quot;");
    return text;
  }
} // namespace acoustics
