// The models of the studies, as TOML. Mulder (1996) gives speeds and dips, but no positions or wavelet: those are ours.
#pragma once

namespace undula::bench {

/// 1.5 km/s over 3 km/s, dipping 10 degrees. The traces end before any reflection from a boundary.
inline constexpr auto dipping_interface = R"(
domain = { min = [0, -1000], max = [1000, 0] }
layer = [{ vp = 1500 }, { vp = 3000, top = { point = [500, -500], normal = [0.173648177667, 0.984807753012] } }]
boundary.default = "free"
source = [{ position = [400, -390], frequency = 25 }]
receivers = [{ name = "line", from = [500, -410], to = [660, -410], count = 9 }]
time = { end = 0.3, sample_interval = 0.001 }
)";

inline constexpr auto dipping_interface_3d = R"(
domain = { min = [0, 0, -900], max = [900, 900, 0] }
layer = [{ vp = 1500 }, { vp = 3000, top = { point = [450, 450, -480], normal = [0.15, 0.087, 0.985] } }]
boundary.default = "free"
source = [{ position = [352, 447, -371], frequency = 12 }]
receivers = [{ name = "line", from = [500, 440, -390], to = [600, 470, -390], count = 6 }]
time = { end = 0.38, sample_interval = 0.002 }
)";

/// 3 km of mountains: 2 km/s over a bedrock that goes from 3 to 4 km/s in four steps.
inline constexpr auto rugged_topography = R"(
domain = { min = [0, -2000], max = [3000, 0] }
boundary.default = "free"
source = [{ position = [1450, -420], frequency = 15 }]
receivers = [{ name = "line", from = [300, -560], to = [2700, -560], count = 8 }]
time = { end = 1.2, sample_interval = 0.002 }
output.snapshot_interval = 0.2
solver = { degree = 4, time_order = 4 }

[[layer]]
vp = 2000
top = [[0, -380], [220, -250], [400, -330], [640, -110], [830, -260], [1000, -200], [1230, -340], [1500, -170],
       [1690, -40], [1900, -220], [2080, -150], [2350, -400], [2600, -290], [2780, -350], [3000, -230]]

[[layer]]
vp = 3000
top = [[0, -850], [700, -720], [1400, -900], [2100, -780], [3000, -920]]

[[layer]]
vp = 3333
top = -1150

[[layer]]
vp = 3667
top = -1430

[[layer]]
vp = 4000
top = -1710
)";

/// After Barucq et al. (2016), who give the speeds, the cells and the step. The peaks are read just inside a cell.
inline constexpr auto two_layers_1d = R"(
domain = { min = [0], max = [3] }
layer = [{ vp = 2, rho = 1 }, { vp = 1, rho = 1, top = 1 }]
boundary.default = "absorbing"
initial = [{ position = [0.5], width = 0.05, pressure = 1, velocity = 1 }]
receivers = [{ name = "line", from = [0], to = [3], count = 601, record = ["pressure", "velocity"] },
             { name = "peaks", positions = [[0.500004], [2.000004]] }]
time = { end = 1, sample_interval = 0.01 }
solver = { method = "trefftz", size = 0.01, dt = 0.01 }
)";

}  // namespace undula::bench
