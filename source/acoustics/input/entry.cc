#include <mesh_io/text_file.h>

#include <algorithm>
#include <cmath>

#include <acoustics/input/parameter_file.h>
#include <acoustics/input/spectrum.h>
#include <mesh_io/numbers.h>

namespace acoustics
{
  using namespace mesh_io;

  namespace
  {
    // As everywhere in a .prm, the point in "1.500" is a decimal point.
    double
    number_in(const Entry &entry, const std::string &text)
    {
      if (is_ambiguous(text) && text.find(',') != std::string::npos)
        entry.refuse("The comma in \"",
                     text,
                     "\" may mark decimals or thousands. Write a decimal "
                     "point, or no mark.");
      const auto number =
        to_number(text, evident_mark(text).value_or(DecimalMark::point));
      if (!number || text.find(' ') != std::string::npos)
        entry.refuse(
          "\"", text, "\" is not a number. Write one, without a unit.");
      return *number;
    }

    std::vector<std::string>
    list_items(const Entry &entry)
    {
      std::string text = entry.value;
      for (const char *pair : {"()", "[]", "{}"})
        if (text.size() > 1 && text.front() == pair[0] &&
            text.back() == pair[1])
          text = trimmed(text.substr(1, text.size() - 2));
      if (!text.empty() && (text.back() == ';' || text.back() == ','))
        text.pop_back();
      if (text.find(';') != std::string::npos)
        return split(text, ';');

      // Commas between digits, with spaces elsewhere, are decimal commas.
      const std::vector<std::string> words = split(text, ' ');
      const auto ends_in_comma             = [](const std::string &word) {
        return !word.empty() && (word.front() == ',' || word.back() == ',');
      };
      if (words.size() > 1 &&
          std::none_of(words.begin(), words.end(), ends_in_comma))
        return words;
      if (words.size() > 1 &&
          std::any_of(words.begin(), words.end(), [](const std::string &word) {
            return word.find(',', 1) < word.size() - 1;
          }))
        entry.refuse("The commas may separate numbers or mark decimals. "
                     "Separate the numbers by semicolons.");
      return split(text, ',');
    }
  } // namespace

  double
  Entry::number() const
  {
    return number_in(*this, value);
  }

  double
  Entry::positive_number() const
  {
    if (!(number() > 0))
      refuse("This must be greater than 0.");
    return number();
  }

  unsigned int
  Entry::integer(const unsigned int lowest, const unsigned int highest) const
  {
    const double x = number();
    if (x != std::floor(x) || x < lowest || x > highest || is_ambiguous(value))
      refuse("This must be a whole number from ", lowest, " to ", highest, ".");
    return static_cast<unsigned int>(x);
  }

  std::complex<double>
  Entry::complex_number() const
  {
    const auto parts = complex_parts(value);
    if (!parts)
      return number();
    return {number_in(*this, (*parts)[0]), number_in(*this, (*parts)[1])};
  }

  std::vector<double>
  Entry::numbers(const unsigned int min_size) const
  {
    const std::vector<std::string> items = list_items(*this);
    if (min_size == 1 && items.size() > 1 &&
        to_number(value, DecimalMark::comma) &&
        value.find(',') != std::string::npos)
      refuse("This may be one number or two. Write a decimal point, or a "
             "semicolon between numbers.");
    if (items.size() < min_size)
      refuse("This needs at least ", min_size, " numbers, such as \"1, 0.5\".");

    std::vector<double> result;
    result.reserve(items.size());
    for (const std::string &item : items)
      result.push_back(number_in(*this, item));
    return result;
  }

  unsigned int
  Entry::choice(const std::vector<std::string> &words) const
  {
    for (unsigned int i = 0; i < words.size(); ++i)
      if (same_words(words[i], value))
        return i;
    refuse("There is no such choice. Use one of: ", listed(words), ".");
  }

  bool
  Entry::boolean() const
  {
    return choice({"true", "false", "yes", "no", "on", "off", "1", "0"}) % 2 ==
           0;
  }
} // namespace acoustics
