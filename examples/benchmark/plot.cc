#include <algorithm>
#include <sstream>

#include "report.h"

namespace benchmark
{
  namespace
  {
    // In pixels.
    constexpr double width       = 960;
    constexpr double line_height = 20;
    constexpr double time_axis   = 230;
    constexpr double memory_axis = 620;
    constexpr double longest_bar = 220;

    class Drawing
    {
    public:
      void
      next_line(const double lines = 1)
      {
        y += lines * line_height;
      }

      void
      text(const double x, const std::string &words, const bool bold = false)
      {
        body << "<text x='" << x << "' y='" << y
             << (bold ? "' font-weight='bold'>" : "'>") << words << "</text>\n";
      }

      /** A bar whose first @p pale pixels are paler, with a caption behind it.
       */
      void
      bar(const double       x,
          const double       pale,
          const double       length,
          const char        *color,
          const std::string &caption)
      {
        for (const auto &[start, opacity] :
             {std::pair(0., 0.5), std::pair(pale, 1.)})
          body << "<rect x='" << x + start << "' y='" << y - 12 << "' width='"
               << length - start << "' height='14' fill='" << color
               << "' opacity='" << opacity << "'/>\n";
        text(x + length + 6, caption);
      }

      void
      write(std::ostream &out) const
      {
        out << "<svg xmlns='http://www.w3.org/2000/svg' width='" << width
            << "' height='" << y + line_height
            << "' font-family='sans-serif' font-size='13'>\n"
            << "<rect width='100%' height='100%' fill='white'/>\n"
            << body.str() << "</svg>\n";
      }

    private:
      std::ostringstream body;
      double             y = line_height;
    };

    std::string
    caption(const std::string &amount, const Figure &ratio)
    {
      return ratio ? amount + formatted(" (%.2fx)", ratio) : amount;
    }

    /** The bars of one entry, scaled to its longest. */
    void
    draw_entry(Drawing &drawing, const std::vector<Row> &rows)
    {
      double      most_seconds = 0;
      double      most_memory  = 0;
      std::string title        = rows.front().entry;
      for (const Row &row : rows)
        if (row.failure.empty())
          {
            most_seconds = std::max(most_seconds, row.result.seconds());
            most_memory  = std::max(most_memory, *row.result.peak_megabytes);
            title =
              row.entry + formatted(", %.0f unknowns", row.result.unknowns);
          }
      drawing.next_line(1.5);
      drawing.text(10, title, true);

      for (const Row &row : rows)
        {
          drawing.next_line();
          drawing.text(20, row.label());
          if (!row.failure.empty())
            {
              drawing.text(time_axis, "failed");
              continue;
            }
          const Result &result = row.result;
          const char   *color =
            row.run.job.solver.method == Method::gosm ? "#0072b2" : "#d55e00";
          drawing.bar(
            time_axis,
            longest_bar * *result.setup_seconds / most_seconds,
            longest_bar * result.seconds() / most_seconds,
            color,
            caption(formatted("%.2f s", result.seconds()), row.time_ratio) +
              (result.is_direct() ? ", direct" : ""));
          drawing.bar(memory_axis,
                      longest_bar * *result.base_megabytes / most_memory,
                      longest_bar * *result.peak_megabytes / most_memory,
                      color,
                      caption(formatted("%.0f MB", result.peak_megabytes),
                              row.memory_ratio));
        }
    }
  } // namespace

  void
  write_plot(const std::string &path, const std::vector<Row> &rows)
  {
    Drawing drawing;
    drawing.text(time_axis, "Time (pale: set-up)", true);
    drawing.text(memory_axis, "Peak memory (pale: libraries and mesh)", true);
    for (auto first = rows.begin(); first != rows.end();)
      {
        const auto last = std::find_if(first, rows.end(), [&](const Row &row) {
          return row.entry != first->entry;
        });
        draw_entry(drawing, {first, last});
        first = last;
      }

    std::ofstream file(path);
    drawing.write(file);
    if (!file.flush())
      throw std::runtime_error("Cannot write " + path +
                               ". Choose another place with --output.");
  }
} // namespace benchmark
