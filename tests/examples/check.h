#ifndef GOSM_TESTS_EXAMPLES_CHECK_H
#define GOSM_TESTS_EXAMPLES_CHECK_H

#include <mesh_io/scratch_directory.h>
#include <mesh_io/text_file.h>

#include <functional>
#include <iostream>
#include <vector>

// What the tests of the examples' input share.
namespace mesh_io
{
  /** Write a file into a scratch directory, and return its path. */
  inline std::string
  make_file(const std::string &name, const std::string &contents)
  {
    static const ScratchDirectory scratch;
    std::string                   path = scratch.file(name);
    std::filesystem::create_directories(
      std::filesystem::path(path).parent_path());
    write_bytes(path, contents);
    return path;
  }

  inline std::string
  replaced(std::string text, const std::string &from, const std::string &to)
  {
    if (text.find(from) == std::string::npos)
      refuse("The test's text has no \"", from, "\".");
    replace_all(text, from, to);
    return text;
  }

  /** The ASCII @p text in UTF-16, little-endian and with a mark. */
  inline std::string
  utf16(const std::string &text)
  {
    std::string bytes = "\xFF\xFE";
    for (const char c : text)
      bytes += {c, '\0'};
    return bytes;
  }

  inline void
  verdict(const std::string &claim, const bool holds)
  {
    std::cout << claim << ": " << (holds ? "ok" : "FAILED") << '\n';
  }

  /** Check that @p action throws a message that holds all of @p expected. */
  inline void
  check_refusal(const std::string              &name,
                const std::vector<std::string> &expected,
                const std::function<void()>    &action)
  {
    std::string message = "(accepted)";
    try
      {
        action();
      }
    catch (const std::runtime_error &error)
      {
        message = error.what();
      }
    bool is_right = true;
    for (const std::string &part : expected)
      is_right = is_right && message.find(part) != std::string::npos;
    verdict(name + " is refused", is_right);
    if (!is_right)
      std::cout << "  " << message << '\n';
  }
} // namespace mesh_io

#endif
