#ifndef GOSM_MESH_IO_TOKENS_H
#define GOSM_MESH_IO_TOKENS_H

#include <mesh_io/input_error.h>

#include <optional>
#include <string_view>
#include <vector>

namespace mesh_io
{
  /** The integer that all of @p word spells, if it does. */
  std::optional<long>
  to_integer(std::string_view word);

  /** The finite number that all of @p word spells, in C's or Fortran's way. */
  std::optional<double>
  to_real(std::string_view word);

  /** @p word as a part of a message: printable, and not too long. */
  std::string
  excerpt(std::string_view word);

  /**
   * The words of a text, one after the other. Whatever is not what the caller
   * asks for is refused with its line. The text must outlive this.
   */
  class Tokens
  {
  public:
    /** A comment runs from the character @p comment to the end of its line. */
    explicit Tokens(std::string_view text, std::optional<char> comment = {})
      : text(text)
      , comment(comment)
    {}

    /** The next word, which is not taken. Empty at the end. */
    std::string_view
    peek();

    std::string_view
    word();

    long
    integer();

    double
    real();

    /** A number of things to come, for which the rest has room. */
    std::size_t
    count();

    /** The next @p n integers. */
    std::vector<long>
    integers(std::size_t n);

    /** Whether the present line has another word. */
    bool
    line_goes_on();

    /** What is left of the present line, without the space around it. */
    std::string_view
    rest_of_line();

    /** The next @p n bytes, whatever they are. */
    std::string_view
    bytes(std::size_t n);

    std::string_view
    rest() const
    {
      return text.substr(at);
    }

    template <typename... Parts>
    [[noreturn]] void
    refuse(const Parts &...parts) const
    {
      mesh_io::refuse("Line ", line_number(), ": ", parts...);
    }

    /** Refuse the file as damaged, with the @p parts as the evidence. */
    template <typename... Parts>
    [[noreturn]] void
    refuse_damage(const Parts &...parts) const
    {
      refuse(parts..., ". The file is cut off or damaged. Export it again.");
    }

  private:
    std::size_t
    line_number() const;

    std::string_view    text;
    std::optional<char> comment;
    std::size_t         at = 0;
  };
} // namespace mesh_io

#endif
