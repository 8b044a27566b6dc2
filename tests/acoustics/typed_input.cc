// A table over frequency means the same however it was saved, or is refused
// with the cause. No damage to a .prm or a table does more than draw a message.

#include <acoustics/input/settings.h>
#include <acoustics/input/solver_options.h>
#include <examples/check.h>

#include <random>

namespace
{
  using namespace mesh_io;
  using acoustics::Complex;

  const std::string clean_table =
    "frequency,real,imaginary\n100,2.5,-1\n1200,3,0.25\n";

  acoustics::Spectrum
  table_of(const std::string &bytes, const std::optional<DecimalMark> mark = {})
  {
    std::vector<std::string> notes;
    return acoustics::parse_spectrum(
      decode_text(bytes, "z.csv"), "z.csv", mark, notes);
  }

  void
  check_tables()
  {
    const auto same = [](const std::string &name, const std::string &bytes) {
      const acoustics::Spectrum table = table_of(bytes);
      verdict("a table with " + name,
              table.values.size() == 2 &&
                std::abs(table.at(100) - Complex(2.5, -1)) < 1e-5 &&
                std::abs(table.at(650) - Complex(2.75, -0.375)) < 1e-5);
    };
    same("commas", clean_table);
    same("UTF-16 and CRLF", utf16(replaced(clean_table, "\n", "\r\n")));
    same("commas and spaces", replaced(clean_table, ",", ", "));
    same("decimal commas", replaced(replaced(clean_table, ",", ";"), ".", ","));
    same("tabs", replaced(clean_table, ",", "\t"));
    same("spaces and units", "Freq [kHz]  Re  Im\n0.1 2.5 -1\n1.2 3 0.25\n");
    same("a row of units",
         "f;ReZ;ImZ\n(kHz);(-);(-)\n0.1;2.5;-1\n1.2;3;0.25\n");
    same("no titles, descending", "1200,3,0.25\n100,2.5,-1\n");
    same("a title and empty rows",
         "Foam, 2nd sample,\n,,\n" + replaced(clean_table, "\n", "\n\n"));
    same("a header in a comment",
         "% Model: tube.mph\n% freq "
         "(kHz),imag(Z),real(Z)\n0.1,-1,2.5\n1.2,0.25,3\n");
    same("a header after #", "# f [kHz], Im, Re\n0.1,-1,2.5\n1.2,0.25,3\n");
    same(
      "other and shuffled columns",
      ",Im(Z),alpha,Frequency (Hz),Re(Z)\n0,-1,0.7,100,2.5\n1,0.25,,1200,3\n");
    same("magnitude and phase",
         "Hz,|Z|,Phase "
         "[°]\n100,2.6925824,-21.8014095\n1200,3.0103986,4.7636417\n");
    same("complex fields", "f,Z\n100,(2.5-1j)\n1200,3 + 0.25i\n");
    same("quotes and thousands",
         "\"f\",\"re\",\"im\"\n100,2.5,-1\n\"1,200\",3,0.25\n");
    verdict("a given decimal mark settles a doubt",
            table_of("1.000;2\n2.000;3\n", DecimalMark::comma).at(1500) == 2.5);

    const auto refused =
      [](const char *name, const std::string &text, const char *cause) {
        check_refusal(name, {cause}, [&] { table_of(text); });
      };
    refused(
      "1.000 between semicolons", "1.000;2\n2.000;3\n", "z.csv:1: The mark");
    refused("unknown titles", "f,a,b\n1,2,3\n2,2,3\n", "z.csv:1: The titles");
    refused("a level", "f,SPL (dB)\n1,2\n2,2\n", "z.csv:1: The column");
    refused(
      "a phase without its unit", "f,abs,phase\n1,2,3\n2,2,3\n", "\"(deg)\"");
    refused("a gap", clean_table + "1300,,1\n", "z.csv:4: \"\" is not");
    refused("a short row", clean_table + "1300,1\n", "z.csv:4: This row has 2");
    refused("a frequency twice", clean_table + "100,1,1\n", "occurs twice");
    refused(
      "a slip in the first row", "1OO,2,1\n200,2,1\n300,2,1\n", "z.csv:1: ");
    refused("a slip below the titles",
            "f,re,im\n1OO,2,1\n200,2,1\n300,2,1\n",
            "z.csv:2: ");
    refused("four bare columns", "1,2,3,4\n2,2,3,4\n", "row of titles");
    refused("one row", "100,2\n", "at least two rows");
  }

  void
  read_prm(const std::string &text)
  {
    acoustics::solver_options(
      acoustics::read_settings(make_file("a.prm", text), MPI_COMM_SELF).solver);
  }

  void
  check_limits()
  {
    std::string nested;
    std::string wide;
    for (unsigned int i = 0; i < 300000; ++i)
      {
        nested += "subsection a\n";
        wide += text_of("set a", i, " = 1\n");
      }
    check_refusal("deep nesting", {"a.prm:11: ", "nested over 10"}, [&] {
      read_prm(nested);
    });
    check_refusal("a flood of entries",
                  {"a.prm:201: ", "over 200 entries"},
                  [&] { read_prm(wide); });
  }

  /** Whether each of so many damaged copies of a @p text is read or refused,
   * and both occur. */
  bool
  survives_damage(const std::string                              &text,
                  const std::function<void(const std::string &)> &read)
  {
    const std::vector<std::string> pieces{
      "",   "\n", "\\\n", "\"",    "#", ",",     ";",           " ",
      "\t", "=",  "-",    "+",     "i", "e",     ".",           "(",
      ")",  "|",  "%",    "1e308", "0", "end\n", "subsection ", "\xFF"};
    const char *const  given = std::getenv("GOSM_FUZZ_ROUNDS");
    const unsigned int count = given != nullptr ? std::stoi(given) : 400;
    std::mt19937       random;
    unsigned int       n_refused = 0;
    for (unsigned int round = 0; round < count; ++round)
      {
        std::string damaged = text;
        for (unsigned int n = 1 + random() % 4; n > 0; --n)
          {
            const std::size_t at    = random() % (damaged.size() + 1);
            const std::size_t cut   = random() % 2 == 0 ? 0 : random() % 12;
            const std::size_t piece = random() % (pieces.size() + 4);
            damaged.replace(at,
                            cut,
                            piece < pieces.size() ?
                              pieces[piece] :
                              text.substr(random() % text.size(), 9));
          }
        try
          {
            read(damaged);
          }
        catch (const InputError &)
          {
            ++n_refused;
          }
      }
    return n_refused > 0 && n_refused < count;
  }

  const std::string rich_prm = R"(set Mesh = z.csv
set Frequencies = 100 to 200 step 50
set Time convention = exp(+iwt)
subsection Medium foam
set Model = miki
set Flow resistivity = 1e4
end
subsection Boundary "a b"
set Type = impedance
set Impedance = z.csv
end
subsection Boundary c
set Type = periodic
set Partner = d
set Phase = 30
end
subsection Interface e
set Impedance = 1 - 2e-1i
end
subsection Receiver
set Position = (0, 1)
set Last position = 0,5; 2
set Count = 3
end
subsection Far field
set Planes = xy, zx
end
subsection Output
set Slice = z = 1
set Fields at = 100; 150
end
subsection Solver
subsection Sweep
set Reuse solutions = false
end
end
)";
} // namespace

int
main()
{
  make_file("z.csv", clean_table);
  check_tables();
  check_limits();
  verdict(
    "damaged tables",
    survives_damage(
      "Title\nf [kHz];abs;arg (deg);x\n0,1;2,5;-1;a\n1,2;3;1e1;b\n2;3;4;c\n",
      [](const auto &text) { table_of(text); }) &&
      survives_damage("100 2+1i\n200 (3-1j)\n300 4\n",
                      [](const auto &text) { table_of(text); }));
  verdict("damaged .prm files", survives_damage(rich_prm, read_prm));
}
