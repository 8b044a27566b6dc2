#ifndef GOSM_ACOUSTICS_PICTURE_H
#define GOSM_ACOUSTICS_PICTURE_H

#include <mpi.h>

#include <mesh_io/speed_table.h>

namespace acoustics
{
  using mesh_io::Position;
  using mesh_io::SpeedTable;

  /**
   * A real field in a plane: blue where negative, red where positive, and
   * grey where there is no mesh.
   */
  class Picture
  {
  public:
    /** A point and the field's value there. */
    struct Sample
    {
      double x     = 0;
      double y     = 0;
      double value = 0;
    };

    /** Show the @p box with @p size pixels along its longer side. */
    Picture(const std::array<Position, 2> &box, unsigned int size);

    /** Interpolate linearly between three samples. */
    void
    draw_triangle(Sample a, Sample b, Sample c);

    /** Add what the other ranks have drawn. Collective. */
    void
    join(MPI_Comm communicator);

    /**
     * The magnitude that gets the full colour. One pixel in a hundred exceeds
     * it, so that the peak at a point source does not pale the rest.
     */
    double
    colour_limit() const;

    /** The bytes of a PNG file. */
    std::string
    png() const;

  private:
    double              left;
    double              top;
    double              pixel_size;
    long                width;
    long                height;
    std::vector<double> values;
  };
} // namespace acoustics

#endif
