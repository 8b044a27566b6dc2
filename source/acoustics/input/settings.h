#ifndef GOSM_ACOUSTICS_SETTINGS_H
#define GOSM_ACOUSTICS_SETTINGS_H

#include <acoustics/model/source.h>
#include <acoustics/model/wall.h>
#include <mesh_io/mesh.h>

// What a .prm says, before it is compared with the mesh. A member `where` is
// "file:line: ", for messages. An empty `group` stands for all others.
namespace acoustics
{
  using mesh_io::SpeedTable;

  struct MediumSetting
  {
    std::string where;
    std::string group;
    Medium      medium;
  };

  struct Receiver
  {
    std::string name;
    Coordinates position;
  };

  /** A perfectly matched layer. Without a group, it is added to the mesh. */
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

  /** The frequencies from `low` to `high`, and the entry that is about them. */
  struct Band
  {
    Entry  entry;
    double low  = 0;
    double high = 0;
  };

  struct FarFieldSetting
  {
    std::string where;
    /** Angles run from the first axis towards the second. May be empty. */
    std::vector<std::array<unsigned int, 2>> planes;
    double                                   distance = 1;
    /** In degrees. */
    double step = 5;
  };

  enum class View
  {
    real,
    level,
    both
  };

  struct OutputSettings
  {
    bool                 write_vtu      = true;
    bool                 write_picture  = true;
    bool                 write_velocity = false;
    bool                 write_power    = false;
    unsigned int         picture_size   = 1000;
    View                 view           = View::both;
    std::optional<Slice> slice;
    double               reference_pressure = 2e-5;
    bool                 keeps_all_fields   = false;
    /** The frequencies whose fields are kept. Unset: a few. */
    std::optional<std::vector<double>> fields_at;
  };

  struct Settings
  {
    /** @p z between the program's time convention and the user's, either way.
     */
    Complex
    converted(const Complex z) const
    {
      return has_plus_convention && z.imag() != 0 ? std::conj(z) : z;
    }

    /** The user's time convention, in words. */
    const char *
    convention() const
    {
      return has_plus_convention ? "exp(+iwt)" : "exp(-iwt)";
    }

    /** The file that the user named. */
    std::string path;
    /** Empty: mesh the box of the speed table. */
    std::string          mesh_path;
    mesh_io::MeshOptions mesh_options;
    /** In metres. */
    double       mesh_unit     = 1;
    unsigned int n_refinements = 0;
    /** The axis around which a 2D mesh is turned. */
    std::optional<unsigned int> rotation_axis;
    std::string                 where_rotation;
    std::optional<unsigned int> degree;
    std::string                 where_degree;
    double                      points_per_wavelength = 10;
    std::vector<double>         frequencies;
    /** Where resonances are looked for. */
    std::optional<Band> modes;
    bool                has_plus_convention = false;
    bool                has_complex_input   = false;
    /** What each table over frequency covers. */
    std::vector<Band> table_bands;

    /** The medium of all regions that are not in `media`. */
    Medium                     medium;
    bool                       has_medium = false;
    std::vector<MediumSetting> media;
    std::optional<SpeedTable>  table;
    std::string                where_table;
    std::vector<Wall>          walls;
    std::vector<Interface>     interfaces;
    std::optional<PmlSetting>  pml;
    std::vector<Source>        sources;
    bool                       separate_sources = false;

    std::vector<Receiver>          receivers;
    std::optional<FarFieldSetting> far_field;
    OutputSettings                 output;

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
