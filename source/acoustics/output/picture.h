#ifndef GOSM_ACOUSTICS_PICTURE_H
#define GOSM_ACOUSTICS_PICTURE_H

#include <acoustics/fem/space.h>

namespace acoustics
{
  /** A field on a grid of pixels: outside any PML, and in 3D on the slice. */
  class Picture
  {
  public:
    /** Collective. */
    Picture(const Model &model, Space &space, const Field &field);

    /** Of a pixel that is not in the mesh. */
    static constexpr double outside = std::numeric_limits<double>::lowest();

    /** The coordinates that run across and up. */
    std::array<unsigned int, 2> axes;
    double                      left       = 0;
    double                      top        = 0;
    double                      pixel_size = 0;
    long                        width      = 0;
    long                        height     = 0;
    /** By rows, from the top. */
    std::vector<Complex> values;

  private:
    struct Sample
    {
      double  x;
      double  y;
      Complex value;
      /** Above the slice. */
      double height;
    };

    /** Interpolate linearly between three samples. */
    void
    draw_triangle(Sample a, Sample b, Sample c);

    /** Draw where the slice cuts a tetrahedron. */
    void
    draw_cut(const Sample *corners);
  };

  /**
   * The bytes of a PNG file that shows @p picture with a @p title, axes and
   * colour bars. Levels refer to the pressure @p reference.
   */
  std::string
  figure(const Picture     &picture,
         View               view,
         const std::string &title,
         const std::string &unit,
         double             reference);
} // namespace acoustics

#endif
