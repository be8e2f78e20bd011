#include "abut/cli/commands.hpp"

#include <array>

namespace abut {

std::span<const Command> commands() {
  static const std::array table{
      Command{"run", "CASE.yaml [options]", "Run a case, alone or under mpirun or srun.",
              "  -restart FILE      resume from a checkpoint\n"
              "  -restart latest    resume from the newest whole one in the output directory, if any\n",
              run_command},
      Command{"check", "CASE.yaml [options]",
              "Validate a case; print it in full, with each state and the memory that it needs.", "",
              check_command},
      Command{"riemann", "CASE.yaml [options]", "Print the exact solution of a two-state 1D case, as CSV.",
              "  -at TIME           the time; by default the case's end\n"
              "  -points N          at the centres of N cells; by default the case's finest\n",
              riemann_command},
      Command{"znd", "CASE.yaml [options]",
              "Print a material's CJ and von Neumann states, and its steady profile as CSV.",
              "  -material NAME     needed if several materials react\n"
              "  -shock X           where to put the shock; by default at 0\n",
              znd_command},
      Command{"sample", "SNAPSHOT.h5 [options]", "Print fields along a line, as CSV.",
              "  -from X[,Y[,Z]]    by default the domain's lower corner\n"
              "  -to X[,Y[,Z]]      by default the upper end of x, level with -from\n"
              "  -points N          evenly spaced; by default one in each cell on the line\n"
              "  -fields A,B        by default all\n",
              sample_command},
      Command{
          "plot", "DIRECTORY [options]", "Draw a run's snapshots, history and probes as PNG pictures.",
          "  -fields A,B        a snapshot's fields, or schlieren, speed, mach_number, vorticity, level,\n"
          "                     temperature or reactant_fraction\n"
          "  -log               logarithmic scales\n"
          "  -movie FILE        all snapshots, on one scale, as a .gif or an .mp4\n"
          "  -snapshots N,M     their numbers, last or all; by default up to 12, spread out\n"
          "  -interface         outline the materials\n"
          "  -patches           outline the patches\n"
          "  -window BOX        XMIN,YMIN,XMAX,YMAX, or XMIN,XMAX in 1D\n"
          "  -range LOW,HIGH    one scale for the -fields, in SI units\n"
          "  -slice AXIS=PLACE  the plane of a 3D run, as in z=0.5mm; by default the middle in z\n"
          "  -from X,Y -to X,Y  a line-out in place of the maps; X,Y,Z in 3D\n"
          "  -output FOLDER     by default DIRECTORY/plots\n"
          "  -width PIXELS      by default 1600\n",
          plot_command, false},
      Command{"materials", "[NAME]", "Print the material library, with its sources.", "", materials_command,
              false},
  };
  return table;
}

}  // namespace abut
