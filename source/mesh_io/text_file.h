#ifndef GOSM_MESH_IO_TEXT_FILE_H
#define GOSM_MESH_IO_TEXT_FILE_H

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace mesh_io
{
  /** Refuse a file of this @p size if it leaves too little memory to use it. */
  void
  check_file_size(const std::string &path, std::uintmax_t size);

  /** The contents of a file. Refuses one that is missing, empty or too large.
   */
  std::string
  read_bytes(const std::string &path);

  /** Create or overwrite a file, and refuse if that fails. */
  void
  write_bytes(const std::string &path, std::string_view bytes);

  /**
   * The @p bytes of the text file @p path without a byte-order mark, with
   * UTF-16 and UTF-32 turned into UTF-8, and with "\n" as the line end. Bytes
   * of a legacy code page are kept, as nothing tells which page it is.
   */
  std::string
  decode_text(std::string bytes, const std::string &path);

  /** @p text with "?" for each byte that is not part of valid UTF-8. */
  std::string
  valid_utf8(std::string text);

  /** @p text with its ASCII letters in lower case. */
  std::string
  lower_case(std::string text);

  /** The words of a @p line in lower case; , = and " separate them too. */
  std::vector<std::string>
  lower_case_words(std::string line);

  /** Replace each occurrence of @p from in @p text. */
  void
  replace_all(std::string       &text,
              const std::string &from,
              const std::string &to);
} // namespace mesh_io

#endif
