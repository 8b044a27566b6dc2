#include <parallel/threads.h>
#include <schwarz/surface.h>

#include <unordered_map>

namespace gosm::internal
{
  namespace
  {
    /** One entry of the three surface matrices, which have the same pattern. */
    struct Entry
    {
      double mass      = 0;
      double stiffness = 0;
      double impedance = 0;

      void
      operator+=(const Entry &other)
      {
        mass += other.mass;
        stiffness += other.stiffness;
        impedance += other.impedance;
      }
    };

    /**
     * The surface curl vanishes on all surface gradients, however rough. Adding
     * the squared weak divergence gives Hodge's Laplacian, whose low modes are
     * smooth.
     */
    class WeakDivergence
    {
    public:
      void
      add(const FaceForms         &forms,
          const std::vector<Term> &terms,
          const double             weight)
      {
        // On a conductor the normal field is free, so no divergence is tested.
        for (Index function = 0; function < forms.nodes_on_line.size();
             ++function)
          if (std::none_of(terms.begin(), terms.end(), [&](const Term &term) {
                return term.function == function;
              }))
            for (const Index a : forms.nodes_on_line[function])
              on_conductor.push_back(forms.nodes[a]);

        for (Index a = 0; a < forms.nodes.size(); ++a)
          {
            const Index node =
              number_of_node
                .emplace(forms.nodes[a],
                         static_cast<Index>(number_of_node.size()))
                .first->second;
            node_mass.resize(number_of_node.size(), 0.);
            node_mass[node] += weight * forms.node_mass[a];
            for (const Term &term : terms)
              divergence.add(node,
                             term.local,
                             weight * term.real_weight() *
                               forms.divergence(a, term.function));
          }
      }

      void
      add_square_to(Csr<double> &stiffness)
      {
        if (node_mass.empty())
          return;
        for (const GlobalIndex node : on_conductor)
          node_mass[number_of_node.at(node)] =
            std::numeric_limits<double>::infinity();

        CsrBuilder<double> sum;
        stiffness.for_each([&](const Index  i,
                               const Index  k,
                               const double value) { sum.add(i, k, value); });
        const Csr<double> rows =
          divergence.finish(static_cast<Index>(node_mass.size()));
        rows.for_each([&](const Index node, const Index i, const double left) {
          rows.for_row(node, [&](const Index k, const double right) {
            sum.add(i, k, left * right / node_mass[node]);
          });
        });
        stiffness = sum.finish(stiffness.n_rows());
      }

    private:
      std::unordered_map<GlobalIndex, Index> number_of_node;
      std::vector<double>                    node_mass;
      std::vector<GlobalIndex>               on_conductor;
      CsrBuilder<double>                     divergence;
    };

    /** T = absorption (κ M) + stiffness (K / κ). */
    struct Weights
    {
      double absorption;
      double stiffness;
    };

    /**
     * T stands in for the Dirichlet-to-Neumann map on the surface modes between
     * the coarse space and the grid. The factors are those that took the fewest
     * steps at ten points a wavelength.
     */
    Weights
    second_order_weights(const FaceForms    &forms,
                         const Surroundings &around,
                         const MeshTables   &mesh)
    {
      // In a subdomain much smaller than the wavelength, its size sets the
      // scale.
      const double lowest =
        std::max({around.wavenumber,
                  around.decay,
                  3 / std::max(around.diameter, 2 * forms.spacing)});
      const double ratio = forms.wavenumber / lowest;
      // The geometric mean of the range of modes, relative to ten points.
      const double range =
        std::sqrt(std::min(1., lowest * forms.spacing / (2 * pi / 10)));
      // On surface gradients, Maxwell's map falls with the wavenumber of the
      // mode.
      if (mesh.equation == Equation::maxwell)
        return {0.5 * range * ratio, 0.1 * range * ratio};
      // A mode that dies within one cell meets that cell's own stiffness.
      const double of_deep_cell =
        forms.wavenumber * (forms.depth - forms.spacing) / std::sqrt(12.);
      // Rough modes cannot keep their volume, so they feel the pressure's
      // modulus.
      const double locking =
        std::max(1., forms.speed_ratio * forms.speed_ratio / 9);
      // A PML stiffens the modes across it by its stretching, and an impedance
      // that is too small amplifies them.
      const double stretching =
        1 / std::max(std::cos(std::max(around.angle, 0.)), 0.3);
      // A ragged surface of a solid is stiffer than its shear modulus tells.
      const double weight = mesh.equation == Equation::elasticity &&
                                mesh.dim == 3 && !mesh.is_cartesian ?
                              0.27 :
                              0.18;
      return {0.8 / ratio,
              stretching * locking *
                std::max(weight * range * ratio, of_deep_cell)};
    }

    /**
     * The mean over a face, with a wavenumber that is at least the face's own:
     * the waves of a slower medium nearby reach the face too.
     */
    Surroundings
    surroundings_of(const SubdomainGeometry &geometry,
                    const FacePart          &part,
                    const FaceForms         &forms,
                    const std::vector<Term> &terms)
    {
      Surroundings mean;
      const auto   n = static_cast<double>(terms.size());
      for (const Term &term : terms)
        {
          mean.diameter += geometry.surroundings[term.local].diameter / n;
          mean.wavenumber += geometry.surroundings[term.local].wavenumber / n;
          mean.decay += geometry.surroundings[term.local].decay / n;
          mean.angle += geometry.surroundings[term.local].angle / n;
        }
      const double resolved = pi / forms.spacing;
      mean.decay            = std::min(resolved, mean.decay);
      mean.wavenumber =
        mean.wavenumber > 1.01 * geometry.forms.wavenumber(part.cell) ?
          std::max(std::min(mean.wavenumber, resolved), forms.wavenumber) :
          forms.wavenumber;
      return mean;
    }

    Csr<double>
    select(const Csr<Entry> &entries, double Entry::*const member)
    {
      Csr<double> matrix;
      matrix.start.reserve(entries.start.size());
      matrix.columns.reserve(entries.columns.size());
      matrix.values.reserve(entries.columns.size());
      for (Index i = 0; i < entries.n_rows(); ++i)
        {
          // Vector elements have many entries that are zero but for rounding.
          const double negligible = 1e-14 * entries(i, i).*member;
          entries.for_row(i, [&](const Index k, const Entry &entry) {
            if (k == i || std::abs(entry.*member) > negligible)
              matrix.append(k, entry.*member);
          });
          matrix.close_row();
        }
      return matrix;
    }
  } // namespace

  Surface
  assemble_surface(const SubdomainGeometry &geometry, const ImpedanceKind kind)
  {
    const Index n = geometry.subdomain().n_traces;
    geometry.numbering.reset(geometry.subdomain().unknowns, n);


    Surface           surface;
    CsrBuilder<Entry> builder;
    WeakDivergence    divergence;
    std::vector<bool> has_face(n, false);
    for (const FacePart &part : geometry.decomposition.trace_faces(
           geometry.j, geometry.mesh, geometry.forms, geometry.numbering))
      {
        const std::vector<Index> &functions =
          geometry.forms.face_functions(part.cell, part.face);
        const std::vector<Term> &terms =
          geometry.numbering.expand(part.cell, &functions);
        const FaceForms &forms = geometry.forms.surface(part.cell, part.face);
        const Matrix<double> *const own =
          geometry.user.face_impedance ?
            &geometry.user.face_impedance(part.cell, part.face) :
            nullptr;
        const Surroundings around =
          surroundings_of(geometry, part, forms, terms);
        const double slowness = around.wavenumber / forms.wavenumber;
        surface.pencil.mode_density +=
          part.fraction * forms.measure *
          std::pow(around.wavenumber, geometry.mesh.dim - 1);

        // A node on a jump of the coefficient has that of the stiffer side.
        double scale = std::numeric_limits<double>::max();
        for (const Term &term : terms)
          scale = std::min(scale, geometry.coefficient[term.local]);
        const Weights weights =
          kind == ImpedanceKind::despres ?
            Weights{1, 0} :
            second_order_weights(forms, around, geometry.mesh);
        divergence.add(forms, terms, part.fraction * scale / slowness);

        for (const Term &row : terms)
          {
            has_face[row.local] = true;
            // Several masters of one hanging node may differ in nothing on the
            // faces.
            const Index unknown =
              geometry.mesh.cell_unknowns[part.cell][functions[row.function]];
            const bool is_hanging =
              geometry.mesh.constraints.start[unknown + 1] >
              geometry.mesh.constraints.start[unknown] + 1;
            for (const Term &column : terms)
              {
                const Index  i = row.function;
                const Index  k = column.function;
                const double weight =
                  part.fraction * row.real_weight() * column.real_weight() *
                  (is_hanging && &row == &column ? 1.1 : 1.);
                const double impedance =
                  own != nullptr ?
                    geometry.user_scale * (*own)(i, k) :
                    scale * (weights.absorption * forms.absorption(i, k) +
                             weights.stiffness * forms.stiffness(i, k));
                builder.add(row.local,
                            column.local,
                            {weight * scale * slowness * forms.mass(i, k),
                             weight * scale / slowness * forms.stiffness(i, k),
                             weight * impedance});
              }
          }
      }

    // A trace that meets its neighbour in a point or a line gets an impedance
    // as large as its stiffness, and an eigenvalue beyond the coarse space.
    for (Index i = 0; i < n; ++i)
      if (const double size = geometry.row_size[i]; !has_face[i])
        builder.add(i, i, {size / 5, size, size});

    // A large boundary term stiffens the impedance, and holds the modes still.
    const bool is_tuned =
      kind != ImpedanceKind::despres && !geometry.user.face_impedance;
    for (Index i = 0; i < n; ++i)
      if (const double size = geometry.wall_term[i]; size > 0 && has_face[i])
        builder.add(i, i, {0, size, is_tuned ? size : 0});

    const Csr<Entry> entries = builder.finish(n);
    surface.impedance        = select(entries, &Entry::impedance);
    surface.pencil.mass      = select(entries, &Entry::mass);
    surface.pencil.stiffness = select(entries, &Entry::stiffness);
    divergence.add_square_to(surface.pencil.stiffness);

    const bool is_curve = geometry.mesh.dim == 2;
    surface.pencil.mode_density *=
      geometry.mesh.n_polarizations / (is_curve ? pi : 4 * pi);
    surface.pencil.exponent = is_curve ? 0.5 : 1.;
    return surface;
  }

  std::vector<Surroundings>
  find_surroundings(const Decomposition            &decomposition,
                    const MeshTables               &mesh,
                    const CellForms                &forms,
                    const std::vector<MissingMass> &missing_mass)
  {
    std::vector<Surroundings> of_subdomain(decomposition.n_local());
    parallel_for(of_subdomain.size(), [&](const Index j) {
      const std::vector<Index>   &cells = decomposition.subdomains[j].cells;
      const std::array<double, 3> sides =
        extents(mesh, {cells.data(), cells.data() + cells.size()});
      double square = 0;
      for (const Index cell : cells)
        square += forms.wavenumber(cell) * forms.wavenumber(cell);
      square /= std::max(1., static_cast<double>(cells.size()));
      const MissingMass missing =
        mesh.is_nodal ? missing_mass[j] : MissingMass();
      of_subdomain[j] = {*std::max_element(sides.begin(), sides.end()),
                         std::sqrt(square * (1 + missing.propagating)),
                         std::sqrt(square * missing.total)};
    });

    std::vector<Surroundings> result(decomposition.skeleton->n_traces());
    for (const auto member : {&Surroundings::diameter,
                              &Surroundings::wavenumber,
                              &Surroundings::decay})
      {
        std::vector<double> values;
        for (Index j = 0; j < of_subdomain.size(); ++j)
          values.insert(values.end(),
                        decomposition.subdomains[j].n_traces,
                        of_subdomain[j].*member);
        values = decomposition.skeleton->means(values);
        for (Index t = 0; t < result.size(); ++t)
          result[t].*member = values[t];
      }
    return result;
  }
} // namespace gosm::internal
