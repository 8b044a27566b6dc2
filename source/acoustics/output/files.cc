#include <acoustics/output/files.h>

#include <fcntl.h>
#include <mesh_io/first_rank.h>
#include <mesh_io/input_error.h>
#include <mesh_io/text_file.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>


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

  void
  write_once(const std::string                  &path,
             const std::function<std::string()> &contents,
             const std::string                  &remark)
  {
    on_first_rank(MPI_COMM_WORLD, [&] {
      replace_file(path, contents());
      return "";
    });
    say("  Wrote ", path, remark);
  }

  SweepTable::SweepTable(std::string given_name, const std::string &columns)
    : name(std::move(given_name))
    , header(columns + "\n")
  {
    on_first_rank(MPI_COMM_WORLD, [this] {
      replace_file(name + ".partial.csv", header);
      partial.open(name + ".partial.csv", std::ios::app);
      return "";
    });
  }

  void
  SweepTable::insert(const std::size_t number, const std::string &rows)
  {
    on_first_rank(MPI_COMM_WORLD, [&] {
      rows_by_number[number] = rows;
      if (!(partial << rows << std::flush))
        refuse(
          name,
          ".partial.csv: The file cannot be written. Make room on the disk.");
      return "";
    });
  }

  void
  SweepTable::finish(const bool is_complete)
  {
    on_first_rank(MPI_COMM_WORLD, [&] {
      partial.close();
      std::string text = header;
      for (const auto &entry : rows_by_number)
        text += entry.second;
      replace_file(name + ".partial.csv", text);
      if (is_complete)
        rename_file(name + ".partial.csv", name + ".csv");
      return "";
    });
    say("  Wrote ", name, is_complete ? ".csv" : ".partial.csv");
  }

  std::string
  csv_level(const double level)
  {
    return std::isfinite(level) ? text_of(level) : "";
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
