#ifndef GOSM_ACOUSTICS_READER_H
#define GOSM_ACOUSTICS_READER_H

#include <acoustics/input/settings.h>

namespace acoustics
{
  /** The most frequencies, receivers or steps that one entry may ask for. */
  constexpr unsigned int max_count = 100000;

  /** Turns the subsections of a .prm into Settings. Everything is collective.
   */
  class Reader
  {
  public:
    Reader(Settings &settings, MPI_Comm communicator)
      : settings(settings)
      , communicator(communicator)
    {}

    void
    read_file();

  private:
    // In settings.cc:
    std::string
    text_in(const std::string &path) const;
    std::string
    path_in(const Entry &entry) const;
    /** A number or a table, as it is written. */
    Spectrum
    written_spectrum(const Entry &entry);
    /** The same, in the program's time convention. */
    Spectrum
    spectrum_in(const Entry &entry);
    void
    read_mesh_entries(const Section &file);
    void
    read_top_level(const Section &file);
    void
    read_solver(const Section &section, const std::string &name);
    void
    read_modes(const Section &section, const std::string &name);

    // In read_media.cc:
    void
    read_table(const Section &section, const std::string &name);
    void
    read_medium(const Section &section, const std::string &group);
    void
    read_pml(const Section &section, const std::string &group);

    // In read_walls.cc:
    void
    read_impedance(const Section &section, Wall &wall);
    void
    read_wall(const Section &section, const std::string &group);
    void
    read_interface(const Section &section, const std::string &name);

    // In read_points.cc:
    void
    add_source(const Section     &section,
               const std::string &name,
               SourceType         type,
               const char        *key);
    void
    read_point_source(const Section &section, const std::string &name);
    void
    read_plane_wave(const Section &section, const std::string &name);
    void
    read_receiver(const Section &section, const std::string &name);
    void
    read_far_field(const Section &section, const std::string &name);
    void
    read_output(const Section &section, const std::string &name);

    Settings &settings;
    MPI_Comm  communicator;
    /** Of the tables over frequency. */
    std::optional<mesh_io::DecimalMark> decimal_mark;
  };

  /** A list, or "FIRST to LAST step STEP". */
  std::vector<double>
  frequencies_in(const Entry &entry);

  Coordinates
  coordinates_in(const Entry &entry);

  mesh_io::DecimalMark
  decimal_mark_in(const Entry &entry);
} // namespace acoustics

#endif
