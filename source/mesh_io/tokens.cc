#include <mesh_io/text_file.h>
#include <mesh_io/tokens.h>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace mesh_io
{
  namespace
  {
    bool
    is_blank(const char c)
    {
      return c == ' ' || ('\t' <= c && c <= '\r');
    }

    template <typename Number>
    std::optional<Number>
    whole_word_as(std::string_view word)
    {
      if (word.size() > 1 && word[0] == '+' && word[1] != '-')
        word.remove_prefix(1);
      Number            number{};
      const char *const end    = word.data() + word.size();
      const auto [stop, error] = std::from_chars(word.data(), end, number);
      return error == std::errc() && stop == end ? std::optional(number) :
                                                   std::nullopt;
    }
  } // namespace

  std::optional<long>
  to_integer(const std::string_view word)
  {
    return whole_word_as<long>(word);
  }

  std::optional<double>
  to_real(const std::string_view word)
  {
    if (const auto number = whole_word_as<double>(word))
      return std::isfinite(*number) ? number : std::nullopt;

    // Fortran writes D for E, or leaves the letter out before a sign.
    std::string       plain(word);
    const std::size_t mark = plain.find_first_of("dD+-", 1);
    if (mark == std::string::npos)
      return std::nullopt;
    plain.replace(mark, plain[mark] == 'd' || plain[mark] == 'D' ? 1 : 0, "e");
    return whole_word_as<double>(plain);
  }

  std::string
  excerpt(const std::string_view word)
  {
    constexpr std::size_t max_length = 60;
    std::string           text(word.substr(0, max_length));
    std::replace_if(
      text.begin(),
      text.end(),
      [](const unsigned char c) { return c < ' '; },
      ' ');
    return valid_utf8(text) + (word.size() > max_length ? "..." : "");
  }

  std::string_view
  Tokens::peek()
  {
    while (at < text.size() && (is_blank(text[at]) || text[at] == comment))
      at = text[at] == comment ? std::min(text.find('\n', at), text.size()) :
                                 at + 1;
    std::size_t end = at;
    while (end < text.size() && !is_blank(text[end]) && text[end] != comment)
      ++end;
    return text.substr(at, end - at);
  }

  std::string_view
  Tokens::word()
  {
    const std::string_view next = peek();
    if (next.empty())
      refuse_damage("More must follow");
    at += next.size();
    return next;
  }

  long
  Tokens::integer()
  {
    const std::string_view next   = word();
    const auto             number = to_integer(next);
    if (!number)
      refuse_damage('"', excerpt(next), "\" is not a whole number");
    return *number;
  }

  double
  Tokens::real()
  {
    const std::string_view next   = word();
    const auto             number = to_real(next);
    if (!number)
      refuse_damage('"', excerpt(next), "\" is not a number");
    return *number;
  }

  std::size_t
  Tokens::count()
  {
    const long n = integer();
    if (n < 0 || static_cast<std::size_t>(n) > rest().size())
      refuse_damage("There is no room for ", n, " items");
    return n;
  }

  std::vector<long>
  Tokens::integers(const std::size_t n)
  {
    std::vector<long> numbers;
    while (numbers.size() < n)
      numbers.push_back(integer());
    return numbers;
  }

  bool
  Tokens::line_goes_on()
  {
    while (at < text.size() && text[at] != '\n' && is_blank(text[at]))
      ++at;
    return at < text.size() && text[at] != '\n' && text[at] != comment;
  }

  std::string_view
  Tokens::rest_of_line()
  {
    line_goes_on();
    std::string_view line = rest().substr(0, rest().find('\n'));
    at                    = std::min(at + line.size() + 1, text.size());
    while (!line.empty() && is_blank(line.back()))
      line.remove_suffix(1);
    return line;
  }

  std::string_view
  Tokens::bytes(const std::size_t n)
  {
    if (n > rest().size())
      refuse_damage(n, " more bytes must follow");
    at += n;
    return text.substr(at - n, n);
  }

  std::size_t
  Tokens::line_number() const
  {
    return 1 + std::count(text.begin(), text.begin() + at, '\n');
  }
} // namespace mesh_io
