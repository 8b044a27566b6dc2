#ifndef GOSM_ACOUSTICS_SETTINGS_H
#define GOSM_ACOUSTICS_SETTINGS_H

#include <mpi.h>

#include <acoustics/input/parameter_file.h>
#include <mesh_io/speed_table.h>

// What a .prm says, before it is compared with the mesh. A member `where` is
// "file:line: ", for messages. An empty `group` stands for all others.
namespace acoustics
{
  using mesh_io::Position;
  using mesh_io::SpeedTable;

  using Complex = std::complex<double>;

  struct MediumSetting
  {
    std::string           where;
    std::string           group;
    std::optional<double> speed;
    std::optional<double> density;
    std::optional<double> loss;
  };

  enum class WallType
  {
    absorbing,
    impedance,
    hard,
    soft,
    velocity
  };

  /** The names of the wall types, in their order. */
  inline const std::vector<std::string> wall_type_names{"absorbing",
                                                        "impedance",
                                                        "hard",
                                                        "soft",
                                                        "velocity"};

  struct Wall
  {
    std::string where;
    std::string group;
    WallType    type = WallType::absorbing;
    /** The impedance over ρc, or the normal velocity into the domain. */
    Complex value = 1;
  };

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
    moving_wall
  };

  struct Source
  {
    std::string name;
    SourceType  type = SourceType::point;
    /** A point's position, or a plane wave's direction of length one. */
    Coordinates vector;
    Complex     amplitude = 1;
    /** The group of a moving wall. */
    std::string group{};
  };

  struct Receiver
  {
    std::string name;
    Coordinates position;
  };

  /** A perfectly matched layer. Without a group, it is added around the mesh.
   */
  struct PmlSetting
  {
    std::string           where;
    std::string           group;
    std::optional<double> thickness;
  };

  /** The plane on which one coordinate has a given value. */
  struct Slice
  {
    Entry        entry;
    unsigned int axis     = 2;
    double       position = 0;
  };

  struct Settings
  {
    /** The file that the user named. */
    std::string path;
    /** Empty: mesh the box of the speed table. */
    std::string  mesh_path;
    unsigned int n_refinements = 0;
    /** Unset for a bare mesh. */
    std::optional<unsigned int> degree;
    std::string                 where_degree;
    double                      points_per_wavelength = 10;
    std::vector<double>         frequencies;

    std::vector<MediumSetting> media;
    std::optional<SpeedTable>  table;
    std::string                where_table;
    std::vector<Wall>          walls;
    std::optional<PmlSetting>  pml;
    std::vector<Source>        sources;
    bool                       separate_sources = false;
    std::vector<Receiver>      receivers;

    bool                 write_vtu     = true;
    bool                 write_picture = true;
    unsigned int         picture_size  = 1000;
    std::optional<Slice> slice;
    double               reference_pressure = 2e-5;

    double       tolerance = 1e-8;
    unsigned int max_steps = 500;
    /** The rest of the subsection "Solver", which is gosm's to read. */
    Section solver;

    std::vector<std::string> notes;
  };

  /**
   * The settings in a .prm, or the defaults if @p path is a mesh. Collective;
   * only the first rank reads files.
   */
  Settings
  read_settings(const std::string &path, MPI_Comm communicator);

  /** A .prm with every entry explained, up to gosm's own options. */
  extern const char *const settings_template;
} // namespace acoustics

#endif
