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
    second_order_weights(const FaceForms &forms,
                         const double     diameter,
                         const Equation   equation)
    {
      // In a subdomain much smaller than the wavelength, its size sets the
      // scale.
      const double lowest =
        std::max(forms.wavenumber, 3 / std::max(diameter, 2 * forms.spacing));
      const double ratio = forms.wavenumber / lowest;
      // The geometric mean of the range of modes, relative to ten points.
      const double range =
        std::sqrt(std::min(1., lowest * forms.spacing / (2 * pi / 10)));
      // On surface gradients, Maxwell's map falls with the wavenumber of the
      // mode.
      if (equation == Equation::maxwell)
        return {0.5 * range * ratio, 0.1 * range * ratio};
      return {0.8 / ratio, 0.18 * range * ratio};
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
        surface.pencil.mode_density +=
          part.fraction * forms.measure *
          std::pow(forms.wavenumber, geometry.mesh.dim - 1);

        // A node on a jump of the coefficient has that of the stiffer side.
        double scale    = std::numeric_limits<double>::max();
        double diameter = 0;
        for (const Term &term : terms)
          {
            scale = std::min(scale, geometry.coefficient[term.local]);
            diameter +=
              geometry.diameter[term.local] / static_cast<double>(terms.size());
          }
        const Weights weights =
          kind == ImpedanceKind::despres ?
            Weights{1, 0} :
            second_order_weights(forms, diameter, geometry.mesh.equation);
        divergence.add(forms, terms, part.fraction * scale);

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
                            {weight * scale * forms.mass(i, k),
                             weight * scale * forms.stiffness(i, k),
                             weight * impedance});
              }
          }
      }

    // A trace that meets its neighbour in a point or a line gets an impedance
    // as large as its stiffness, and an eigenvalue beyond the coarse space.
    for (Index i = 0; i < n; ++i)
      if (const double size = geometry.row_size[i]; !has_face[i])
        builder.add(i, i, {size / 5, size, size});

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

  std::vector<double>
  mean_diameters(const Decomposition &decomposition, const MeshTables &mesh)
  {
    std::vector<double> own;
    for (const Subdomain &subdomain : decomposition.subdomains)
      {
        const std::array<double, 3> sides =
          extents(mesh,
                  {subdomain.cells.data(),
                   subdomain.cells.data() + subdomain.cells.size()});
        own.insert(own.end(),
                   subdomain.n_traces,
                   *std::max_element(sides.begin(), sides.end()));
      }
    std::vector<double>       means = decomposition.skeleton->totals(own);
    const std::vector<double> multiplicity =
      decomposition.skeleton->totals(std::vector<double>(own.size(), 1.));
    std::transform(means.begin(),
                   means.end(),
                   multiplicity.begin(),
                   means.begin(),
                   std::divides<>());
    return means;
  }
} // namespace gosm::internal
