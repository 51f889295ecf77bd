# The field of the spraying day: small, because the robot halts at each task in real time.
version: 3
datum: {latitude: 44.9, longitude: -0.15}
dock: [0, 0]
stop_spacing: 3
plant_side: both
load: {capacity: 12, unit: L, kind: tank}
stations:
  - {name: yard, at: [0, 0], service_s: 60}
  - {name: bowser, at: [24, 2.5], service_s: 90}
rows:
  - {name: L1, entrance: [3, 0], end: [18, 0], exit: [21, 0]}
  - {name: L2, entrance: [21, 5], end: [6, 5], exit: [3, 5]}
roads:
  - {name: west, points: [[3, 0], [3, 5]]}
  - {name: east, points: [[21, 0], [21, 5]]}
