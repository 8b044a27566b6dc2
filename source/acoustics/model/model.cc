#include <acoustics/model/interfaces.h>
#include <acoustics/model/model.h>
#include <mesh_io/first_rank.h>

#include <algorithm>

namespace acoustics
{
  using namespace mesh_io;

  namespace
  {
    // The setting of each id: its group's, else the one without a group, else
    // null. Groups may overlap where their settings `agree`.
    template <typename Setting, typename Agree>
    std::map<unsigned int, const Setting *>
    settings_by_id(const std::vector<Setting> &settings,
                   const std::vector<Group>   &groups,
                   const std::vector<Element> &elements,
                   const std::string          &kind,
                   const Agree                &agree)
    {
      std::map<unsigned int, const Setting *> by_id;
      const Setting                          *for_others = nullptr;
      for (const Setting &setting : settings)
        if (setting.group.empty())
          for_others = &setting;
        else
          for (const unsigned int id : ids_of_group(
                 setting.group, groups, elements, setting.where, kind))
            if (const Setting *earlier =
                  by_id.emplace(id, &setting).first->second;
                earlier != &setting && !agree(*earlier, setting))
              refuse(setting.where,
                     "The ",
                     kind,
                     " \"",
                     setting.group,
                     "\" overlaps \"",
                     earlier->group,
                     "\", which is set differently. Remove one of the two.");
      for (const Element &element : elements)
        by_id.try_emplace(element.id, for_others);
      return by_id;
    }

    void
    check_dimension(const Coordinates &coordinates, const unsigned int dim)
    {
      if (coordinates.dim < dim || (dim == 2 && coordinates.x[2] != 0))
        coordinates.entry.refuse(
          "The mesh is ", dim, "D. Write that many coordinates.");
    }
  } // namespace

  Model::Model(Settings given_settings, MPI_Comm communicator)
    : settings(std::move(given_settings))
  {
    make_mesh(communicator);
    assign_media();
    assign_walls();
    if (settings.rotation_axis)
      find_axis();
    check_table();
    measure_cells();
    choose_degree();
    on_first_rank(communicator, [&] {
      const double n_cells =
        mesh.cells.size() * std::pow(2., mesh.dim * settings.n_refinements);
      check_mesh_fits(n_cells,
                      n_cells * std::pow(degree, mesh.dim) /
                        (mesh.has_simplices() ? 6 : 1) / size_of(communicator));
      return "";
    });
    if (highest_frequency() == 0)
      choose_frequency();
    check_frequencies();
    check_plane_waves();
    collect_sources();
    for (const Receiver &receiver : settings.receivers)
      check_dimension(receiver.position, mesh.dim);
    if (settings.pml)
      make_pml();
    choose_slice();
  }

  double
  Model::highest_frequency() const
  {
    double highest = settings.modes ? settings.modes->high : 0;
    for (const double frequency : settings.frequencies)
      highest = std::max(highest, frequency);
    return highest;
  }

  void
  Model::assign_media()
  {
    if (!settings.has_medium && settings.media.empty() && !settings.table)
      picked.emplace_back(settings.mesh_unit == 1 ?
                            "air as the medium, with lengths in metres" :
                            "air as the medium");
    const auto agree = [](const MediumSetting &a, const MediumSetting &b) {
      return a.medium == b.medium;
    };
    for (const auto &[id, setting] : settings_by_id(
           settings.media, mesh.regions, mesh.cells, "region", agree))
      media[id] = setting != nullptr ? setting->medium : settings.medium;
  }

  void
  Model::assign_walls()
  {
    std::vector<Wall> given = settings.walls;
    for (const Wall &wall : settings.walls)
      if (wall.type == WallType::periodic)
        {
          given.push_back({wall.where, wall.partner, WallType::tied});
          PeriodicPair &pair =
            periodic_pairs.emplace_back(PeriodicPair{wall, {}});
          for (const unsigned int side : {0, 1})
            pair.ids[side] = ids_of_group(side == 0 ? wall.group : wall.partner,
                                          mesh.boundaries,
                                          mesh.boundary_faces,
                                          wall.where,
                                          "boundary");
        }
    // Two of the later types on one face would be two sources, or two ties.
    const auto agree = [](const Wall &a, const Wall &b) {
      return a.type == b.type && a.value == b.value &&
             a.is_relative == b.is_relative && a.type < WallType::velocity;
    };
    for (const auto &[id, wall] : settings_by_id(
           given, mesh.boundaries, mesh.boundary_faces, "boundary", agree))
      walls[id] = wall != nullptr ? *wall : Wall();
    if (settings.walls.empty())
      picked.emplace_back("absorbing walls");

    unsigned int next_id = walls.rbegin()->first + 1;
    idle_id              = next_id++;
    walls[idle_id]       = {"", "", WallType::hard};
    cut_open(mesh, settings.interfaces, next_id);
    for (const Interface &sheet : settings.interfaces)
      {
        walls[sheet.ids[0]] = walls[sheet.ids[1]] = {
          sheet.sheet.where, sheet.sheet.group, WallType::tied};
        walls[sheet.ids[2]] = sheet.sheet;
      }
  }

  // The axis is no wall, whatever its group is set to.
  void
  Model::find_axis()
  {
    const unsigned int radial = 1 - *settings.rotation_axis;
    const auto [low, high]    = bounding_box(mesh);
    const double tolerance    = 1e-6 * high[radial];
    if (mesh.dim != 2 || low[radial] < -tolerance)
      refuse(settings.where_rotation,
             "A mesh that is turned around this axis must be 2D, with ",
             "xy"[radial],
             " ≥ 0 as the radius. Mesh one half of the cross-section.");
    std::set<unsigned int> used{idle_id};
    for (Element &face : mesh.boundary_faces)
      {
        if (mesh.vertices[face.vertices[0]][radial] < tolerance &&
            mesh.vertices[face.vertices[1]][radial] < tolerance)
          face.id = idle_id;
        used.insert(face.id);
      }
    for (auto wall = walls.begin(); wall != walls.end();)
      wall = wall->first < idle_id && used.count(wall->first) == 0 ?
               walls.erase(wall) :
               std::next(wall);
  }

  void
  Model::check_frequencies()
  {
    const double highest = highest_frequency();
    double       lowest  = settings.modes ? settings.modes->low : highest;
    for (const double frequency : settings.frequencies)
      lowest = std::min(lowest, frequency);
    for (const Band &band : settings.table_bands)
      if (lowest < band.low * (1 - 1e-9) || highest > band.high * (1 + 1e-9))
        band.entry.refuse("The table reaches from ",
                          band.low,
                          " to ",
                          band.high,
                          " Hz, but the run from ",
                          lowest,
                          " to ",
                          highest,
                          " Hz. Extend the table, or narrow the run.");

    std::set<double> resistivities;
    for (const auto &[id, medium] : media)
      if (const double sigma = medium.pores.flow_resistivity;
          (medium.model == MediumModel::delany_bazley ||
           medium.model == MediumModel::miki) &&
          (lowest < 0.01 * sigma || highest > sigma) &&
          resistivities.insert(sigma).second)
        settings.notes.push_back(text_of("For a flow resistivity of ",
                                         sigma,
                                         ", the porous model was fitted from ",
                                         0.01 * sigma,
                                         " to ",
                                         sigma,
                                         " Hz. It is extrapolated beyond."));

    if (settings.modes && settings.pml)
      settings.modes->entry.refuse(
        "A PML has resonances of its own. Use absorbing boundaries when you "
        "look for modes.");
    for (const PeriodicPair &pair : periodic_pairs)
      if (settings.modes && (pair.wall.angle || pair.wall.value.is_table()))
        refuse(pair.wall.where,
               "Modes need one phase for all frequencies. Set \"Phase\" to a "
               "number.");
  }

  void
  Model::check_plane_waves()
  {
    const bool has_inlet =
      settings.pml ||
      std::any_of(walls.begin(), walls.end(), [](const auto &wall) {
        return wall.second.type == WallType::absorbing;
      });
    const bool is_uniform =
      !settings.table &&
      std::all_of(media.begin(), media.end(), [&](const auto &entry) {
        return entry.second.at(highest_frequency()).speed ==
               media.begin()->second.at(highest_frequency()).speed;
      });
    for (const Source &source : settings.sources)
      if (source.type == SourceType::plane_wave)
        {
          if (!has_inlet)
            source.vector.entry.refuse(
              "A plane wave comes in through absorbing boundaries, "
              "and there are none. Make one absorbing.");
          if (settings.rotation_axis &&
              source.vector.x[1 - *settings.rotation_axis] != 0)
            source.vector.entry.refuse("In an axisymmetric model, a plane wave "
                                       "must run along the axis.");
          if (!is_uniform)
            settings.notes.push_back(
              "The plane wave \"" + source.name +
              "\" is right only if "
              "the medium is uniform along the PML, or along the absorbing "
              "boundaries that it does not leave head-on.");
        }
  }

  void
  Model::collect_sources()
  {
    std::vector<Source>     sources = settings.sources;
    std::vector<Excitation> ports;
    for (const Source &source : sources)
      check_dimension(source.vector, mesh.dim);
    if (settings.frequencies.empty())
      {
        if (!sources.empty() || settings.far_field ||
            settings.output.write_power)
          settings.notes.emplace_back(
            "There is no \"Frequency\", so only modes are found. Sources, far "
            "field and power are left out.");
        return;
      }
    for (const Wall &wall : settings.walls)
      if (wall.type == WallType::velocity || wall.type == WallType::pressure)
        sources.push_back({wall.group.empty() ? "boundary" : wall.group,
                           SourceType::wall,
                           {},
                           wall.value,
                           wall.group});
      else if (wall.type == WallType::port && !(wall.value == Spectrum(0)))
        ports.push_back(
          {wall.group,
           {{wall.group, SourceType::port, {}, wall.value, wall.group}}});
    if (sources.empty() && ports.empty())
      {
        const Position x = inner_point(mesh);
        sources.push_back(
          {"point source", SourceType::point, {{}, x, mesh.dim}});
        picked.push_back("a point source at " + to_string(x, mesh.dim));
      }

    if (settings.separate_sources)
      for (const Source &source : sources)
        excitations.push_back({source.name, {source}});
    else if (!sources.empty())
      excitations = {
        {sources.size() == 1 ? sources[0].name : "all sources", sources}};
    excitations.insert(excitations.end(), ports.begin(), ports.end());

    std::set<std::string> names;
    for (const Excitation &excitation : excitations)
      if (!names.insert(excitation.name).second)
        refuse(settings.path,
               ": Two sources are called \"",
               excitation.name,
               "\". Rename one.");
  }
} // namespace acoustics
