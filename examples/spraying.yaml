# A made-up vineyard for docs/spraying.md. Each lane serves the vines on both its sides.
version: 3
datum: {latitude: 44.9, longitude: -0.15}
dock: [-6, 0]
stop_spacing: 3
plant_side: both
load: {capacity: 60, unit: L, kind: tank}
stations:
  - {name: yard, at: [-6, 0], service_s: 180}
  - {name: bowser, at: [69, 17.5], service_s: 240}
timing: {speed_m_per_s: 0.8, work_s: 4, work_s_per_load: 6, charge_s: 1200}
energy: {drive_wh_per_m: 0.3, work_wh_per_load: 0.5}
rows:
  - {name: L1, entrance: [0, 0], end: [60, 0], exit: [63, 0]}
  - {name: L2, entrance: [0, 5], end: [60, 5], exit: [63, 5]}
  - {name: L3, entrance: [0, 10], end: [60, 10], exit: [63, 10]}
  - {name: L4, entrance: [0, 15], end: [60, 15], exit: [63, 15]}
  - {name: L5, entrance: [0, 20], end: [60, 20], exit: [63, 20]}
  - {name: L6, entrance: [0, 25], end: [60, 25], exit: [63, 25]}
