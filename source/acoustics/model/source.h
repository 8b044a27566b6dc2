#ifndef GOSM_ACOUSTICS_SOURCE_H
#define GOSM_ACOUSTICS_SOURCE_H

#include <acoustics/input/parameter_file.h>
#include <acoustics/input/spectrum.h>

namespace acoustics
{
  /** A position or direction, with the entry that gave it. */
  struct Coordinates
  {
    Entry        entry;
    Position     x{};
    unsigned int dim = 0;
  };

  enum class SourceType
  {
    point,
    plane_wave,
    /** A wall with a given velocity or pressure. */
    wall,
    port
  };

  struct Source
  {
    std::string name;
    SourceType  type = SourceType::point;
    /** A point's position, or a plane wave's direction of length one. */
    Coordinates vector;
    Spectrum    amplitude = Spectrum(1);
    /** The group of a wall or a port. */
    std::string group{};
  };

  /** Sources that sound together, and make one field. A port is always alone.
   */
  struct Excitation
  {
    bool
    is_port() const
    {
      return sources[0].type == SourceType::port;
    }

    std::string         name;
    std::vector<Source> sources;
  };
} // namespace acoustics

#endif
