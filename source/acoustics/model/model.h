#ifndef GOSM_ACOUSTICS_MODEL_H
#define GOSM_ACOUSTICS_MODEL_H

#include <mesh_io/mesh.h>

#include <map>

#include <acoustics/input/settings.h>
#include <acoustics/model/pml.h>

namespace acoustics
{
  struct Medium
  {
    /** Unset: the speed table applies. */
    std::optional<double> speed   = 343;
    double                density = 1.2;
    double                loss    = 0;
  };

  /** Sources that sound together: one right-hand side and one field. */
  struct Excitation
  {
    std::string         name;
    std::vector<Source> sources;
  };

  /**
   * The problem to solve: the settings, checked against the mesh and completed
   * by choices for what they leave open.
   */
  class Model
  {
  public:
    /** Reads or makes the mesh. Collective. */
    Model(Settings given_settings, MPI_Comm communicator);

    double
    speed(unsigned int material_id, const Position &x) const;

    /** The fewest unknowns along a wavelength, by the longest cell edges. */
    double
    points_per_wavelength(double frequency) const;

    /** A line on how well the mesh resolves @p frequency, or a warning too. */
    std::string
    resolution(double frequency) const;

    /** Lines that say what was read and what was picked. */
    std::string
    description() const;

    Settings settings;
    /** Before any refinement. The solver moves it away, and keeps its share. */
    mesh_io::Mesh                  mesh;
    unsigned int                   degree = 1;
    std::map<unsigned int, Medium> media; ///< By material id.
    std::map<unsigned int, Wall>   walls; ///< By boundary id.
    std::vector<Excitation>        excitations;
    std::optional<Pml>             pml;
    /** What the pictures show: the mesh without its PML, and in 3D a plane. */
    std::array<Position, 2> visible_box{};
    Slice                   slice;
    /** The speed in some cell. */
    double typical_speed = 0;

  private:
    void
    choose_degree();
    void
    assign_media();
    void
    assign_walls();
    void
    check_table() const;
    void
    measure_cells();
    void
    check_plane_waves();
    void
    collect_sources();
    void
    make_pml();
    void
    choose_slice();

    /** The longest time that a wave takes along an edge, before refinement. */
    double                   longest_crossing = 0;
    std::vector<std::string> picked;
  };
} // namespace acoustics

#endif
