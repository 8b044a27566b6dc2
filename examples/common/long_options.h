#ifndef GOSM_EXAMPLES_LONG_OPTIONS_H
#define GOSM_EXAMPLES_LONG_OPTIONS_H

#include <getopt.h>

#include <string>
#include <vector>

namespace gosm_examples
{
  /**
   * The options on a command line and their values, in their order. Other words
   * have an empty name, and -h is --help. The @p known ones are pairs of a name
   * such as "--cells" and whether it takes a value. Mistakes throw an Error.
   *
   * The C library does the parsing, so that every example builds wherever
   * deal.II does.
   */
  template <typename Error>
  std::vector<std::pair<std::string, std::string>>
  read_options(const int                                        argc,
               char                                           **argv,
               const std::vector<std::pair<std::string, bool>> &known)
  {
    constexpr int       first_code = 256;
    std::vector<option> table;
    table.reserve(known.size() + 1);
    for (const auto &[name, takes_value] : known)
      table.push_back({name.c_str() + 2,
                       takes_value ? required_argument : no_argument,
                       nullptr,
                       first_code + static_cast<int>(table.size())});
    table.emplace_back();

    std::vector<std::pair<std::string, std::string>> found;
    optind = 0; // MPI may have used it before
    for (int code = 0, at = 1;
         (code = getopt_long(argc, argv, "-:h", table.data(), nullptr)) != -1;
         at = optind)
      if (code == ':')
        throw Error(std::string(argv[at]) + " needs a value. See --help.");
      else if (code == '?')
        throw Error("There is no option '" + std::string(argv[at]) +
                    "'. See --help.");
      else
        found.emplace_back(code == 1   ? "" :
                           code == 'h' ? "--help" :
                                         known[code - first_code].first,
                           optarg != nullptr ? optarg : "");
    for (; optind < argc; ++optind)
      found.emplace_back("", argv[optind]);
    return found;
  }
} // namespace gosm_examples

#endif
