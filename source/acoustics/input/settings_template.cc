#include <acoustics/input/settings.h>

namespace acoustics
{
  const char *const settings_template =
    R"(# Input for gosm-acoustics, or step-4. Only a mesh or a speed table is needed;
# remove the "#" from what you want. Units are yours, as long as they agree; the
# defaults are air in metres and seconds. Time dependence is exp(-i omega t).

# A .msh, .geo, .inp, .vtu, .xdmf, .exo or another mesh. File names are relative
# to this file. Without a mesh, the box of the speed table is meshed.
set Mesh = mesh.msh

# How often each edge is halved.
set Refinements = 0

# 1 or 2 on triangles and tetrahedra, up to 4 on quadrilaterals and hexahedra.
set Degree = 1

# For the box of a speed table only: unknowns along the shortest wavelength.
# set Points per wavelength = 10

# One frequency, or a list or a sweep. Without any, one that the mesh resolves.
# set Frequency   = 100
# set Frequencies = 100 to 500 step 50

# together: one field of all sources. separate: one field for each.
set Sources = together

# The medium everywhere. "subsection Medium NAME" changes it in the region with
# that name or number. The wavenumber is (1 + i Loss) omega / Speed.
subsection Medium
  # set Speed = 343
  set Density = 1.2
  set Loss    = 0
end

# Speeds on a grid, for the regions without a speed of their own. Origin is the
# place of the first value; x grows along a row and y falls from row to row. A
# 3D table is Slices such blocks, and z falls from block to block.
# subsection Speed table
#   set File         = speeds.csv
#   set Spacing      = 10
#   set Origin       = 0, 0
#   set Slices       = 1
#   set Decimal mark = point
#   set Unit         = m/s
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
# soft, impedance or velocity.
subsection Boundary
  set Type = absorbing
end

# A boundary by its name or number. The impedance is in units of density times
# speed; the velocity is along the normal, into the domain.
# subsection Boundary ceiling
#   set Type      = impedance
#   set Impedance = 2 + 0.5i
# end
# subsection Boundary 12
#   set Type     = velocity
#   set Velocity = 0.001
# end

# A perfectly matched layer reflects far less than an absorbing boundary. This
# one is added to the absorbing sides of a box, by default ten unknowns thick.
# "subsection PML NAME" turns a region around a box or a sphere into one instead.
# subsection PML
#   set Thickness = 0.5
# end

# Any number of sources, each with its own name. Without any, a point source
# near the middle. A plane wave comes in through absorbing boundaries or a PML.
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

# What is written besides the CSV files. The size of a picture is the pixels
# along its longer side; in 3D it shows a slice. Levels in dB refer to the
# reference pressure, which is 1e-6 by custom under water.
subsection Output
  set VTU          = true
  set Picture      = true
  set Picture size = 1000
  # set Slice      = z = 1.5
  set Reference pressure = 2e-5
end

subsection Solver
  # The residual to reach, relative to the right-hand side.
  set Tolerance     = 1e-8
  set Maximum steps = 500

)";
} // namespace acoustics
