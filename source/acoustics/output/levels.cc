#include <acoustics/output/levels.h>

#include <mesh_io/input_error.h>
#include <mesh_io/text_file.h>

#include <algorithm>
#include <array>

#include <acoustics/output/results.h>

namespace acoustics
{
  using mesh_io::text_of;

  namespace
  {
    /** Maps values to pixels, with round numbers at its ends and ticks. */
    struct Axis
    {
      Axis(const double lowest,
           const double highest,
           const double start,
           const double end)
        : start(start)
        , end(end)
      {
        const double rough = (highest - lowest) / 8;
        const double unit  = std::pow(10., std::floor(std::log10(rough)));
        step               = unit * (rough > 5 * unit ? 10 :
                                     rough > 2 * unit ? 5 :
                                     rough > unit     ? 2 :
                                                        1);
        first              = std::lround(std::floor(lowest / step + 1e-9));
        last               = std::lround(std::ceil(highest / step - 1e-9));
      }

      double
      pixel(const double value) const
      {
        return start + (end - start) * (value / step - first) /
                         static_cast<double>(last - first);
      }

      double start;
      double end;
      double step  = 0;
      long   first = 0;
      long   last  = 0;
    };

    std::string
    svg_text(const double       x,
             const double       y,
             const char        *anchor,
             const std::string &text,
             const char        *colour = "black")
    {
      return text_of("<text x='",
                     x,
                     "' y='",
                     y,
                     "' text-anchor='",
                     anchor,
                     "' fill='",
                     colour,
                     "'>",
                     xml_text(mesh_io::valid_utf8(text)),
                     "</text>\n");
    }

    std::string
    frame(const Axis &x, const Axis &y)
    {
      std::string svg;
      for (long tick = x.first; tick <= x.last; ++tick)
        {
          const double at = x.pixel(tick * x.step);
          svg +=
            text_of(
              "<path d='M", at, ' ', y.start, 'V', y.end, "' stroke='#ddd'/>") +
            svg_text(
              at, y.start + 18, "middle", frequency_label(tick * x.step));
        }
      for (long tick = y.first; tick <= y.last; ++tick)
        {
          const double at = y.pixel(tick * y.step);
          svg +=
            text_of(
              "<path d='M", x.start, ' ', at, 'H', x.end, "' stroke='#ddd'/>") +
            svg_text(x.start - 8, at + 4, "end", text_of(tick * y.step));
        }
      return svg +
             svg_text((x.start + x.end) / 2,
                      y.start + 42,
                      "middle",
                      "Frequency in Hz") +
             svg_text(
               x.start, y.end - 14, "start", "Sound pressure level in dB");
    }
  } // namespace

  std::string
  plot_levels(const std::vector<LevelCurve> &curves)
  {
    double lowest  = HUGE_VAL;
    double highest = -HUGE_VAL;
    for (const LevelCurve &curve : curves)
      for (const auto &[frequency, level] : curve.level_at_frequency)
        if (std::isfinite(level))
          {
            lowest  = std::min(lowest, level);
            highest = std::max(highest, level);
          }
    if (lowest > highest)
      lowest = highest = 0;
    const std::map<double, double> &band = curves.front().level_at_frequency;
    const Axis x(band.begin()->first, band.rbegin()->first, 60, 700);
    const Axis y(lowest - 1, highest + 1, 420, 36);

    // Okabe and Ito's colours, which the colour-blind can tell apart.
    constexpr std::array<const char *, 7> colours{{"#0072b2",
                                                   "#d55e00",
                                                   "#009e73",
                                                   "#cc79a7",
                                                   "#e69f00",
                                                   "#56b4e9",
                                                   "#000"}};
    constexpr std::size_t                 most_names = 21;
    std::string svg = "<svg xmlns='http://www.w3.org/2000/svg' width='960' "
                      "height='480' font-family='sans-serif' font-size='13'>\n"
                      "<rect width='960' height='480' fill='white'/>\n" +
                      frame(x, y);
    for (std::size_t c = 0; c < curves.size(); ++c)
      {
        const char *const colour = colours[c % colours.size()];
        const std::string style =
          text_of("' fill='none' stroke-width='1.5' stroke='",
                  colour,
                  "' stroke-dasharray='8 ",
                  3 * (c / colours.size() % 3),
                  "'/>\n");
        svg += "<path class='level' d='";
        char pen = 'M';
        for (const auto &[frequency, level] : curves[c].level_at_frequency)
          {
            if (std::isfinite(level))
              svg += text_of(pen, x.pixel(frequency), ' ', y.pixel(level));
            pen = std::isfinite(level) ? 'L' : 'M';
          }
        svg += style;
        const double row = y.end + 18. * c;
        if (c < most_names)
          svg += text_of("<path d='M716 ", row, "h28", style) +
                 svg_text(750, row + 4, "start", curves[c].name, colour);
        else if (c == most_names)
          svg += svg_text(
            750, row + 4, "start", text_of("and ", curves.size() - c, " more"));
      }
    return svg + "</svg>\n";
  }
} // namespace acoustics
