// Colours, axes and text for a Picture, drawn by cairo.

#include <acoustics/output/picture.h>
#include <acoustics/output/plots.h>
#include <cairo/cairo.h>
#include <mesh_io/text_file.h>

#include <algorithm>

namespace acoustics
{
  namespace
  {
    using Palette = std::array<std::array<double, 3>, 5>;

    constexpr Palette       blue_to_red{{{{5, 48, 97}},
                                         {{67, 147, 195}},
                                         {{250, 250, 250}},
                                         {{214, 96, 77}},
                                         {{103, 0, 31}}}};
    constexpr Palette       dark_to_light{{{{20, 10, 50}},
                                           {{95, 25, 110}},
                                           {{190, 55, 85}},
                                           {{248, 140, 20}},
                                           {{252, 250, 170}}}};
    constexpr std::uint32_t grey = 0x909090;

    // The pixels around a panel.
    constexpr long left_margin   = 70;
    constexpr long right_margin  = 110;
    constexpr long top_margin    = 50;
    constexpr long bottom_margin = 50;
    constexpr long least_side    = 100;

    /** A real quantity, and the range that its colours span. */
    struct Panel
    {
      std::string         title;
      const Palette      *palette;
      std::vector<double> values;
      double              low  = 0;
      double              high = 0;

      std::uint32_t
      colour(const double value) const
      {
        if (std::isnan(value))
          return grey;
        const double position =
          4 * std::clamp((value - low) / (high - low), 0., 1.);
        const int     stop   = std::min(static_cast<int>(position), 3);
        std::uint32_t packed = 0;
        for (unsigned int c = 0; c < 3; ++c)
          packed = packed << 8U |
                   std::lround((*palette)[stop][c] +
                               (position - stop) * ((*palette)[stop + 1][c] -
                                                    (*palette)[stop][c]));
        return packed;
      }
    };

    /** The magnitude below which the @p share of the pixels with sound lie. */
    double
    quantile(const Picture &picture, const double share)
    {
      std::vector<double> squares;
      for (const Complex value : picture.values)
        if (value.real() != Picture::outside && value != 0.)
          squares.push_back(std::norm(value));
      if (squares.empty())
        return 1;
      const auto place =
        squares.begin() + static_cast<long>(share * squares.size());
      std::nth_element(squares.begin(), place, squares.end());
      return std::sqrt(*place);
    }

    // One pixel in a hundred exceeds the range, so that the peak at a point
    // source does not pale the rest.
    std::vector<Panel>
    panels_of(const Picture     &picture,
              const View         view,
              const std::string &unit,
              const double       reference)
    {
      const double       limit = quantile(picture, 0.99);
      std::vector<Panel> panels;
      const auto         add = [&](const Panel &panel, const auto &function) {
        std::vector<double> &values = panels.emplace_back(panel).values;
        for (const Complex value : picture.values)
          values.push_back(value.real() == Picture::outside ? NAN :
                                                              function(value));
      };
      if (view != View::level)
        add({"Real part" + unit, &blue_to_red, {}, -limit, limit},
            [](const Complex p) { return p.real(); });
      if (view != View::real)
        {
          const double high = 5 * std::ceil(level_of(limit, reference) / 5);
          const double low =
            5 * std::floor(level_of(quantile(picture, 0.01), reference) / 5);
          add({"Level in dB",
               &dark_to_light,
               {},
               std::clamp(low, high - 80, high - 10),
               high},
              [&](const Complex p) {
                return level_of(std::sqrt(std::norm(p)), reference);
              });
        }
      return panels;
    }

    class Canvas
    {
    public:
      Canvas(const long width, const long height)
        : surface(cairo_image_surface_create(CAIRO_FORMAT_RGB24, width, height),
                  cairo_surface_destroy)
        , context(cairo_create(surface.get()), cairo_destroy)
      {
        check(cairo_status(context.get()));
        cairo_set_source_rgb(context.get(), 1, 1, 1);
        cairo_paint(context.get());
        cairo_set_source_rgb(context.get(), 0, 0, 0);
        cairo_set_line_width(context.get(), 1);
        cairo_set_font_size(context.get(), 14);
      }

      /** Set each pixel of a rectangle to the @p colour of its column and row.
       */
      template <typename Function>
      void
      paint(const long      x,
            const long      y,
            const long      width,
            const long      height,
            const Function &colour)
      {
        cairo_surface_flush(surface.get());
        for (long row = 0; row < height; ++row)
          {
            auto *const pixels = reinterpret_cast<std::uint32_t *>(
              cairo_image_surface_get_data(surface.get()) +
              (y + row) * cairo_image_surface_get_stride(surface.get()));
            for (long column = 0; column < width; ++column)
              pixels[x + column] = colour(column, row);
          }
        cairo_surface_mark_dirty(surface.get());
        cairo_rectangle(context.get(), x - 0.5, y - 0.5, width + 1, height + 1);
        cairo_stroke(context.get());
      }

      /** The @p anchor is the share of the text that lies left of @p x. */
      void
      write(const double       x,
            const double       y,
            const double       anchor,
            const std::string &text)
      {
        cairo_text_extents_t extents;
        cairo_text_extents(context.get(), text.c_str(), &extents);
        cairo_move_to(context.get(), x - anchor * extents.x_advance, y + 5);
        cairo_show_text(context.get(), text.c_str());
      }

      /**
       * Mark the round values from @p low to @p high along a line of so many
       * pixels: below it if @p side is 0, and else to its left (-1) or right
       * (1).
       */
      void
      mark(const double x,
           const double y,
           const double length,
           const double low,
           const double high,
           const int    side)
      {
        const double step =
          round_step(high - low, std::max(1., length / (side == 0 ? 80 : 36)));
        // The ends are rounded to whole pixels.
        const double pixel = (high - low) / length;
        for (auto tick = std::lround(std::ceil((low - pixel / 2) / step));
             tick * step < high + pixel / 2;
             ++tick)
          {
            const double along = length * (tick * step - low) / (high - low);
            const double at_x  = side == 0 ? x + along : x;
            const double at_y  = side == 0 ? y : y - along;
            cairo_move_to(context.get(), at_x, at_y);
            cairo_rel_line_to(context.get(), 5 * side, side == 0 ? 5 : 0);
            cairo_stroke(context.get());
            write(at_x + 8 * side,
                  at_y + (side == 0 ? 16 : 0),
                  (1 - side) / 2.,
                  text_of(tick * step));
          }
      }

      std::string
      png() const
      {
        std::string bytes;
        const auto  append =
          [](void *text, const unsigned char *data, const unsigned int size) {
            static_cast<std::string *>(text)->append(data, data + size);
            return CAIRO_STATUS_SUCCESS;
          };
        check(cairo_surface_write_to_png_stream(surface.get(), append, &bytes));
        return bytes;
      }

    private:
      static void
      check(const cairo_status_t status)
      {
        if (status != CAIRO_STATUS_SUCCESS)
          refuse("The picture cannot be drawn (",
                 cairo_status_to_string(status),
                 "). Lower \"Picture size\".");
      }

      const std::unique_ptr<cairo_surface_t, void (*)(cairo_surface_t *)>
                                                          surface;
      const std::unique_ptr<cairo_t, void (*)(cairo_t *)> context;
    };
  } // namespace

  std::string
  figure(const Picture     &picture,
         const View         view,
         const std::string &title,
         const std::string &unit,
         const double       reference)
  {
    const std::vector<Panel> panels = panels_of(picture, view, unit, reference);
    const long               width  = picture.width;
    const long               height = picture.height;
    const long               bar    = std::max(height, least_side);
    const long               panel_width =
      left_margin + std::max(width, 2 * least_side) + right_margin;
    const long panel_height = top_margin + bar + bottom_margin;
    const bool is_stacked   = width > 1.3 * height;
    const auto count        = static_cast<long>(panels.size());
    Canvas     canvas(panel_width * (is_stacked ? 1 : count),
                  panel_height * (is_stacked ? count : 1));
    canvas.write(left_margin, 14, 0, mesh_io::valid_utf8(title));

    long x = left_margin;
    long y = top_margin;
    for (const Panel &panel : panels)
      {
        canvas.write(x, y - 14, 0, panel.title);
        canvas.paint(
          x, y, width, height, [&](const long column, const long row) {
            return panel.colour(panel.values[row * width + column]);
          });
        canvas.mark(x,
                    y + height,
                    width,
                    picture.left,
                    picture.left + width * picture.pixel_size,
                    0);
        canvas.mark(x,
                    y + height,
                    height,
                    picture.top - height * picture.pixel_size,
                    picture.top,
                    -1);
        canvas.write(x + width / 2.,
                     y + height + 36,
                     0.5,
                     text_of("xyz"[picture.axes[0]], " in m"));
        canvas.write(
          x - 12, y - 18, 1, text_of("xyz"[picture.axes[1]], " in m"));
        canvas.paint(x + width + 20, y, 16, bar, [&](long, const long row) {
          return panel.colour(panel.high -
                              (panel.high - panel.low) * (row + 0.5) / bar);
        });
        canvas.mark(x + width + 36, y + bar, bar, panel.low, panel.high, 1);
        (is_stacked ? y : x) += is_stacked ? panel_height : panel_width;
      }
    return canvas.png();
  }
} // namespace acoustics
