#ifndef GOSM_ACOUSTICS_MODEL_H
#define GOSM_ACOUSTICS_MODEL_H

#include <acoustics/input/settings.h>
#include <acoustics/model/accuracy.h>
#include <acoustics/model/pml.h>

namespace acoustics
{
  /** A periodic wall, by its boundary ids and those of its partner. */
  struct PeriodicPair
  {
    Wall                                     wall;
    std::array<std::vector<unsigned int>, 2> ids;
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

    /** The table's speed where a medium takes it from there, and else 1. */
    double
    table_speed(const unsigned int material_id, const Position &x) const
    {
      return !settings.table || media.at(material_id).speed ?
               1 :
               settings.table->speed_at(x);
    }

    /** Of the sweep and of the band of modes. */
    double
    highest_frequency() const;

    /** A line on how well the mesh resolves @p frequency, or a warning too. */
    std::string
    accuracy(double frequency) const;

    /** Lines that say what was read and what was picked. */
    std::string
    description() const;

    Settings settings;
    /** Before any refinement. The solver moves it away, and keeps its share. */
    Mesh                           mesh;
    unsigned int                   degree = 1;
    Resolution                     resolution;
    std::map<unsigned int, Medium> media; ///< By material id.
    std::map<unsigned int, Wall>   walls; ///< By boundary id.
    /** A boundary id without a condition: the axis, and phantoms. */
    unsigned int              idle_id = 0;
    std::vector<PeriodicPair> periodic_pairs;
    /** Those of ports come last. Empty if only modes are asked for. */
    std::vector<Excitation> excitations;
    std::optional<Pml>      pml;
    /** What the pictures show: the mesh without its PML, and in 3D a plane. */
    std::array<Position, 2> visible_box{};
    Slice                   slice;

  private:
    // In model_mesh.cc:
    void
    make_mesh(MPI_Comm communicator);
    void
    mesh_table(unsigned int n_ranks);
    void
    check_table() const;
    void
    measure_cells();
    void
    choose_degree();
    void
    choose_frequency();
    void
    make_pml();
    void
    choose_slice();

    // In model.cc:
    void
    assign_media();
    void
    assign_walls();
    void
    find_axis();
    void
    check_frequencies();
    void
    check_plane_waves();
    void
    collect_sources();

    std::vector<std::string> picked;
  };
} // namespace acoustics

#endif
