#include <acoustics/output/plots.h>

#include <mesh_io/input_error.h>
#include <mesh_io/text_file.h>

#include <algorithm>
#include <array>

#include <acoustics/output/files.h>

namespace acoustics
{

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
        step  = round_step(highest - lowest, 8);
        first = std::lround(std::floor(lowest / step + 1e-9));
        last  = std::lround(std::ceil(highest / step - 1e-9));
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
    frame(const Axis &x, const Axis &y, const std::string &title)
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
             svg_text(x.start, y.end - 14, "start", title);
    }

    /** The least and the greatest finite value. */
    std::pair<double, double>
    range_of(const std::vector<Curve> &curves)
    {
      double lowest  = HUGE_VAL;
      double highest = -HUGE_VAL;
      for (const Curve &curve : curves)
        for (const auto &[place, value] : curve.points)
          if (std::isfinite(value))
            {
              lowest  = std::min(lowest, value);
              highest = std::max(highest, value);
            }
      return lowest > highest ? std::pair(0., 0.) : std::pair(lowest, highest);
    }

    /** The file, with a @p background, the @p curves at their @p pixel, and
     * their names. */
    template <typename Function>
    std::string
    whole_file(const std::string        &background,
               const std::vector<Curve> &curves,
               const Function           &pixel)
    {
      // Okabe and Ito's colours, which the colour-blind can tell apart.
      constexpr std::array<const char *, 7> colours{{"#0072b2",
                                                     "#d55e00",
                                                     "#009e73",
                                                     "#cc79a7",
                                                     "#e69f00",
                                                     "#56b4e9",
                                                     "#000"}};
      constexpr std::size_t                 most_names = 21;
      std::string                           svg =
        "<svg xmlns='http://www.w3.org/2000/svg' width='960' "
        "height='480' font-family='sans-serif' font-size='13'>\n"
        "<rect width='960' height='480' fill='white'/>\n" +
        background;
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
          for (const auto &[place, value] : curves[c].points)
            {
              if (const auto [x, y] = pixel(place, value); std::isfinite(value))
                svg += text_of(pen, x, ' ', y);
              pen = std::isfinite(value) ? 'L' : 'M';
            }
          svg += style;
          const double row = 36 + 18. * c;
          if (c < most_names)
            svg += text_of("<path d='M716 ", row, "h28", style) +
                   svg_text(750, row + 4, "start", curves[c].name, colour);
          else if (c == most_names)
            svg += svg_text(750,
                            row + 4,
                            "start",
                            text_of("and ", curves.size() - c, " more"));
        }
      return svg + "</svg>\n";
    }
  } // namespace

  double
  round_step(const double range, const double n_parts)
  {
    const double rough = range / n_parts;
    const double unit  = std::pow(10., std::floor(std::log10(rough)));
    return unit * (rough > 5 * unit ? 10 :
                   rough > 2 * unit ? 5 :
                   rough > unit     ? 2 :
                                      1);
  }

  std::string
  plot_curves(const std::vector<Curve> &curves,
              const std::string        &title,
              const double              margin)
  {
    double first = HUGE_VAL;
    double last  = 0;
    for (const Curve &curve : curves)
      {
        first = std::min(first, curve.points.begin()->first);
        last  = std::max(last, curve.points.rbegin()->first);
      }
    const auto [lowest, highest] = range_of(curves);
    const Axis x(first, last > first ? last : 2 * first, 60, 700);
    const Axis y(lowest > -1e-3 * margin ? std::max(0., lowest - margin) :
                                           lowest - margin,
                 highest + margin,
                 420,
                 36);
    return whole_file(frame(x, y, title),
                      curves,
                      [&](const double frequency, const double value) {
                        return std::pair(x.pixel(frequency), y.pixel(value));
                      });
  }

  std::string
  plot_polar(const std::vector<Curve> &curves, const std::string &title)
  {
    constexpr double radius = 195;
    constexpr double range  = 50;
    const double     top    = 10 * std::ceil(range_of(curves).second / 10);
    const auto       at     = [](const double degrees, const double distance) {
      return std::pair(380 + distance * std::cos(degrees * M_PI / 180),
                       255 - distance * std::sin(degrees * M_PI / 180));
    };
    const auto [x0, y0] = at(0, 0);
    std::string grid    = svg_text(60, 22, "start", title);
    for (unsigned int degrees = 0; degrees < 360; degrees += 30)
      {
        const auto [x, y]             = at(degrees, radius);
        const auto [label_x, label_y] = at(degrees, radius + 18);
        grid +=
          text_of(
            "<path d='M", x0, ' ', y0, 'L', x, ' ', y, "' stroke='#ddd'/>") +
          svg_text(label_x, label_y + 4, "middle", text_of(degrees, "°"));
      }
    for (unsigned int drop = 0; drop < range; drop += 10)
      {
        const double ring = radius * (1 - drop / range);
        grid +=
          text_of("<circle cx='",
                  x0,
                  "' cy='",
                  y0,
                  "' r='",
                  ring,
                  "' fill='none' stroke='#ddd'/>") +
          svg_text(x0 + 3, y0 + ring - 4, "start", text_of(top - drop), "#666");
      }
    return whole_file(
      grid, curves, [&](const double degrees, const double level) {
        return at(degrees, radius * std::max(0., 1 + (level - top) / range));
      });
  }
} // namespace acoustics
