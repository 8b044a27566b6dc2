#include <iconv.h>
#include <mesh_io/input_error.h>
#include <mesh_io/text_file.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <system_error>

namespace mesh_io
{
  namespace
  {
    using namespace std::string_view_literals;

    std::string
    last_system_error()
    {
      return std::generic_category().message(errno);
    }

    // Converts to UTF-8 as far as possible, and removes that much of `input`.
    std::string
    convert(std::string_view &input, const char *encoding)
    {
      std::string output(2 * input.size(), '\0');
      std::string source(input);
      char       *from    = source.data();
      char       *to      = output.data();
      std::size_t n_left  = source.size();
      std::size_t n_spare = output.size();

      iconv_t converter = iconv_open("UTF-8", encoding);
      if (reinterpret_cast<std::intptr_t>(converter) == -1)
        refuse("This system cannot decode ", encoding, ". Save as UTF-8.");
      iconv(converter, &from, &n_left, &to, &n_spare);
      iconv_close(converter);

      input.remove_prefix(input.size() - n_left);
      output.resize(output.size() - n_spare);
      return output;
    }

    // UTF-16 without a mark shows by the zero bytes of its ASCII characters.
    const char *
    wide_encoding(const std::string_view bytes)
    {
      if (bytes.substr(0, 4) == "\xFF\xFE\0\0"sv)
        return "UTF-32LE";
      if (bytes.substr(0, 4) == "\0\0\xFE\xFF"sv)
        return "UTF-32BE";
      if (bytes.size() < 2)
        return nullptr;
      if (bytes.substr(0, 2) == "\xFF\xFE" || (bytes[0] != 0 && bytes[1] == 0))
        return "UTF-16LE";
      if (bytes.substr(0, 2) == "\xFE\xFF" || (bytes[0] == 0 && bytes[1] != 0))
        return "UTF-16BE";
      return nullptr;
    }

    std::string
    with_unix_line_ends(const std::string_view text)
    {
      std::string result;
      result.reserve(text.size());
      for (std::size_t i = 0; i < text.size(); ++i)
        if (text[i] != '\r')
          result += text[i];
        else if (text.substr(i + 1, 1) != "\n" &&
                 text.substr(i + 1, 2) != "\r\n")
          result += '\n';
      return result;
    }

    std::ptrdiff_t
    last_line_number(const std::string_view text)
    {
      return 1 + std::count(text.begin(), text.end(), '\n');
    }
  } // namespace

  void
  check_file_size(const std::string &path, const std::uintmax_t size)
  {
    const std::uintmax_t limit =
      static_cast<std::uintmax_t>(sysconf(_SC_PHYS_PAGES)) *
      sysconf(_SC_PAGESIZE) / 4;
    if (size > limit)
      refuse(
        path,
        ": The file is larger than ",
        limit >> 20U,
        " MiB, a quarter of the memory. Check its name, or make it coarser.");
  }

  std::string
  read_bytes(const std::string &path)
  {
    std::error_code ignored;
    if (std::filesystem::is_directory(path, ignored))
      refuse(path, ": This is a directory. Name a file.");
    std::ifstream in(path, std::ios::binary);
    if (!in)
      refuse(path,
             ": The file cannot be opened (",
             last_system_error(),
             "). Check its name and permissions.");

    // A pipe or a device has no size, and perhaps no end.
    std::uintmax_t limit = 256U << 20U;
    std::string    contents;
    if (std::filesystem::is_regular_file(path, ignored))
      {
        const std::uintmax_t size = std::filesystem::file_size(path);
        check_file_size(path, size);
        contents.reserve(size);
        limit += size;
      }
    for (std::array<char, 65536> buffer{};
         in.read(buffer.data(), buffer.size()).gcount() > 0;)
      {
        if (contents.size() >= limit)
          refuse(path,
                 ": This stream has not ended after ",
                 limit >> 20U,
                 " MiB. Save it as a file.");
        contents.append(buffer.data(), in.gcount());
      }
    if (contents.empty())
      refuse(path, ": The file is empty. Save it again.");
    return contents;
  }

  void
  write_bytes(const std::string &path, const std::string_view bytes)
  {
    std::ofstream out(path, std::ios::binary);
    out << bytes;
    out.close();
    if (!out)
      refuse(path,
             ": The file cannot be written (",
             last_system_error(),
             "). Check the directory, its permissions and the free space.");
  }

  std::string
  decode_text(std::string bytes, const std::string &path)
  {
    if (const char *encoding = wide_encoding(bytes))
      {
        std::string_view  rest    = bytes;
        const std::string decoded = convert(rest, encoding);
        if (!rest.empty())
          refuse(path,
                 ":",
                 last_line_number(decoded),
                 ": This is not valid ",
                 encoding,
                 ". Save the file as UTF-8 text.");
        bytes = decoded;
      }

    std::string_view text = bytes;
    while (text.substr(0, 3) == "\xEF\xBB\xBF")
      text.remove_prefix(3);
    if (!text.empty() && text.back() == '\x1A') // DOS's end of file
      text.remove_suffix(1);
    if (const auto zero = text.find('\0'); zero != std::string_view::npos)
      refuse(path,
             ":",
             last_line_number(text.substr(0, zero)),
             ": This is binary data. Save the file as plain text or CSV.");
    return with_unix_line_ends(text);
  }

  std::string
  valid_utf8(std::string text)
  {
    std::string_view rest = text;
    while (true)
      {
        // In pieces, or each bad byte would cost a pass over the whole.
        std::string_view  piece   = rest.substr(0, 256);
        const std::size_t n_valid = convert(piece, "UTF-8").size();
        rest.remove_prefix(n_valid);
        if (rest.empty())
          return text;
        if (n_valid == 0)
          text[text.size() - rest.size()] = '?';
      }
  }

  std::string
  lower_case(std::string text)
  {
    for (char &c : text)
      if ('A' <= c && c <= 'Z')
        c = static_cast<char>(c - 'A' + 'a');
    return text;
  }

  void
  replace_all(std::string &text, const std::string &from, const std::string &to)
  {
    std::string result;
    std::size_t done = 0;
    for (std::size_t at = 0; (at = text.find(from, done)) != std::string::npos;
         done           = at + from.size())
      result.append(text, done, at - done).append(to);
    if (done > 0)
      text = std::move(result.append(text, done));
  }


  std::vector<std::string>
  lower_case_words(std::string line)
  {
    for (const char *separator : {",", "=", "\""})
      replace_all(line, separator, " ");
    std::istringstream in(lower_case(std::move(line)));
    return {std::istream_iterator<std::string>(in), {}};
  }
} // namespace mesh_io
