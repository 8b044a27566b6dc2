#include <acoustics/input/settings.h>

namespace acoustics
{
  const char *const settings_template =
    R"prm(# Input for gosm-acoustics. Only a mesh or a speed table is needed; remove the
# "#" from what you want. The defaults are air, and SI units.

# A .msh, .geo, .inp, .vtu, .xdmf, .exo or another mesh. File names are relative
# to this file. Without a mesh, the box of the speed table is meshed.
set Mesh = mesh.msh

# The unit of the mesh's coordinates: m, cm, mm, um, km, in or ft. Everything in
# this file stays in metres.
# set Mesh unit = mm

# A second XDMF file with the tags of the boundaries, as FEniCS writes it, and the
# names of the arrays that hold the groups in a VTK or XDMF file.
# set Mesh tags      = facets.xdmf
# set Region array   = material
# set Boundary array = marker

# Turns a 2D mesh around x or y. The other coordinate is the radius.
# set Rotation axis = x

# How often each edge is halved.
set Refinements = 0

# 1 or 2 on triangles and tetrahedra, up to 4 on quadrilaterals and hexahedra.
# Without it, the lowest that keeps the phase within two degrees.
# set Degree = 2

# For the box of a speed table only: unknowns along the shortest wavelength.
# set Points per wavelength = 10

# One frequency, or a list or a sweep. Without any, one that the mesh resolves.
# set Frequency   = 100
# set Frequencies = 100 to 500 step 50

# The meaning of every complex number, in the input and in the results. Most
# books and measurements have exp(+iwt), where a mass has a positive reactance.
set Time convention = exp(-iwt)

# together: one field of all sources. separate: one field for each.
set Sources = together

# The medium everywhere. "subsection Medium NAME" changes it in the region with
# that name or number. Speed and Density may be complex, or name a CSV file with
# the columns frequency, real and imaginary. With exp(-iwt), a lossy speed has a
# negative imaginary part. Either of Loss and Loss factor adds damping: the
# first is that of the wavenumber, and half the usual loss factor.
subsection Medium
  # set Speed       = 343
  set Density       = 1.2
  # set Loss        = 0
  # set Loss factor = 0
end

# A porous medium: delany-bazley, miki or jca. Only jca has the last four.
# subsection Medium foam
#   set Model            = jca
#   set Flow resistivity = 12000
#   set Porosity         = 0.97
#   set Tortuosity       = 1.1
#   set Viscous length   = 100e-6
#   set Thermal length   = 200e-6
# end

# Speeds on a grid, for the regions without a speed of their own. Origin is the
# place of the first value; x grows along a row and y falls from row to row. A
# 3D table is Slices such blocks, and z falls from block to block.
# subsection Speed table
#   set File           = speeds.csv
#   set Spacing        = 10
#   set Origin         = 0, 0
#   set Slices         = 1
#   set Decimal mark   = point
#   set Unit           = m/s
#   set Speed of zeros = 1500
# end
#
# The file may also be SEG-Y or a NumPy array, without Slices and Decimal mark.
# Raw numbers need the first three of these entries in their place. The last of
# the axes is the one that changes from each number to the next.
#   set Format     = float32
#   set Shape      = 384, 122
#   set Axes       = x, depth
#   set Byte order = little

# The condition on all boundaries that have none of their own: absorbing, hard,
# soft, impedance, velocity or pressure.
subsection Boundary
  set Type = absorbing
end

# A boundary by its name or number. Impedance is in units of density times speed,
# and "Specific impedance" in Pa s/m. With exp(-iwt), the reactance of a mass is
# negative, and that of a spring positive. The velocity is along the normal, into
# the domain. Each of these complex values may also name a CSV file.
# subsection Boundary ceiling
#   set Type      = impedance
#   set Impedance = 2 + 0.5i
# end
# subsection Boundary 12
#   set Type     = velocity
#   set Velocity = 0.001
# end
# subsection Boundary 13
#   set Type     = pressure
#   set Pressure = 1
# end

# The end of a duct, through which its modes come and go. Each port is driven in
# turn, and they give the scattering matrix and the transmission loss.
# subsection Boundary inlet
#   set Type      = port
#   set Amplitude = 1
# end

# A wall that is a shifted copy of its partner. Its pressure is the partner's
# times exp(i Phase), in degrees. In place of Phase, Angle gives the direction of
# a port's wave. Without either, the phase follows a plane wave, or is 0.
# subsection Boundary right
#   set Type    = periodic
#   set Partner = left
#   set Phase   = 0
# end

# A perforate or a cloth, on a group of interior faces. Its impedance is the jump
# of the pressure over the velocity, in the units and the convention of a wall's.
# subsection Interface perforate
#   set Impedance = 0.5 - 0.1i
# end

# A perfectly matched layer reflects far less than an absorbing boundary. This
# one is added to the absorbing sides of a box, by default ten unknowns thick.
# "subsection PML NAME" turns a region around a box or a sphere into one instead.
# subsection PML
#   set Thickness = 0.5
# end

# Any number of sources, each with its own name. Without any, a point source
# near the middle. A plane wave comes in through absorbing boundaries or a PML.
# An amplitude is complex, in the time convention above, or names a CSV file.
# subsection Point source speaker
#   set Position  = 0.5, 0.5
#   set Amplitude = 1
# end
# subsection Plane wave from the left
#   set Direction = 1, 0
#   set Amplitude = 1
# end

# Any number of receivers. The last two entries make a row of them.
# subsection Receiver microphone
#   set Position      = 0.1, 0.5
#   set Last position = 0.9, 0.5
#   set Count         = 9
# end

# The sound far away, scaled to a distance, on circles with a step in degrees.
# Hard or soft planes that reach the open boundary go on for ever.
# subsection Far field
#   set Planes   = xy
#   set Distance = 1
#   set Step     = 5
# end

# The resonances in a band, with their shapes.
# subsection Modes
#   set From = 20
#   set To   = 100
# end

# Fields are kept at all, none or some frequencies; by default at all of up to
# ten, and else at three. The size of a picture is the pixels along its longer
# side; in 3D it shows a slice. Its view is real, level or both. Levels in dB
# refer to the reference pressure, which is 1e-6 by custom under water.
subsection Output
  # set Fields at  = all
  # set VTU        = true
  # set Picture    = true
  set Picture size = 1000
  set View         = both
  # set Slice      = z = 1.5
  # The particle velocity in the VTU file, and a table of the power through
  # each boundary.
  set Velocity     = false
  set Power        = false
  set Reference pressure = 2e-5
end

subsection Solver
  # The residual to reach, relative to the right-hand side.
  set Tolerance     = 1e-8
  set Maximum steps = 500

)prm";
} // namespace acoustics
